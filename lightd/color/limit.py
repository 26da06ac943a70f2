"""The limiter finds how far a picture must be dimmed for its levels to stay within `max_ma`."""

from collections.abc import Callable

from lightd.color.dim import MOST_STEPS, Hues
from lightd.color.pixels import Linear
from lightd.color.power import PowerModel
from lightd.wire.encode import Levels

_SPARE_SHARE = 0.025  # of the budget: a frame may leave this much for rounding, to save a search
_GOOD_USE = 0.985  # of the budget: a search that reaches this is done
_NEAR = 0.002  # as is one that has the gain to within this share
_MAX_TRIES = 16
_NOISE_MA = 1e-7  # a budget that a frame meets exactly must not be missed by float noise

LevelsAt = Callable[[float], Levels]
"""A picture's rounded levels at any gain."""


class Limiter:
    def __init__(self, power: PowerModel, max_ma: float, most_error: float) -> None:
        """`most_error` is how many levels rounding can add to a die."""
        self._power, self._budget_ma = power, max_ma - power.idle_ma
        level_ma = (power.worst_ma - power.idle_ma) / 255  # one level on every die
        roughness_ma = 0.001 * self._budget_ma
        self._frame_error_ma = level_ma * most_error + roughness_ma
        self._fill_error_ma = level_ma * MOST_STEPS + roughness_ma

    def spares(self, gain: float, light: Linear) -> bool:
        """Whether a frame fits at this gain however it is rounded, so that `allow` leaves it."""
        return gain * self._power.rough_ma(light) <= self._budget_ma - self._frame_error_ma

    def spares_all(self, gain: float) -> bool:
        """Whether every frame does."""
        full_ma = self._power.worst_ma - self._power.idle_ma
        return gain * full_ma <= self._budget_ma - self._frame_error_ma

    def allow(self, gain: float, light: Linear, hues: Hues | None, at: LevelsAt) -> float:
        """`gain`, or the most that the budget allows if that is less.

        That most follows from the picture alone. If it moved with the brightness, turning a
        limited strip down could make it a step brighter.
        """
        budget_ma, full_ma = self._budget_ma, self._power.rough_ma(light)
        if not full_ma:
            return gain
        # However it is rounded, the picture fits at the one gain and not at the other.
        error_ma = self._fill_error_ma if hues else self._frame_error_ma
        fits, exceeds = (budget_ma - error_ma) / full_ma, (budget_ma + error_ma) / full_ma
        if gain <= fits:
            return gain
        while fits < 0 and hues and hues.most_steps and self._draw_ma(at(0)) > budget_ma:
            hues.most_steps -= 1
        if exceeds >= 1 and self._draw_ma(at(1)) <= budget_ma:
            return gain
        if hues or error_ma > _SPARE_SHARE * budget_ma:
            guess = max(fits, 0.995 * min(1, budget_ma / full_ma))
            fits = self._search(max(0, fits), guess, min(1, exceeds), at)
        return min(gain, fits)

    def _search(self, fits: float, guess: float, exceeds: float, at: LevelsAt) -> float:
        for _ in range(_MAX_TRIES):
            draw_ma = self._draw_ma(at(guess))
            if draw_ma > self._budget_ma:
                exceeds = guess
            elif draw_ma >= _GOOD_USE * self._budget_ma:
                return guess
            else:
                fits = guess
            if exceeds - fits <= _NEAR * exceeds:
                break
            guess = (fits + exceeds) / 2
        return fits

    def _draw_ma(self, levels: Levels) -> float:
        return self._power.estimate_ma(levels) - self._power.idle_ma - _NOISE_MA
