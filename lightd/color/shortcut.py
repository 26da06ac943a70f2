"""Where each die's level depends on one byte alone, a table stands in for the arithmetic.

The table is made by that arithmetic. Two things look at more than one byte: a dark near gray is
levelled here as it is there, and a frame that `max_ma` may have to dim is left to the arithmetic.
"""

import numpy as np

from lightd.arrays import Bytes
from lightd.color.converter import Converter
from lightd.color.dim import GRAY_LEVELS, gray_ceiling
from lightd.color.limit import Limiter
from lightd.color.pixels import LINEAR, NATIVE, RGB, RGBW, Linear, Pixels
from lightd.color.render import Renderer
from lightd.color.rounding import uses_hdr
from lightd.config.models import StripConfig
from lightd.wire.encode import Indexed

_EVERY_BYTE = np.arange(256, dtype=np.uint8).repeat(5).reshape(256, 5)
_BYTE = np.dtype(np.uint8)
_HALF_A_LEVEL = 0.5  # what rounding can add to a die


class Shortcut:
    def __init__(self, strip: StripConfig, converter: Converter, renderer: Renderer) -> None:
        self._converter, self._renderer = converter, renderer
        self._unlimited = Renderer(strip.model_copy(update={"max_ma": None, "pixels": 256}))
        self._limiter = None
        if strip.max_ma is not None:
            self._limiter = Limiter(renderer.power, strip.max_ma, _HALF_A_LEVEL)
        kinds = _unmixed_kinds(strip)
        self._kinds = kinds | {kind + LINEAR for kind in kinds}
        self._made_for: tuple[int, float] | None = None
        self._gain, self._may_dim = 1.0, False
        # For each byte: its light, its level, and the last byte too low for a near gray with it.
        self._light: Linear
        self._table: Bytes
        self._too_low = b""
        # A frame's bytes with a row for each die. Making these views anew would cost more than
        # using them.
        self._by_die = np.empty((converter.dies, strip.pixels), np.uint8)
        self._by_pixel, self._colors = self._by_die.T, tuple(self._by_die)

    def levels(self, pixels: Pixels, brightness: float | Linear) -> Indexed | None:
        """A sender's frame for the whole strip. None if it needs the arithmetic."""
        (rows, kind), dies = pixels, self._converter.dies
        if type(kind) is not int or kind not in self._kinds or not isinstance(brightness, float):
            return None
        # After a frame that was dimmed, the next most likely is too. The arithmetic says when not.
        if self._renderer.limit < 1 or (width := rows.shape[1]) < dies:
            return None
        if (kind, brightness) != self._made_for:
            self._make_tables(kind, brightness)
        if width > dies:
            rows = rows[:, :dies]
        if self._may_dim or kind == RGB:
            self._by_pixel[...] = rows
        if self._may_dim and self._limiter:
            light = self._light.take(self._by_die, None, None, "wrap")
            if not self._limiter.spares(self._gain, light):
                return None
        return Indexed(self._level_grays(rows) if kind == RGB else rows, self._table)

    def _level_grays(self, rows: Bytes) -> Bytes:
        red, green, blue = self._colors
        least = np.minimum(np.minimum(red, green), blue)
        most = np.maximum(np.maximum(red, green), blue)
        too_low = np.frombuffer(most.tobytes().translate(self._too_low), _BYTE)
        (grays,) = (least > too_low).nonzero()
        if len(grays):
            rows = rows.copy()
            rows.T[:, grays] = least[grays]
        return rows

    def _make_tables(self, kind: int, brightness: float) -> None:
        light = self._converter.light(Pixels(_EVERY_BYTE, kind))
        self._light, self._gain = light[0], self._renderer.gain(brightness)
        self._table = self._unlimited.render(light, brightness).dies[0]
        self._may_dim = bool(self._limiter and not self._limiter.spares_all(self._gain))
        dimmed, (darkest, brightest) = self._light * self._gain, GRAY_LEVELS
        near_enough = gray_ceiling(dimmed).searchsorted(dimmed, "right")
        too_low = np.maximum(near_enough, dimmed.searchsorted(darkest)).clip(1, 255) - 1
        matters = (dimmed < brightest) & (self._table[too_low + 1] < self._table)  # to the levels
        self._too_low = np.where(matters, too_low, 255).astype(np.uint8).tobytes()
        self._made_for = kind, brightness


def _unmixed_kinds(strip: StripConfig) -> set[int]:
    if strip.dither or uses_hdr(strip) or set(strip.balance) - {1}:
        return set()
    if not strip.chip.has_colors:
        return {NATIVE}
    return {3: {NATIVE, RGB}, 4: {NATIVE, RGBW}}.get(len(strip.chip.dies), {NATIVE})
