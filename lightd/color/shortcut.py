"""Where each die's level depends on one byte alone, a table stands in for the arithmetic.

The table is made by that arithmetic, so the two cannot disagree.
"""

import numpy as np

from lightd.arrays import Bytes
from lightd.color.palette import Palette
from lightd.color.pixels import LINEAR, NATIVE, RGB, RGBW, Light, Pixels
from lightd.color.render import Renderer, uses_hdr
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels

_EVERY_BYTE = np.arange(256, dtype=np.uint8).repeat(5).reshape(256, 5)


class Shortcut:
    def __init__(self, strip: StripConfig, palette: Palette, renderer: Renderer) -> None:
        self._palette, self._renderer = palette, renderer
        kinds = _unmixed_kinds(strip)
        self._kinds = kinds | {kind + LINEAR for kind in kinds}
        self._made_for: tuple[int, float] | None = None
        self._table: Bytes

    def levels(self, pixels: Pixels, brightness: float | Light) -> Levels | None:
        """None if the picture needs the arithmetic."""
        values, kind = pixels
        if isinstance(brightness, np.ndarray) or not (
            isinstance(kind, int) and kind in self._kinds
        ):
            return None
        if (kind, brightness) != self._made_for:
            light = self._palette.light(Pixels(_EVERY_BYTE, kind))
            self._table = self._renderer.render(light, brightness).dies[0]
            self._made_for = kind, brightness
        return Levels(self._table.take(values.T[: self._palette.dies]))


def _unmixed_kinds(strip: StripConfig) -> set[int]:
    if strip.dither or uses_hdr(strip) or strip.max_ma is not None or set(strip.balance) - {1}:
        return set()
    dies = strip.chip.dies
    if len(dies) == 4:
        return {NATIVE, RGBW}
    return {NATIVE, RGB} if len(dies) == 3 and strip.chip.has_colors else {NATIVE}
