"""Dim light has so few steps that rounding each die by itself would change its color."""

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Indices
from lightd.color.pixels import Light

Chosen = NDArray[np.bool_] | None
"""The pixels that a rule is for. None is all of them."""

MOST_STEPS = 4  # that a fill's strongest die is held at, for the sake of its hue
_DIM_STEPS = 10  # from here up, plain rounding shows every share that is _TINT or more
_TOLERANCE = 0.16  # in a die's share: under 1/6, which three steps always meet
_TINT = 0.055  # a second color with this share turns the hue by 16 degrees
_HALF = np.float32(0.501)  # shares such as 1/2 are common, and float noise must not tip them
_TRIES = np.arange(1, MOST_STEPS + 1, dtype=np.float32)[:, None, None]

# A near gray has all three colors in this range of levels, and within half a step of each other.
GRAY_LEVELS = (0.25, 4)
_GRAY_LEAST, _GRAY_MOST, _GRAY_SPREAD = (np.array(it, np.float32) for it in (*GRAY_LEVELS, 0.5))


def level_grays(light: Light, chosen: Chosen) -> None:
    """Give each near gray the level of its weakest color, so that all three round alike."""
    colors = light[:3]
    least, most = np.minimum.reduce(colors), np.maximum.reduce(colors)
    near = (most < np.minimum(least + _GRAY_SPREAD, _GRAY_MOST)) & (least >= _GRAY_LEAST)
    (places,) = (near if chosen is None else near & chosen).nonzero()
    if len(places):
        colors[:, places] = least[places]


class Hues:
    """Keeps the fills of one picture lit and in their hue, at any gain above 0.

    A pixel's strongest die is rounded first, and the others are given their shares of that. It
    never goes below the fewest steps that can show those shares. Neither the shares nor that
    floor depend on the gain, so no die gets brighter as the gain falls.
    """

    def __init__(self, light: Light, chosen: Chosen, step: float, has_colors: bool) -> None:
        """`step` is the finest that the strip has, in levels."""
        self.most_steps = MOST_STEPS  # lowered where a current limit leaves no room for them
        self._light, self._step, self._has_colors = light, step, has_colors
        self._top = np.maximum.reduce(light)
        self._lit = self._top > 0 if chosen is None else (self._top > 0) & chosen

    def keep(self, dimmed: Light, gain: float) -> None:
        """Put the dim pixels of `dimmed`, which is the light times `gain`, on whole steps."""
        steps = self._top * (gain / self._step)
        (places,) = ((steps < _DIM_STEPS) & self._lit).nonzero()
        if not len(places) or not self.most_steps:
            return
        shares = self._light.take(places, axis=1) / self._top.take(places)
        least = self._tints(shares)
        tries = np.maximum(np.floor(shares * _TRIES + _HALF), least)
        good = np.maximum.reduce(np.abs(tries / _TRIES - shares), axis=1) <= _TOLERANCE
        good[self.most_steps - 1] = True
        fewest: Indices = good.argmax(axis=0) + 1
        top = np.maximum(np.floor(steps.take(places) + 0.5), fewest, dtype=np.float32)
        dimmed[:, places] = np.maximum(np.floor(shares * top + _HALF), least) * self._step

    def _tints(self, shares: Light) -> Light:
        """1 for each die that must stay lit: the second color, where it sets the hue."""
        least = np.zeros(shares.shape, np.float32)
        if self._has_colors:
            colors = shares[:3]
            above = colors - np.minimum.reduce(colors) >= _TINT
            least[:3] = above & (np.maximum.reduce(colors) == 1)
        return least
