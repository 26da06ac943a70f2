"""Drives RGBW pixels through one library, and prints its rate and CPU time.

NAME PIXELS SECONDS [DRAW_S]: negative SECONDS count frames, and DRAW_S is the CPU time to draw one.
The names "start" and "true" are lightd's client, with that `wait`.

Each gets its colors ready-made, in the form that it takes most quickly.
"""

import itertools
import sys
import time
from functools import partial

import numpy as np


def rpi_ws281x(pictures):
    from rpi_ws281x import SK6812_STRIP_GRBW, PixelStrip

    strip = PixelStrip(len(pictures[0]), 10, strip_type=SK6812_STRIP_GRBW)
    strip.begin()

    def show(colors):
        for index, color in enumerate(colors):
            strip[index] = color
        strip.show()

    return show, [picture.view(np.uint32).ravel().tolist() for picture in pictures]


def rpi5_ws2812(pictures):
    from rpi5_ws2812.ws2812 import WS2812SpiDriver

    # It knows only RGB, so it gets the same bytes as a third more pixels.
    pictures = [picture.reshape(-1, 3) for picture in pictures]
    return WS2812SpiDriver(0, 0, len(pictures[0])).write, pictures


def neopixel_spi(pictures):
    import board
    from neopixel_spi import NeoPixel_SPI

    strip = NeoPixel_SPI(board.SPI(), len(pictures[0]), bpp=4, auto_write=False)

    def show(colors):
        strip[:] = colors
        strip.show()

    return show, [[tuple(color) for color in picture.tolist()] for picture in pictures]


def pi5neo(pictures):
    from pi5neo.pi5neo import EPixelType, LEDColor, Pi5Neo

    strip = Pi5Neo("/dev/spidev0.0", len(pictures[0]), pixel_type=EPixelType.GRBW, quiet_mode=True)

    def show(colors):
        strip.led_state = colors
        strip.update_strip(sleep_duration=None)

    return show, [[LEDColor(*color) for color in picture.tolist()] for picture in pictures]


def lightd(wait, pictures):
    from lightd import Client

    return partial(Client().frame, wait=wait), pictures


OURS = {"start": partial(lightd, "start"), "true": partial(lightd, True)}
PEERS = {
    "rpi_ws281x": rpi_ws281x,
    "rpi5-ws2812": rpi5_ws2812,
    "adafruit-circuitpython-neopixel-spi": neopixel_spi,
    "Pi5Neo": pi5neo,
}


def main(name, pixels, seconds, draw_s=0):
    pictures = np.random.default_rng(0).integers(0, 256, (8, pixels, 4), dtype=np.uint8)
    show, prepared = (PEERS | OURS)[name](list(pictures))
    for picture in prepared[:3]:
        show(picture)
    began, cpu_before = time.monotonic(), time.process_time()
    for frames, picture in enumerate(itertools.cycle(prepared), 1):
        drawn_at = time.thread_time() + draw_s if draw_s else 0
        while drawn_at and time.thread_time() < drawn_at:
            pass
        show(picture)
        took_s = time.monotonic() - began
        if took_s > seconds > 0 or frames == -seconds:
            print(frames / took_s, 1e6 * (time.process_time() - cpu_before) / frames)
            return


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), *map(float, sys.argv[3:]))
