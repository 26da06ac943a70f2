"""Dim light has so few steps that rounding each die by itself would change its color."""

from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes, Indices
from lightd.color.pixels import Linear

Chosen = NDArray[np.bool_] | bool | None
"""The pixels that a rule is for. None is all of them."""

MOST_STEPS = 4  # that a fill's strongest die is held at, for the sake of its hue
_STEADY_STEPS = 3  # in all, for a pixel whose hue moves: the fewest that can show white too
_DIM_STEPS = 10  # from here up, plain rounding shows every share that is _TINT or more
# A die's role, and how far the share that it shows may then be from its true one.
_PLAIN, _TINTING, _BESIDE_WHITE = range(3)
_TOLERANCES = np.array([0.16, 0.16, 0.2])
_TINT = 0.055  # a second color with this share turns the hue by 16 degrees
_SHARES = 1024  # in the table of steps
_HALF = np.float32(0.501)  # shares such as 1/2 are common, and float noise must not tip them
_TINY = np.float32(1e-30)  # keeps black from dividing by zero

# A near gray has all three colors in this range of levels, and within half a step of each other.
GRAY_LEVELS = (0.25, 4)
_GRAY_LEAST, _GRAY_MOST, _GRAY_SPREAD = (np.array(it, np.float32) for it in (*GRAY_LEVELS, 0.5))


def gray_ceiling(least: Linear) -> Linear:
    """What the strongest color of a near gray stays under, given its weakest."""
    # A color at twice the weakest would be lit below the range, and go dark on the way up into it.
    return np.minimum(least + np.minimum(least, _GRAY_SPREAD), _GRAY_MOST)


def level_grays(light: Linear, chosen: Chosen) -> None:
    """Give each near gray the level of its weakest color, so that all three round alike."""
    colors = light[:3]
    least, most = np.minimum.reduce(colors), np.maximum.reduce(colors)
    near = (most < gray_ceiling(least)) & (least >= _GRAY_LEAST)
    (places,) = (near if chosen is None else near & chosen).nonzero()
    if len(places):
        colors[:, places] = least[places]


class Hues:
    """Keeps the fills of one picture lit and in their hue, at any gain above 0.

    A pixel's strongest die is rounded first, and the others are given their shares of that. It
    never goes below the fewest steps that can show those shares. Neither the shares nor that
    floor depend on the gain, so no die gets brighter as the gain falls.

    That floor differs from hue to hue, so a rainbow would flicker by it. A `steady` pixel has the
    sum of its dies rounded first, with one floor for all hues, and the dies share that out.
    """

    def __init__(
        self, light: Linear, fills: Chosen, step: float, has_colors: bool, steady: Chosen = False
    ) -> None:
        """`step` is the finest that the strip has, in levels."""
        self.most_steps = MOST_STEPS  # lowered where a current limit leaves no room for them
        self._light, self._step, self._has_colors = light, step, has_colors
        self._top = np.maximum.reduce(light)
        lit = self._top > 0
        self._fills = lit if fills is None else lit & fills
        self._steady = None if steady is False else lit & np.asarray(steady)

    def keep(self, dimmed: Linear, gain: float) -> None:
        """Put the dim pixels of `dimmed`, which is the light times `gain`, on whole steps."""
        if not self.most_steps:
            return
        steps = self._top * (gain / self._step)
        few = steps < _DIM_STEPS
        if self._steady is not None and len(places := (few & self._steady).nonzero()[0]):
            dimmed[:, places] = self._steady_steps(places, gain) * self._step
        if np.count_nonzero(dim := few & self._fills):
            shares, tints, fewest = self._needs
            top = np.maximum(np.floor(steps + 0.5), np.minimum(fewest, self.most_steps))
            whole = np.maximum(np.floor(shares * top + _HALF), tints)
            np.copyto(dimmed, whole if self._step == 1 else whole * self._step, where=dim)

    def _steady_steps(self, places: Indices, gain: float) -> Linear:
        light = self._light.take(places, axis=1)
        full = np.add.reduce(light)
        floor = min(_STEADY_STEPS if self._has_colors else 1, self.most_steps)
        total = np.maximum(full * (gain / self._step), np.minimum(full / self._step, floor))
        steps = light * (total / full)
        if self._has_colors:  # a near gray takes its steps on all three dies at once
            colors = steps[:3]
            least, most = np.minimum.reduce(colors), np.maximum.reduce(colors)
            near = (most < least + _GRAY_SPREAD) & (least >= _GRAY_SPREAD)
            np.copyto(colors, np.add.reduce(colors) / 3, where=near)
        # The steps that are left go to the dies that are nearest to one. Equal dies fare alike.
        parts, whole = np.modf(steps)
        left = np.floor(total + 0.5) - np.add.reduce(whole)
        rank = np.add.reduce(np.sign(parts[:, None] - parts)) + len(steps)
        return np.asarray(whole + (rank < 2 * left))

    @cached_property
    def _needs(self) -> tuple[Linear, NDArray[np.bool_], Bytes]:
        """Each die's share; whether it sets the hue, and so must stay lit; each pixel's floor."""
        shares = self._light / np.maximum(self._top, _TINY)
        roles = np.zeros(shares.shape, np.uint8)
        if self._has_colors:
            colors = shares[:3]
            roles[:3] = colors >= np.minimum.reduce(colors) + _TINT
            if len(shares) > 3:
                roles[:, np.maximum.reduce(colors) < 1] = _BESIDE_WHITE
        suiting, lowest = _steps_tables()
        rows = (shares * _SHARES).astype(np.intp) * len(_TOLERANCES) + roles
        fewest: Bytes = np.asarray(lowest.take(np.bitwise_and.reduce(suiting.take(rows))))
        return shares, roles == _TINTING, fewest


@cache
def _steps_tables() -> tuple[Bytes, Bytes]:
    """For each share and role, a bit for each number of steps that shows it well enough.

    And for each set of such bits, the fewest steps in it.
    """
    share = np.arange(_SHARES + 1)[:, None, None] / _SHARES
    role, steps = np.arange(len(_TOLERANCES))[:, None], np.arange(1, MOST_STEPS + 1)
    shown = np.maximum(np.floor(share * steps + _HALF), role == _TINTING) / steps
    suiting = np.packbits(np.abs(shown - share) <= _TOLERANCES[role], axis=2, bitorder="little")
    lowest = [(bits & -bits).bit_length() or MOST_STEPS for bits in range(1 << MOST_STEPS)]
    return suiting.ravel(), np.array(lowest, np.uint8)
