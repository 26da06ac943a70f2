from apa102_pi.colorschemes import colorschemes
from apa102_pi.driver import apa102

for order in ("rgb", "RBG", "grb", "gbr", "brg", "bgr"):
    strip = apa102.APA102(num_led=8, order=order, global_brightness=20)
    for i in range(-1, 9):
        strip.set_pixel(i, 250, 100 + i, 30, bright_percent=12 * i)
    strip.set_global_brightness(31)
    strip.set_pixel_rgb(2, 0xFF8001)
    strip.rotate(3)
    strip.show()
    print(strip.get_pixel(1), strip.get_pixel_rgb(7), strip.get_pixel(8), strip.leds)
    strip.cleanup()
print([strip.wheel(position) for position in range(260)], strip.combine_color(1, 2, 3))
colorschemes.Rainbow(num_led=8, num_steps_per_cycle=4, num_cycles=1).start()
