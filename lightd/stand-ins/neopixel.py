"""Stands in for both modules of this name: Adafruit's, and the one that rpi_ws281x once had."""

from __future__ import annotations

import rpi_ws281x
from _lightd.output import output_for
from _lightd.pixelbuf import PixelBuffer, one_wire_order
from rpi_ws281x import Color, PixelStrip, ws

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

__all__ = ["BGR", "GRB", "GRBW", "RGB", "RGBW", "NeoPixel"]
__all__ += ["Adafruit_NeoPixel", "Color", "PixelStrip", "ws"]
__version__ = "6.4.2"

RGB, GRB, BGR, RGBW, GRBW = "RGB", "GRB", "BGR", "RGBW", "GRBW"


class NeoPixel(PixelBuffer):
    def __init__(
        self,
        pin: Any,
        n: int,
        *,
        bpp: int = 3,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: str | Sequence[int] | None = None,
    ) -> None:
        order = one_wire_order(pixel_order, bpp)
        super().__init__(output_for(pin), n, order, brightness, auto_write)
        self.pin = pin


class Adafruit_NeoPixel(rpi_ws281x.Adafruit_NeoPixel):
    _default_type = ws.WS2811_STRIP_RGB

    def getPixels(self) -> Any:
        """The old module gave the pixels themselves, and scripts write to them."""
        return self._led_data
