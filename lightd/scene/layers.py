"""One layer: a source of light over one target, and when each of its pixels was written."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes
from lightd.color.pixels import FILL, Pixels, overlay, repeated
from lightd.effects import Running
from lightd.layout import Layout
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.settings import Effect, Paint

NAMED_PRIORITY = 50
Turns = int | NDArray[np.int64]
turns = itertools.count(1 << 32)  # numbers every write, so that the later of two is known
turns_before_all = itertools.count((1 << 32) - 1, -1)


class LayerOptions(NamedTuple):
    """The layer fields of a request. None leaves a layer's setting as it is."""

    name: str = DEFAULT_LAYER
    priority: int | None = None
    ttl_s: float | None = None
    release_on_close: bool | None = None
    sender: object = None
    undimmed: bool | None = None

    @property
    def passing(self) -> bool:
        return self.ttl_s is not None or bool(self.release_on_close)


def first_priority(name: str) -> int:
    return 0 if name == DEFAULT_LAYER else NAMED_PRIORITY


class Layer:
    def __init__(self, name: str, layout: Layout, opaque: bool) -> None:
        self.name, self.layout = name, layout
        self.opaque = opaque  # its unwritten pixels are black, and do not show other names
        self.priority = first_priority(name)
        self.undimmed = False
        self.ttl_s = self.expires = math.inf
        self.owner: object = None  # the connection that it goes with
        self.paint: Paint | None = None  # while it holds nothing but a fill or an effect
        self.turns: Turns = 0  # for all pixels or for each; 0 is never
        self.rounding: int | Bytes = FILL
        self.running: Running | None = None
        self._pixels = repeated((0, 0, 0), layout.pixels)
        self._began = self._drawn_for = 0.0

    @property
    def has_backdrop(self) -> bool:
        return self.opaque and not (isinstance(self.turns, int) and self.turns)

    def configure(self, options: LayerOptions, now: float) -> bool:
        """True if that changes how it lies among the others."""
        _, priority, ttl_s, release_on_close, sender, undimmed = options
        moved = False
        if priority is not None and priority != self.priority:
            self.priority, moved = priority, True
        if undimmed is not None and undimmed != self.undimmed:
            self.undimmed, moved = undimmed, True
        if ttl_s is not None:
            self.ttl_s = ttl_s
        if release_on_close is not None:
            self.owner = sender if release_on_close else None
        self.expires = now + self.ttl_s
        return moved

    def write(self, pixels: Pixels, offset: int, rounding: int | Bytes, now: float) -> bool:
        """True if more than the colors of pixels that it already had have changed."""
        reshaped = rounding is not self.rounding or self.running is not None
        if len(pixels.values) == self.layout.pixels:
            reshaped = reshaped or type(self.turns) is not int or not self.turns
            self._pixels, self.turns, self.rounding = pixels, next(turns), rounding
        else:
            reshaped = self._patch(pixels, offset, rounding, now) or reshaped
        self.paint = self.running = None
        return reshaped

    def cover(self, paint: Paint, turn: int, now: float) -> None:
        """With a fill or an effect."""
        if isinstance(paint, Effect) and paint.began is None:
            moving = self.paint if self.next_change(now) < math.inf else None
            paint = paint._replace(began=_begins(paint, moving, now))
        self.paint, self.turns, self.rounding = paint, turn, FILL
        self.fit(self.layout)

    def fit(self, layout: Layout) -> None:
        """A fill or an effect covers any layout; a frame is cut or padded."""
        before, count, paint = self.layout.pixels, layout.pixels, self.paint
        self.layout, self.running = layout, None
        if isinstance(paint, Effect):
            self.running = Running(paint.name, paint.color, paint.speed, layout)
            self._began, self._drawn_for = paint.began or 0.0, math.nan
        elif paint is not None:
            self._pixels = repeated(paint, count)
        elif count != before:
            self._pixels = overlay(None, self._pixels, 0, count)
            self.turns = np.pad(np.full(before, self.turns, np.int64), (0, count))[:count]
            if not isinstance(self.rounding, int):
                self.rounding = np.resize(self.rounding, count)

    def pixels(self, now: float) -> Pixels:
        """The same object for as long as the picture is the same."""
        if self.running:
            seconds = min(self._step(now) - self._began, self.running.rests_after_s)
            if seconds != self._drawn_for:
                self._pixels, self._drawn_for = self.running.pixels(seconds), seconds
        return self._pixels

    def holds(self, pixels: Pixels) -> bool:
        """Whether it is this whole frame already."""
        same = map(np.array_equal, self._pixels, pixels)
        return self.paint is None and isinstance(self.turns, int) and self.turns > 0 and all(same)

    def next_change(self, now: float) -> float:
        if self.running and self._step(now) - self._began < self.running.rests_after_s:
            return self._step(now) + self.running.step_s
        return math.inf

    def _patch(self, pixels: Pixels, offset: int, rounding: int | Bytes, now: float) -> bool:
        """True if some of these pixels were never written before."""
        count, part = self.layout.pixels, slice(offset, offset + len(pixels.values))
        each = np.full(count, self.turns, np.int64)
        is_blank, grows = not each.any(), not each[part].all()
        self._pixels = overlay(None if is_blank else self.pixels(now), pixels, offset, count)
        if is_blank and isinstance(rounding, int):
            self.rounding = rounding
        elif rounding is not self.rounding:
            self.rounding = np.full(count, self.rounding, np.uint8)
            self.rounding[part] = rounding
        each[part] = next(turns)
        self.turns = each
        return grows

    def _step(self, now: float) -> float:
        """Steps are counted from the clock's zero, so that several effects share their frames."""
        assert self.running
        return math.floor(now / self.running.step_s + 1e-6) * self.running.step_s


def _begins(effect: Effect, before: Paint | None, now: float) -> float:
    """One that only changes its color or speed goes on from where it is, as under a slider."""
    if isinstance(before, Effect) and before.name == effect.name and before[:3] != effect[:3]:
        return now - (now - (before.began or 0)) * before.speed / effect.speed
    return now
