import sys

from rpi_ws281x import *

for name in sys.argv[1:]:
    strip = PixelStrip(8, 18, 800_000, 10, False, 255, 0, getattr(ws, name, None))
    strip.begin()
    for i in range(strip.numPixels() + 2):
        strip.setPixelColor(i, Color(31 * i % 256, 200 - i, 7 + i, 90 + i))
    strip.show()
    strip.show()
    strip.setBrightness(77)
    strip[2:6:2] = 0x10FF8001
    strip.setPixelColorRGB(7, 300, 1, 2)
    strip.show()
    strip.setGamma([255 - level for level in range(256)])
    strip.show()
    color = strip.getPixelColorRGBW(2)
    print(len(strip), strip.size, strip.getBrightness(), strip.getPixels(), strip[8], strip[1:3])
    print(strip.getPixelColor(7), color.r, color.g, color.b, color.w, RGBW(1, 2, 3), RGBW(9))
    strip._cleanup()
print(sorted((name, getattr(ws, name)) for name in dir(ws) if "_STRIP" in name or "ERROR" in name))
print(SK6812_SHIFT_WMASK, WS2811_TARGET_FREQ, issubclass(Adafruit_NeoPixel, PixelStrip))
