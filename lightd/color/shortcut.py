"""Where each die's level depends on one byte alone, a table stands in for the arithmetic.

The table is made by that arithmetic, so the two cannot disagree.
"""

import numpy as np

from lightd.color.dim import GRAY_LEVELS
from lightd.color.palette import Palette
from lightd.color.pixels import LINEAR, NATIVE, RGB, RGBW, Light, Pixels
from lightd.color.render import Renderer
from lightd.color.rounding import uses_hdr
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels

_EVERY_BYTE = np.arange(256, dtype=np.uint8).repeat(5).reshape(256, 5)
# A near gray can only round unevenly if its three colors lie between the same two levels.
_RUNS = [bytes([gap] * 3) for gap in range(1, GRAY_LEVELS[1] + 1)]


class Shortcut:
    def __init__(self, strip: StripConfig, palette: Palette, renderer: Renderer) -> None:
        self._palette, self._renderer = palette, renderer
        kinds = _unmixed_kinds(strip)
        self._kinds = kinds | {kind + LINEAR for kind in kinds}
        self._made_for: tuple[int, float] | None = None
        self._levels = self._gaps = b""  # for each byte: its level, and which two it lies between

    def levels(self, pixels: Pixels, brightness: float | Light) -> Levels | None:
        """A sender's frame. None if it needs the arithmetic."""
        values, kind = pixels
        dies = self._palette.dies
        if not (isinstance(kind, int) and kind in self._kinds):
            return None
        if isinstance(brightness, np.ndarray) or values.shape[1] < dies:
            return None
        if (kind, brightness) != self._made_for:
            self._make_tables(kind, brightness)
        data = values.tobytes()
        if kind == RGB and any(map(data.translate(self._gaps).__contains__, _RUNS)):
            return None
        rows = np.ndarray(values.shape, np.uint8, data.translate(self._levels))
        return Levels(rows.T[:dies])

    def _make_tables(self, kind: int, brightness: float) -> None:
        light = self._palette.light(Pixels(_EVERY_BYTE, kind))
        self._levels = self._renderer.render(light, brightness).dies[0].tobytes()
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
