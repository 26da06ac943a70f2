import sys

from pi5neo import Pi5Neo
from pi5neo.pi5neo import EPixelType, LEDColor

with Pi5Neo("/dev/spidev0.0", 8, 800, EPixelType[sys.argv[1]], quiet_mode=True) as neo:
    neo.fill_strip(10, 20, 30, 40)
    neo.update_strip(0)
    print([neo.set_led_color(index, 300, -1, 7) for index in (-1, 0, 7, 8)])
    print(neo.set_led_color_object(2, LEDColor(blue=9, white=200)), neo.num_leds)
    print(neo.get_led_color(0), neo.get_led_color(8))
    neo.led_state[4].green = 99
    neo.update_strip(sleep_duration=None)
    neo.clear_strip()
    neo.set_led_color(1, 1, 2, 3)
    neo.update_strip()
