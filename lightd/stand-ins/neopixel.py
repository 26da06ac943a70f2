"""This stands in for both modules of this name: Adafruit's, and rpi_ws281x's old one."""

from __future__ import annotations

import rpi_ws281x
from _lightd.hardware import make_pin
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
        self.__given_pin, self.__output = pin, output_for(pin)
        super().__init__(self.__output, n, order, brightness, auto_write)

    @property
    def pin(self) -> Any:
        """Made when it is first asked for, since Blinka's digitalio is slow to load."""
        if "pin" not in vars(self):
            self.pin = make_pin(self.__given_pin, self.__output)
        return vars(self)["pin"]

    @pin.setter
    def pin(self, pin: Any) -> None:
        vars(self)["pin"] = pin


class Adafruit_NeoPixel(rpi_ws281x.Adafruit_NeoPixel):
    _default_type = ws.WS2811_STRIP_RGB

    def getPixels(self) -> Any:
        """The old module gave the pixels themselves, and scripts write to them."""
        return self._led_data
