"""Where each die's level depends on one byte alone, a table stands in for the arithmetic.

The table is made by that arithmetic, so the two cannot disagree.
"""

import numpy as np

from lightd.arrays import Bytes
from lightd.color.converter import Converter
from lightd.color.dim import GRAY_LEVELS
from lightd.color.pixels import LINEAR, NATIVE, RGB, RGBW, Linear, Pixels
from lightd.color.render import Renderer
from lightd.color.rounding import uses_hdr
from lightd.config.models import StripConfig
from lightd.wire.encode import Indexed

_EVERY_BYTE = np.arange(256, dtype=np.uint8).repeat(5).reshape(256, 5)
# A near gray can only round unevenly if its three colors lie between the same two levels.
_RUNS = [bytes([gap] * 3) for gap in range(1, GRAY_LEVELS[1] + 1)]


class Shortcut:
    def __init__(self, strip: StripConfig, converter: Converter, renderer: Renderer) -> None:
        self._converter, self._renderer = converter, renderer
        kinds = _unmixed_kinds(strip)
        self._kinds = kinds | {kind + LINEAR for kind in kinds}
        self._made_for: tuple[int, float] | None = None
        self._table: Bytes  # each byte's level
        self._gaps = b""  # and which two levels it lies between

    def levels(self, pixels: Pixels, brightness: float | Linear) -> Indexed | None:
        """A sender's frame. None if it needs the arithmetic."""
        (values, kind), dies = pixels, self._converter.dies
        if type(kind) is not int or kind not in self._kinds or not isinstance(brightness, float):
            return None
        if (kind, brightness) != self._made_for:
            self._make_tables(kind, brightness)
        if kind == RGB and any(map(values.tobytes().translate(self._gaps).__contains__, _RUNS)):
            return None
        if (width := values.shape[1]) < dies:
            return None
        return Indexed(values if width == dies else values[:, :dies], self._table)

    def _make_tables(self, kind: int, brightness: float) -> None:
        light = self._converter.light(Pixels(_EVERY_BYTE, kind))
        self._table = self._renderer.render(light, brightness).dies[0]
        dimmed = light[0] * self._renderer.gain(brightness)
        dark = (dimmed >= GRAY_LEVELS[0]) & (dimmed < GRAY_LEVELS[1])
        self._gaps = (np.floor(dimmed + 1) * dark).astype(np.uint8).tobytes()
        self._made_for = kind, brightness


def _unmixed_kinds(strip: StripConfig) -> set[int]:
    if strip.dither or uses_hdr(strip) or strip.max_ma is not None or set(strip.balance) - {1}:
        return set()
    if not strip.chip.has_colors:
        return {NATIVE}
    return {3: {NATIVE, RGB}, 4: {NATIVE, RGBW}}.get(len(strip.chip.dies), {NATIVE})
