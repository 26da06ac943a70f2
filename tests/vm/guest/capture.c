// SPDX-License-Identifier: GPL-2.0
/* For the test VM: two SPI buses and a GPIO chip in the image of a Pi 5's, with nothing attached.
 * The kernel's own spidev and GPIO character devices sit on top. What is sent can be read from
 * /proc/wire.log (the format of fakepi) and /proc/gpio.log (time_ns pin level); reading drains it.
 * Writing "pin level" to /proc/gpio.set drives an input.
 */
#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/irq.h>
#include <linux/kfifo.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/proc_fs.h>
#include <linux/spi/spi.h>
#include <linux/vmalloc.h>

#define PARENT_HZ 200000000
#define PINS 54
#define LOG_BYTES (64 << 20)

static struct kfifo wire_log, gpio_log;
static DEFINE_MUTEX(log_lock);
static u64 levels;
static int first_irq;

static void append(struct kfifo *log, const char *line, size_t size)
{
	guard(mutex)(&log_lock);
	if (kfifo_avail(log) >= size)
		kfifo_in(log, line, size);
}

static ssize_t drain(struct file *file, char __user *out, size_t size, loff_t *at)
{
	struct kfifo *log = pde_data(file_inode(file));
	unsigned int copied;

	guard(mutex)(&log_lock);
	return kfifo_to_user(log, out, size, &copied) ?: copied;
}

static int transfer(struct spi_controller *bus, struct spi_device *spi, struct spi_transfer *part)
{
	u32 hz = PARENT_HZ / round_up(DIV_ROUND_UP(PARENT_HZ, part->speed_hz), 2);
	u64 start = ktime_get_ns(), took = div_u64(part->len * 8000000000ull, hz);
	char *line = kvmalloc(128 + 2 * part->len, GFP_KERNEL), *end;

	if (!line)
		return -ENOMEM;
	end = line + sprintf(line, "%llu %llu spidev%d.0 %u %u ", start, start + took, bus->bus_num, hz, spi->mode);
	end = bin2hex(end, part->tx_buf, part->len);
	*end++ = '\n';
	append(&wire_log, line, end - line);
	kvfree(line);
	usleep_range(took / 1000, took / 1000 + 1);
	return 0;
}

static int get_level(struct gpio_chip *chip, unsigned int pin) { return levels >> pin & 1; }
static int make_input(struct gpio_chip *chip, unsigned int pin) { return 0; }
static int to_irq(struct gpio_chip *chip, unsigned int pin) { return first_irq + pin; }
static void put(unsigned int pin, int level) { levels = (levels & ~BIT_ULL(pin)) | (u64)!!level << pin; }

static int set_pull(struct gpio_chip *chip, unsigned int pin, unsigned long config)
{
	enum pin_config_param what = pinconf_to_config_param(config);

	if (what != PIN_CONFIG_BIAS_PULL_UP && what != PIN_CONFIG_BIAS_PULL_DOWN)
		return -ENOTSUPP;
	put(pin, what == PIN_CONFIG_BIAS_PULL_UP);
	return 0;
}

static ssize_t drive(struct file *file, const char __user *in, size_t size, loff_t *at)
{
	char line[16] = "";
	unsigned int pin, level;

	if (size >= sizeof(line) || copy_from_user(line, in, size) ||
	    sscanf(line, "%u %u", &pin, &level) != 2 || pin >= PINS)
		return -EINVAL;
	put(pin, level);
	generic_handle_irq_safe(first_irq + pin);
	return size;
}

static void set_level(struct gpio_chip *chip, unsigned int pin, int level)
{
	char line[48];

	put(pin, level);
	append(&gpio_log, line, sprintf(line, "%llu %u %d\n", ktime_get_ns(), pin, !!level));
}

static int make_output(struct gpio_chip *chip, unsigned int pin, int level)
{
	set_level(chip, pin, level);
	return 0;
}

static const char *pin_names[PINS];
static struct gpio_chip pins = {
	.label = "pinctrl-rp1", .base = -1, .ngpio = ARRAY_SIZE(pin_names), .names = pin_names,
	.can_sleep = true, .get = get_level, .set = set_level, .set_config = set_pull, .to_irq = to_irq,
	.direction_input = make_input, .direction_output = make_output,
};
static const struct proc_ops log_ops = {.proc_read = drain}, set_ops = {.proc_write = drive};

static int __init capture_init(void)
{
	struct platform_device *board = platform_device_register_simple("capture", -1, NULL, 0);
	struct spi_board_info node = {.modalias = "dh2228fv", .max_speed_hz = 125000000};

	if (IS_ERR(board) || kfifo_init(&wire_log, vmalloc(LOG_BYTES), LOG_BYTES) ||
	    kfifo_alloc(&gpio_log, 1 << 16, GFP_KERNEL))
		return -ENOMEM;
	proc_create_data("wire.log", 0400, NULL, &log_ops, &wire_log);
	proc_create_data("gpio.log", 0400, NULL, &log_ops, &gpio_log);
	for (int number = 0; number < 2; number++) {
		struct spi_controller *bus = spi_alloc_host(&board->dev, 0);

		if (!bus)
			return -ENOMEM;
		bus->bus_num = number;
		bus->num_chipselect = 1;
		bus->mode_bits = SPI_CPOL | SPI_CPHA | SPI_CS_HIGH;
		bus->flags = SPI_CONTROLLER_MUST_TX;
		bus->transfer_one = transfer;
		if (spi_register_controller(bus) || !spi_new_device(bus, &node))
			return -ENODEV;
	}
	first_irq = irq_alloc_descs(-1, 0, PINS, NUMA_NO_NODE);
	if (first_irq < 0)
		return first_irq;
	for (int pin = 0; pin < PINS; pin++) {
		pin_names[pin] = kasprintf(GFP_KERNEL, "GPIO%d", pin);
		irq_set_chip_and_handler(first_irq + pin, &dummy_irq_chip, handle_simple_irq);
		irq_clear_status_flags(first_irq + pin, IRQ_NOREQUEST);
	}
	proc_create("gpio.set", 0200, NULL, &set_ops);
	pins.parent = &board->dev;
	return gpiochip_add_data(&pins, NULL);
}
module_init(capture_init);
MODULE_DESCRIPTION("SPI and GPIO capture for testing");
MODULE_LICENSE("GPL");
