"""Fades change things over time: a level follows a ramp, and a picture gives way to the next.

A change of picture is made at once. What showed before is frozen and laid over it, to melt away.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Indices, Mask
from lightd.color.converter import Converter
from lightd.color.pixels import Linear

LEAST_STEP_S = 0.01  # smooth to the eye, and easy on a Pi Zero
STEPS = 1024  # in a long fade: even at its steep end, one moves a die by about half a level
QUICK_S = 5
_TINY = np.float32(1e-20)  # keeps black from dividing by zero

Band = tuple[int, int]
"""A priority, and when the name appeared on the strip. Within a band, the later write is on top."""


class Period(NamedTuple):
    start: float = -math.inf
    seconds: float = 0.0

    @property
    def end(self) -> float:
        return self.start + self.seconds

    @property
    def at_once(self) -> "Period":
        return Period(self.start)

    def progress(self, now: float) -> float:
        if not self.seconds or now >= self.end:
            return 1.0
        return max(0.0, (now - self.start) / self.seconds)

    def next_step(self, now: float) -> float:
        """Steps are counted from the clock's zero, so that like fades share their frames."""
        if now >= self.end:
            return math.inf
        if now < self.start:
            return self.start
        step_s = max(LEAST_STEP_S, self.seconds / STEPS)
        return min(self.end, (math.floor(now / step_s + 1e-6) + 1) * step_s)


class Ramp(NamedTuple):
    """A level on its way from one value to another."""

    first: float
    last: float
    period: Period = Period()

    def at(self, now: float) -> float:
        progress = self.period.progress(now)
        return self.last if progress == 1 else self.first + (self.last - self.first) * progress

    def soon(self, now: float) -> float:
        """What a step counts from: quick steps add up, but a slow fade is met where it is."""
        return self.at(now) if now + QUICK_S < self.period.end else self.last

    def toward(self, last: float, period: Period) -> "Ramp":
        first = self.at(period.start)
        return Ramp(first, float(last), period.at_once if first == last else period)


FULL = Ramp(1, 1)


class Dimmer:
    """A target's switch and brightness. Each fades by itself, so neither cuts the other short.

    A switch can be on for only some lights within the target. The `rest` of its LEDs is then dark.
    """

    def __init__(self) -> None:
        self.power = self.brightness = self.rest = FULL
        self.spared: Sequence[Dimmer] = ()  # the lights that `rest` leaves out

    @property
    def on(self) -> bool:
        return bool(self.power.last)

    @property
    def only(self) -> Sequence["Dimmer"] | None:
        """The lights that it is on for, or None for all of it."""
        return None if self.rest.last else self.spared

    @property
    def ramps(self) -> tuple[Ramp, Ramp, Ramp]:
        return self.power, self.brightness, self.rest

    @property
    def settles_at(self) -> float:
        return max(ramp.period.end for ramp in self.ramps)

    def level(self, now: float) -> float:
        return self.power.at(now) * self.brightness.at(now)

    def left(self, now: float) -> float:
        """How much of its level a fade to or from dark has left. 1 if there is none."""
        first, last, _ = self.brightness
        share = self.brightness.at(now) / (first + last) if bool(first) != bool(last) else 1
        return self.power.at(now) * share

    def set(self, on: bool | None, brightness: float | None, period: Period) -> None:
        level = self.level(period.start)
        if brightness is not None:
            self.brightness = self.brightness.toward(brightness, period)
        if on is not None and on != self.on and brightness and brightness >= level:
            # One straight line: a rising and a falling ramp together would make a hump.
            self.brightness = Ramp(brightness, brightness)
            self.power = Ramp(level / brightness, float(on), period)
        elif on is not None:
            self.power = self.power.toward(on, period)

    def keep_to(self, only: Sequence["Dimmer"] | None, period: Period) -> None:
        """Be on for these lights only, or with None for all."""
        if only != self.only:
            is_seen = self.level(period.start) > 0
            self.rest = self.rest.toward(only is None, period if is_seen else period.at_once)
            self.spared = self.spared if only is None else only

    def open_for(self, only: Sequence["Dimmer"], now: float) -> None:
        """Switch on at once for these lights, while the rest goes on as it is."""
        left_s = max(0, self.power.period.end - now)
        self.rest = Ramp(self.power.at(now) * self.rest.at(now), 0, Period(now, left_s))
        self.power, self.spared = FULL, only


class Frozen(NamedTuple):
    """A picture of some LEDs."""

    light: Linear
    kelvins: Linear  # where an LED shows a temperature; else 0
    own_level: Linear  # the brightness of an LED that the dimmers do not reach; else NaN

    def part(self, places: Indices | Mask) -> "Frozen":
        return Frozen(self.light[:, places], self.kelvins[places], self.own_level[places])


class Fade(NamedTuple):
    """What was showing, giving way to whatever lies beneath it now."""

    key: str  # of the layers that were changed
    layers: frozenset[object]  # those that it leads to; none after a release
    band: Band
    serial: int  # a later write covers it
    leds: Indices
    frozen: Frozen
    period: Period
    rise: Linear  # for each LED, the factor by which its dimmers move over the same time
    glides: bool = False  # in linear light, and at the wire's rate

    def part(self, places: Mask) -> "Fade":
        frozen, rise = self.frozen.part(places), self.rise[places]
        return self._replace(leds=self.leds[places], frozen=frozen, rise=rise)


class Blend:
    """Fades that share no LED, worked out together so that a thousand cost little more than one."""

    def __init__(self, fades: list[Fade], converter: Converter, own_level: Linear) -> None:
        """`own_level` is of the strip beneath these fades, and is brought up to date."""
        self.leds = np.concatenate([fade.leds for fade in fades])
        parts = zip(*(fade.frozen for fade in fades), strict=True)
        self._from = Frozen(*(np.concatenate(part, axis=-1) for part in parts))
        periods = [fade.period for fade in fades]
        self._starts, self._seconds = np.repeat(periods, [len(it.leds) for it in fades], axis=0).T
        self._converter, self._glides = converter, fades[0].glides
        self._gamma = 1 if self._glides else converter.gamma
        self._rise = np.concatenate([fade.rise for fade in fades])
        self._has_whites = self._from.kelvins.any()
        # Where either end is undimmed, the dimming is done here, on the way into the blend.
        self._to_level = own_level[self.leds]
        self._undimmed = ~(np.isnan(self._from.own_level) & np.isnan(self._to_level))
        self.dims_itself = bool(self._undimmed.any())
        own_level[self.leds[self._undimmed]], self._rise[self._undimmed] = 1, 1

    def lay_over(
        self, light: Linear, kelvins: Linear, left: Linear, dims: float | Linear, now: float
    ) -> None:
        """Changes the strip's arrays in place. `left` is as a dimmer's."""
        progress = ((now - self._starts) / self._seconds).clip(0, 1).astype(np.float32)
        first, last = self._from.light, light[:, self.leds]
        if self.dims_itself:
            first = first * self._gain(self._from.own_level, dims)
            last = last * self._gain(self._to_level, dims)
        mix = first + (last - first) * progress
        if self._has_whites:
            kelvins[self.leds] = between = _between(
                self._from.kelvins, kelvins[self.leds], progress
            )
            np.copyto(mix, self._converter.whites(between), where=between > 0)
        else:
            kelvins[self.leds] = 0
        # The mix gives the color. Its lumens move in steps that look even, and so never dip.
        old, new = (self._converter.lumens(it) ** (1 / self._gamma) for it in (first, last))
        level = old + (new - old) * progress
        # Where the dimmers move the other way, the two together would swell on the way.
        straight = (old + (new * self._rise - old) * progress) / (
            1 + (self._rise - 1) * progress + _TINY
        )
        lumens = np.minimum(level, straight).clip(0) ** self._gamma
        gain = lumens / (self._converter.lumens(mix) + _TINY)
        light[:, self.leds] = mix * np.minimum(gain, 255 / (mix.max(axis=0) + _TINY))
        if not self._glides:
            left[self.leds] *= np.where(old > 0, np.where(new > 0, 1, 1 - progress), progress)

    def _gain(self, own_level: Linear, dims: float | Linear) -> NDArray[np.floating]:
        dims = dims if isinstance(dims, float) else dims[self.leds]
        level = np.where(np.isnan(own_level), dims, own_level)
        return np.where(self._undimmed, level**self._converter.gamma, 1)


def _between(first: Linear, last: Linear, progress: Linear) -> Linear:
    """Temperatures, in steps of mired, which look even. 0 unless both ends are one."""
    slope = last + (first - last) * progress
    return np.asarray(first * last / np.maximum(slope, 1))
