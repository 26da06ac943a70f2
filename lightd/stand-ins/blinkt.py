"""This stands in for Pimoroni's blinkt."""

from __future__ import annotations

import atexit
import os
from itertools import chain

from _lightd import if_it_loads
from _lightd.levels import FULL_CURRENT, low_bytes, rearrange
from _lightd.output import Output, output_for

__all__ = ["BRIGHTNESS", "CLK", "DAT", "NUM_PIXELS", "clear", "get_pixel", "pixels", "set_all"]
__all__ += ["GPIO", "set_brightness", "set_clear_on_exit", "set_pixel", "show"]
__version__ = "0.1.2"

DAT, CLK = 23, 24
NUM_PIXELS = 8
BRIGHTNESS = 7  # the current that a pixel starts with
pixels = [[0, 0, 0, BRIGHTNESS] for _ in range(NUM_PIXELS)]

GPIO = if_it_loads("RPi.GPIO")

_clear_on_exit = True
_output: Output | None = None  # from the first show


def set_pixel(x: int, r: float, g: float, b: float, brightness: float | None = None) -> None:
    try:
        pixel = pixels[x]
    except TypeError:  # a float
        pixel = pixels[int(x)]
    pixel[0], pixel[1], pixel[2] = int(r) & 255, int(g) & 255, int(b) & 255
    if brightness is not None:
        pixel[3] = int(31.0 * brightness) & FULL_CURRENT


def set_all(r: float, g: float, b: float, brightness: float | None = None) -> None:
    set_pixel(0, r, g, b, brightness)
    shared = slice(3 if brightness is None else 4)
    for pixel in pixels:
        pixel[shared] = pixels[0][shared]


def get_pixel(x: int) -> tuple[float, ...]:
    *color, current = pixels[int(x)]
    return (*color, round(current / FULL_CURRENT, 3))


def set_brightness(brightness: float) -> None:
    if not 0 <= brightness <= 1:
        raise ValueError(f"brightness is from 0 to 1, not {brightness}")
    for pixel in pixels:
        pixel[3] = int(31.0 * brightness)


def clear() -> None:
    set_all(0, 0, 0)


def show() -> None:
    global _output
    if not _output:
        if GPIO:  # scripts with a button count on this. The two pins are left alone
            GPIO.setmode(GPIO.BCM)
            GPIO.setwarnings(False)
        _output = output_for(DAT)
        atexit.register(_leave, os.getpid())
    _output.show(_draw, "PBGR")


def set_clear_on_exit(value: bool = True) -> None:
    global _clear_on_exit
    _clear_on_exit = value


def _draw() -> bytearray:
    return rearrange(low_bytes(chain.from_iterable(pixels)), "RGBP", "PBGR")


def _leave(owner: int) -> None:
    if owner != os.getpid():  # a forked child leaves its parent's strip alone
        return
    if _clear_on_exit:
        clear()
        show()
    if GPIO:
        GPIO.setwarnings(False)  # it warns if the script set up no pin of its own
        GPIO.cleanup()
