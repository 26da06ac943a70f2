"""A source is what a layer holds: a color, a frame or an effect.

Each gives its pixels at a time, says when they next change, and says how it is saved (`paint`).
"""

import math
from typing import NamedTuple

import numpy as np

from lightd.arrays import Bytes
from lightd.color.pixels import FILL, Pixels, overlay, repeated
from lightd.effects import Effect, Registry
from lightd.layout import Layout
from lightd.parsing.colors import Color
from lightd.scene.fades import Period, Ramp

Paint = Color | Effect
BLACK = (0, 0, 0)
GLIDE_S, GLIDE_STEP_S = 0.5, 1 / 40  # of an effect's `value`, on its way to a new one


def gives_light(color: Color | None) -> bool:
    return color is not None and (isinstance(color, int) or any(color))


class Source:
    paint: Paint | None = None  # all that is needed to make it again; a frame has only its pixels
    rounding: int | Bytes = FILL
    moves = False  # by itself
    sender: object = None  # the connection that is drawing it
    is_streamed = False  # it came as a frame, so another may follow at once
    _pixels: Pixels

    def pixels(self, now: float) -> Pixels:
        """The same object for as long as the picture is the same."""
        return self._pixels

    def next_change(self, now: float) -> float:
        return math.inf

    def fit(self, layout: Layout) -> None:
        """Follow a reload."""
        raise NotImplementedError


class Fill(Source):
    def __init__(self, color: Color, layout: Layout) -> None:
        self.paint = self._color = color
        self.fit(layout)

    def fit(self, layout: Layout) -> None:
        self._pixels = repeated(self._color, layout.pixels)


class Frame(Source):
    is_streamed = True

    def __init__(self, pixels: Pixels, rounding: int | Bytes, sender: object) -> None:
        self._pixels, self.rounding, self.sender = pixels, rounding, sender

    def fit(self, layout: Layout) -> None:
        """It is cut, or padded with black."""
        self._pixels = overlay(None, self._pixels, 0, layout.pixels)
        if not isinstance(self.rounding, int):
            self.rounding = np.resize(self.rounding, layout.pixels)


class Phase(NamedTuple):
    """An effect's own time was `t` at the moment `at`."""

    t: float
    at: float


class Animation(Source):
    """An effect that is running. Making or fitting one raises LightdError if it cannot run."""

    moves = True

    def __init__(self, effect: Effect, registry: Registry, layout: Layout, phase: Phase) -> None:
        self.effect, self.phase, self._registry = effect, phase, registry
        self.fit(layout)

    @property
    def ends_at(self) -> float:
        speed = self._running.speed
        return self.phase.at + (self._running.lasts_s - self.phase.t) / speed if speed else math.inf

    def fit(self, layout: Layout) -> None:
        self._running = self._registry.start(self.effect, layout)
        self.paint = self.effect = self.effect._replace(speed=self._running.speed)
        self.rounding = self._running.rounding
        value = self._registry.complete(self.effect).value
        self._value = None if value is None else Ramp(value, value)
        self._drawn_for: object = None

    def go_on_from(self, before: "Animation", now: float) -> None:
        """Take over from the same effect with other settings, without a jump."""
        self.phase = Phase(before.own_time(now), now)
        if self._value and before._value and self._value.last != before._value.at(now):
            self._value = before._value.toward(self._value.last, Period(now, GLIDE_S))

    def own_time(self, now: float) -> float:
        t, at = self.phase
        return min(t + max(0, now - at) * self._running.speed, self._running.lasts_s)

    def pixels(self, now: float) -> Pixels:
        moment = self.own_time(self._last_step(now)), self._value and self._value.at(now)
        if moment != self._drawn_for:
            self._pixels, self._drawn_for = self._running.pixels(*moment), moment
        return self._pixels

    def next_change(self, now: float) -> float:
        if self._value and now < self._value.period.end:
            return now + GLIDE_STEP_S
        step = self._last_step(now)
        return step + self._running.step_s if step < self.ends_at else math.inf

    def _last_step(self, now: float) -> float:
        """Steps are counted from the clock's zero, so that several effects share their frames."""
        step_s = self._running.step_s
        return math.floor(now / step_s + 1e-6) * step_s if step_s < math.inf else now
