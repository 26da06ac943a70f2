"""This stands in for adafruit-circuitpython-neopixel-spi."""

from __future__ import annotations

from _lightd.output import output_for
from _lightd.pixelbuf import PixelBuffer, one_wire_order
from _lightd.targets import MOSI

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Sequence

__all__ = ["GRB", "GRBW", "RGB", "RGBW", "NeoPixel_SPI"]
__version__ = "1.0.16"

RGB, GRB, RGBW, GRBW = "RGB", "GRB", "RGBW", "GRBW"


class NeoPixel_SPI(PixelBuffer):
    def __init__(
        self,
        spi: object,
        n: int,
        *,
        bpp: int = 3,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: str | Sequence[int] | None = None,
        frequency: int = 6_400_000,
        reset_time: float = 80e-6,
        bit0: int = 0xC0,
        bit1: int = 0xF0,
    ) -> None:
        """The bus is the daemon's, so it is only asked for its data pin."""
        _, mosi, _ = getattr(spi, "_pins", None) or (None, MOSI, None)
        order = one_wire_order(pixel_order, bpp)
        super().__init__(output_for(mosi), n, order, brightness, auto_write)
