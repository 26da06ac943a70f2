"""From light to whole levels, with hdr and dither. This is the one place that rounds."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS, Clocked
from lightd.color.pixels import Linear
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels

DITHER_BITS = 5  # finer fractions would repeat so slowly that they twinkle
_FRACTION = (1 << DITHER_BITS) - 1
# numpy takes an array without dimensions more quickly than it takes a number.
_HALF, _ONE, _FULL_CURRENT, _CURRENT_A_LEVEL, _FINE_A_LEVEL = (
    np.array(it, np.float32) for it in (0.5, 1, CURRENT_STEPS, CURRENT_STEPS / 255, _FRACTION + 1)
)

Fine = NDArray[np.uint16]
"""Levels in the fractions of a step that dither has."""


def uses_hdr(strip: StripConfig) -> bool:
    protocol = strip.chip.protocol
    return isinstance(protocol, Clocked) and (protocol.hdr if strip.hdr is None else strip.hdr)


class Rounder:
    """A frame may be rounded several times, in search of a current limit, before one is kept."""

    def __init__(self, strip: StripConfig) -> None:
        self._hdr = uses_hdr(strip)
        self._has_current = isinstance(strip.chip.protocol, Clocked) and strip.hdr is not False
        self.step = 1 / (CURRENT_STEPS if self._hdr else _FRACTION + 1 if strip.dither else 1)
        self.most_error = 1.0 if strip.dither else 0.5  # in levels
        self._carry: Fine | None = None
        self._fine: Fine
        if strip.dither:
            # Steps of the golden ratio keep neighbors, and the dies of a pixel, out of phase.
            index = np.arange(strip.pixels) + 2 * np.arange(len(strip.chip.dies))[:, None]
            self._carry = (index * 0.618034 % 1 * (_FRACTION + 1)).astype(np.uint16)

    def round(self, light: Linear, with_current: bool | NDArray[np.bool_] = False) -> Levels:
        """`with_current` is for the pixels whose sender chose a current itself."""
        current = None
        asked = self._has_current and with_current is not False and np.any(with_current)
        if self._hdr or asked:
            # The least current that reaches the brightest die leaves the most levels in use.
            steps = np.ceil(np.maximum.reduce(light) * _CURRENT_A_LEVEL)
            steps = np.minimum(np.maximum(steps, _ONE), _FULL_CURRENT)
            # A pixel that is exact at full current stays there, and so reaches the wire as sent.
            steps[np.logical_and.reduce(light == np.floor(light))] = _FULL_CURRENT
            if asked:
                others = steps if self._hdr else _FULL_CURRENT
                steps = np.where(with_current, _exact_currents(light, steps), others)
            light = light * (_FULL_CURRENT / steps)
            current = steps.astype(np.uint8)
        if self._carry is None:
            return Levels((light + _HALF).astype(np.uint8), current)
        self._fine = (light * _FINE_A_LEVEL + _HALF).astype(np.uint16)
        return Levels(((self._fine + self._carry) >> DITHER_BITS).astype(np.uint8), current)

    def keep(self) -> bool:
        """Carry the error of the last rounding into the next frame. True if there is any."""
        if self._carry is None:
            return False
        self._carry = (self._fine + self._carry) & np.uint16(_FRACTION)
        return bool(np.count_nonzero(self._fine & _FRACTION))


def _exact_currents(light: Linear, otherwise: Linear) -> Linear:
    """For each pixel, the highest current at which whole levels give just this light."""
    products = light * _FULL_CURRENT  # of level and current
    whole = np.rint(products).astype(np.intp)
    currents = _highest_divisors().take(np.gcd.reduce(whole), mode="clip").astype(np.float32)
    exact = (np.abs(products - whole) < 0.01) & (whole <= 255 * currents)
    return np.where(np.logical_and.reduce(exact), currents, otherwise)


@cache
def _highest_divisors() -> Bytes:
    """For each product of a level and a current, the highest current that divides it."""
    divisors = np.ones(255 * CURRENT_STEPS + 1, np.uint8)
    for current in range(2, CURRENT_STEPS + 1):
        divisors[::current] = current
    return divisors
