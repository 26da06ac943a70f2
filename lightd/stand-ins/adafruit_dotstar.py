"""This stands in for adafruit-circuitpython-dotstar."""

from __future__ import annotations

from _lightd.output import output_for
from _lightd.pixelbuf import PixelBuffer

__all__ = ["BGR", "BRG", "GBR", "GRB", "RBG", "RGB", "START_HEADER_SIZE", "DotStar"]
__version__ = "2.2.21"

START_HEADER_SIZE = 4
RGB, RBG, GRB, GBR, BRG, BGR = "PRGB", "PRBG", "PGRB", "PGBR", "PBRG", "PBGR"


class DotStar(PixelBuffer):
    def __init__(
        self,
        clock: object,
        data: object,
        n: int,
        *,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: str = BGR,
        baudrate: int = 4_000_000,
    ) -> None:
        super().__init__(output_for(data), n, pixel_order, brightness, auto_write)
