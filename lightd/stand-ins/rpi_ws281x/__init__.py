"""This stands in for rpi_ws281x 5.0, and for what scripts still use of its ancestors."""

import _rpi_ws281x as ws
from _rpi_ws281x import *  # noqa: F403

from .rpi_ws281x import RGBW, Adafruit_NeoPixel, Color, PixelStrip

__all__ = ["RGBW", "Adafruit_NeoPixel", "Color", "PixelStrip", "ws"]
__all__ += ws.__all__
__version__ = "5.0.0"
