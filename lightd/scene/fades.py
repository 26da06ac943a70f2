"""Change over time."""

from typing import NamedTuple

import numpy as np

from lightd.color.pixels import Linear


class Period(NamedTuple):
    start: float = 0.0
    seconds: float = 0.0

    @property
    def end(self) -> float:
        return self.start + self.seconds

    def progress(self, now: float) -> float:
        if not self.seconds or now >= self.end:
            return 1.0
        return max(0.0, (now - self.start) / self.seconds)


class Ramp(NamedTuple):
    """A level on its way from one value to another."""

    first: float
    last: float
    period: Period = Period()

    def at(self, now: float) -> float:
        progress = self.period.progress(now)
        return self.last if progress == 1 else self.first + (self.last - self.first) * progress

    def toward(self, last: float, period: Period) -> "Ramp":
        return Ramp(self.at(period.start), last, period)


def blend(first: Linear, last: Linear, progress: float, gamma: float) -> Linear:
    """With the strip's gamma the steps look even; with 1 they are even in light."""
    if gamma == 1:
        return first + (last - first) * np.float32(progress)
    old, new = ((light / 255) ** (1 / gamma) for light in (first, last))
    return np.asarray(255 * (old + (new - old) * progress).clip(0, 1) ** gamma, np.float32)
