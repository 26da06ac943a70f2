import sys

import blinkt
from RPi import GPIO

blinkt.set_clear_on_exit(sys.argv[1] == "clear")
blinkt.set_all(255, 128.7, 300)
blinkt.show()
blinkt.set_brightness(0.5)
blinkt.set_pixel(-1, 9, 99, 199, 1.0)
blinkt.set_pixel(2, 200, 0, 50)
blinkt.show()
print([blinkt.get_pixel(x) for x in range(blinkt.NUM_PIXELS)], blinkt.pixels)
print(GPIO.getmode() == GPIO.BCM)
blinkt.set_pixel(0, 15, 40, 0, 0.05)
blinkt.set_pixel(1, 200, 1, 0, 0.5)
blinkt.show()
blinkt.clear()
blinkt.show()
blinkt.set_all(70, 80, 90, brightness=0.8)
blinkt.show()
