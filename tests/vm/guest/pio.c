// SPDX-License-Identifier: GPL-2.0
/* For the test VM: a /dev/leds-gpio18 with the class, and the name in /proc/devices, of a Pi 5's
 * PIO driver. It appears when this module is loaded, as late as a test likes.
 * /sys/module/pio/parameters/first holds the first pixel of the last frame, in hex.
 */
#include <linux/device.h>
#include <linux/fs.h>
#include <linux/module.h>

#define NAME "ws2812-pio-rp1"

static char first[9];
module_param_string(first, first, sizeof(first), 0444);

static ssize_t take(struct file *file, const char __user *in, size_t size, loff_t *at)
{
	u8 pixel[4];

	if (size == 1) /* the brightness */
		return size;
	if (size < sizeof(pixel) || copy_from_user(pixel, in, sizeof(pixel)))
		return -EINVAL;
	bin2hex(first, pixel, sizeof(pixel));
	return size;
}

static const struct file_operations ops = {.owner = THIS_MODULE, .write = take};

static int __init pio_init(void)
{
	int major = register_chrdev(0, NAME, &ops);
	struct class *class = class_create(NAME);

	if (major < 0 || IS_ERR(class))
		return -ENODEV;
	return PTR_ERR_OR_ZERO(device_create(class, NULL, MKDEV(major, 0), NULL, "leds-gpio18"));
}
module_init(pio_init);
MODULE_DESCRIPTION("A PIO LED node for testing");
MODULE_LICENSE("GPL");
