"""From die light to whole levels: brightness, balance, the current limit, and rounding."""

from collections.abc import Callable

import numpy as np

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS
from lightd.color.dim import MOST_STEPS, Chosen, Hues, level_grays
from lightd.color.palette import balance_of
from lightd.color.pixels import EXACT, FILL, FRAME, Light
from lightd.color.power import PowerModel
from lightd.color.rounding import Rounder, uses_hdr
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels

_SPARE_SHARE = 0.025  # of the budget: this much may be left for rounding, to save a search
_GOOD_USE = 0.985  # of the budget: a search that reaches this is done
_NEAR = 0.002  # as is one that has the gain to within this share
_MAX_TRIES = 16


def _levels_grays(strip: StripConfig) -> bool:
    """Whether grays come from three colors here, with no finer step than a level."""
    subtracts = len(strip.chip.dies) > 3 and strip.white == "subtract"
    return strip.chip.has_colors and not (subtracts or strip.dither or uses_hdr(strip))


def _with(rule: int, rounding: int | Bytes) -> tuple[bool, Chosen]:
    """Whether any pixel is rounded by this rule, and which."""
    if isinstance(rounding, np.ndarray):
        chosen = rounding == rule
        return bool(np.count_nonzero(chosen)), chosen
    return rounding == rule, None


class Renderer:
    def __init__(self, strip: StripConfig) -> None:
        self.power = PowerModel(strip)
        self.dithering = False  # whether the last frame lay between levels, so more must follow
        self.limit = 1.0  # the factor by which max_ma dimmed the last frame's light
        self._gamma, self._has_colors = strip.gamma, strip.chip.has_colors
        self._rounder, self._levels_grays = Rounder(strip), _levels_grays(strip)
        self._balance = balance_of(strip) if set(strip.balance) - {1} else None
        self._spare_ma = None if strip.max_ma is None else strip.max_ma - self.power.idle_ma
        self._level_ma = (self.power.worst_ma - self.power.idle_ma) / 255  # one on every die
        # The least brightness is one step, and enough that balance cannot round a full die to 0.
        weakest = max(0.1, min((gain for gain in strip.balance if gain), default=1))
        self._floor = max(1, 0.51 / weakest) / 255 / (CURRENT_STEPS if uses_hdr(strip) else 1)

    def gain(self, brightness: float) -> float:
        return float(brightness and max(brightness**self._gamma, self._floor))

    def render(
        self, light: Light, brightness: float | Light, rounding: int | Bytes = EXACT
    ) -> Levels:
        """`brightness` is 0 to 1 as the eye sees it. It and `rounding` may differ by pixel."""
        if isinstance(brightness, np.ndarray):
            gains = np.maximum(brightness**self._gamma, self._floor) * (brightness > 0)
            gain = float(gains.max())
            light = light * (gains / (gain or 1))
        else:
            gain = self.gain(brightness)
        if self._balance is not None:
            light = light * self._balance

        (has_fills, fills), (has_frames, frames) = _with(FILL, rounding), _with(FRAME, rounding)
        grays = has_frames and self._levels_grays
        step = self._rounder.step
        hues = Hues(light, fills, step, self._has_colors) if has_fills and gain else None

        def at(gain: float) -> Levels:
            dimmed = light * gain if gain != 1 or grays or hues else light
            if hues:
                hues.keep(dimmed, gain)
            if grays:
                level_grays(dimmed, frames)
            return self._rounder.round(dimmed)

        allowed = gain if self._spare_ma is None else self._allow(gain, light, hues, at)
        self.limit = allowed / gain if gain else 1.0
        levels = at(allowed)
        self.dithering = self._rounder.keep()
        return levels

    def _allow(
        self, gain: float, light: Light, hues: Hues | None, at: Callable[[float], Levels]
    ) -> float:
        """`gain`, or the most that keeps the rounded levels within the budget.

        That most follows from the picture alone. If it moved with the brightness, turning a
        limited strip down could make it a step brighter.
        """
        spare_ma, power = self._spare_ma, self.power
        assert spare_ma is not None
        if not (full_ma := power.rough_ma(light)):
            return gain
        error_ma = self._level_ma * (MOST_STEPS if hues else self._rounder.most_error)
        error_ma += 0.001 * spare_ma  # for the roughness
        safe, over = (spare_ma - error_ma) / full_ma, (spare_ma + error_ma) / full_ma
        if gain <= safe:
            return gain

        def draw_ma(gain: float) -> float:
            return power.estimate_ma(at(gain)) - power.idle_ma - 1e-7

        while safe < 0 and hues and hues.most_steps and draw_ma(0) > spare_ma:
            hues.most_steps -= 1
        if over >= 1 and draw_ma(1) <= spare_ma:
            return gain
        if error_ma > _SPARE_SHARE * spare_ma or hues:
            safe, over = max(0, safe), min(1, over)
            trial = 0.995 * min(1, spare_ma / full_ma)
            for _ in range(_MAX_TRIES):
                drawn_ma = draw_ma(trial)
                safe, over = (safe, trial) if drawn_ma > spare_ma else (trial, over)
                if _GOOD_USE * spare_ma <= drawn_ma <= spare_ma or over - safe <= _NEAR * over:
                    break
                trial = (safe + over) / 2
        return min(gain, safe)
