import sys
from importlib import import_module
from types import SimpleNamespace

import adafruit_pixelbuf
import board

neopixel_write = import_module(sys.argv[1]).neopixel_write
pin = SimpleNamespace(_pin=board.D10)  # a DigitalInOut, which needs a GPIO controller


class Pixels(adafruit_pixelbuf.PixelBuf):
    def _transmit(self, buffer):
        neopixel_write(pin, buffer)


pixels = Pixels(8, byteorder=sys.argv[2], brightness=0.5, auto_write=True)
pixels.fill((10, 120, 250))
pixels[3] = 0xFF8040
