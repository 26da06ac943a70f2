"""A user's script for one library, which knows nothing of lightd: LIBRARY SECONDS

Prints the ns of CPU that setting a pixel takes, the frames a second of a loop that sets each pixel
and shows, and those of the same loop when its drawing takes 8 ms.
"""

import sys
import time

PIXELS = 400
DRAW_S = 0.008


def rpi_ws281x():
    from rpi_ws281x import Color, PixelStrip

    strip = PixelStrip(PIXELS, 10)
    strip.begin()

    def draw(level):
        for i in range(strip.numPixels()):
            strip.setPixelColor(i, Color(level, i & 255, 9))

    return draw, strip.show


def _adafruit(pixels):
    def draw(level):
        for i in range(len(pixels)):
            pixels[i] = (level, i & 255, 9)

    return draw, pixels.show


def neopixel():
    import board
    from neopixel import NeoPixel

    return _adafruit(NeoPixel(board.D10, PIXELS, auto_write=False))


def neopixel_spi():
    import board
    from neopixel_spi import NeoPixel_SPI

    return _adafruit(NeoPixel_SPI(board.SPI(), PIXELS, auto_write=False))


def adafruit_dotstar():
    import board
    from adafruit_dotstar import DotStar

    return _adafruit(DotStar(board.SCK, board.MOSI, PIXELS, auto_write=False, baudrate=8_000_000))


def pi5neo():
    from pi5neo import Pi5Neo

    neo = Pi5Neo("/dev/spidev0.0", PIXELS, quiet_mode=True)

    def draw(level):
        for i in range(neo.num_leds):
            neo.set_led_color(i, level, i & 255, 9)

    return draw, lambda: neo.update_strip(sleep_duration=None)


def rpi5_ws2812():
    from rpi5_ws2812.ws2812 import Color, WS2812SpiDriver

    strip = WS2812SpiDriver(0, 0, PIXELS).get_strip()

    def draw(level):
        for i in range(strip.num_pixels()):
            strip.set_pixel_color(i, Color(level, i & 255, 9))

    return draw, strip.show


def apa102_pi():
    from apa102_pi.driver.apa102 import APA102

    strip = APA102(PIXELS)

    def draw(level):
        for i in range(strip.num_led):
            strip.set_pixel(i, level, i & 255, 9)

    return draw, strip.show


def blinkt():
    from blinkt import set_pixel

    def draw(level):
        for i in range(PIXELS):
            set_pixel(i & 7, level, i & 255, 9)

    return draw, None  # it clocks its bits out by hand, which the stand-in Pi cannot time


ONE_WIRE = {it.__name__: it for it in (rpi_ws281x, neopixel, neopixel_spi, pi5neo, rpi5_ws2812)}
CLOCKED = {it.__name__: it for it in (adafruit_dotstar, apa102_pi, blinkt)}


def set_ns(draw):
    """The best of many, since other work on the machine only adds to it."""
    times_ns = []
    for level in range(100):
        began = time.process_time_ns()
        draw(level)
        times_ns.append(time.process_time_ns() - began)
    return min(times_ns) / PIXELS


def fps(draw, show, draw_s, seconds):
    marks = []
    while len(marks) < 6 or marks[-1] < marks[2] + seconds:
        marks.append(time.monotonic())
        draw(len(marks) & 255)
        while time.monotonic() < marks[-1] + draw_s:
            pass
        show()
    return (len(marks) - 3) / (marks[-1] - marks[2])


if __name__ == "__main__":
    name, seconds = sys.argv[1], float(sys.argv[2])
    draw, show = (ONE_WIRE | CLOCKED)[name]()
    plain = fps(draw, show, 0, seconds) if show else "nan"
    print(set_ns(draw), plain, fps(draw, show, DRAW_S, seconds) if name in ONE_WIRE else "nan")
