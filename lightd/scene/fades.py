"""Change over time."""

from typing import NamedTuple

import numpy as np

from lightd.color.pixels import Light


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
    """A brightness on its way from one value to another."""

    first: float
    last: float
    period: Period = Period()

    def at(self, now: float) -> float:
        progress = self.period.progress(now)
        return self.last if progress == 1 else self.first + (self.last - self.first) * progress


class Crossfade(NamedTuple):
    """A frozen picture that gives way to a live one, in steps that look even."""

    frozen: Light
    period: Period

    def blend(self, live: Light, gamma: float, now: float) -> Light:
        first, last = ((light / 255) ** (1 / gamma) for light in (self.frozen, live))
        mixed = first + (last - first) * self.period.progress(now)
        return np.asarray(255 * mixed.clip(0, 1) ** gamma, np.float32)
