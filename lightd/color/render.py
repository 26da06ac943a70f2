"""From die light to whole levels: brightness, balance, the current limit, and rounding."""

import numpy as np

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS
from lightd.color.converter import balance_of
from lightd.color.dim import Hues, level_grays
from lightd.color.limit import Limiter
from lightd.color.pixels import EXACT, FILL, FRAME, STEADY, WITH_CURRENT, Linear
from lightd.color.power import PowerModel
from lightd.color.rounding import Rounder, uses_hdr
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels


def _levels_grays(strip: StripConfig) -> bool:
    """Whether grays come from three colors here, with no finer step than a level."""
    subtracts = len(strip.chip.dies) > 3 and strip.white == "subtract"
    return strip.chip.has_colors and not (subtracts or strip.dither or uses_hdr(strip))


class Renderer:
    def __init__(self, strip: StripConfig) -> None:
        self.power = PowerModel(strip)
        self.dithering = False  # whether the last frame lay between levels, so more must follow
        self.limit = 1.0  # the factor by which max_ma dimmed the last frame's light
        self._gamma, self._has_colors = strip.gamma, strip.chip.has_colors
        self._rounder, self._levels_grays = Rounder(strip), _levels_grays(strip)
        self._balance = balance_of(strip) if set(strip.balance) - {1} else None
        self._limiter = None
        if strip.max_ma is not None:
            self._limiter = Limiter(self.power, strip.max_ma, self._rounder.most_error)
        # The least brightness is one step, and enough that balance cannot round a full die to 0.
        weakest = max(0.1, min((gain for gain in strip.balance if gain), default=1))
        self._floor = max(1, 0.51 / weakest) / 255 / (CURRENT_STEPS if uses_hdr(strip) else 1)

    def gain(self, brightness: float) -> float:
        return float(brightness and max(brightness**self._gamma, self._floor))

    def render(
        self,
        light: Linear,
        brightness: float | Linear,
        rounding: int | Bytes = EXACT,
        left: float | Linear | None = None,
    ) -> Levels:
        """`brightness` is 0 to 1 as the eye sees it. It and `rounding` may differ by pixel.

        So may `left`, which is how much of its brightness a fade to or from dark has left.
        """
        asked = light
        if isinstance(brightness, np.ndarray):
            gains = np.maximum(brightness**self._gamma, self._floor) * (brightness > 0)
            gain = float(gains.max())
            light = light * (gains / (gain or 1))
        else:
            gain = self.gain(brightness)
        if self._balance is not None:
            light = light * self._balance

        fills, steady = rounding == FILL, rounding == STEADY
        frames = None  # all pixels, if any
        if isinstance(rounding, int):
            has_hues, has_frames = bool(fills or steady), rounding == FRAME
        else:
            frames = rounding == FRAME
            has_hues, has_frames = bool(np.any(fills | steady)), frames.any()
        grays = has_frames and self._levels_grays
        with_current = rounding == WITH_CURRENT
        step = self._rounder.step
        hues = Hues(light, fills, step, self._has_colors, steady) if has_hues and gain else None

        def at(gain: float) -> Levels:
            dimmed = light * gain if gain != 1 or grays or hues else light
            if hues:
                hues.keep(dimmed, gain)
            if grays:
                level_grays(dimmed, frames)
            return self._rounder.round(dimmed, with_current)

        allowed = self._limiter.allow(gain, light, hues, at) if self._limiter else gain
        self.limit = allowed / gain if gain else 1.0
        levels = at(allowed)
        self.dithering = self._rounder.keep()
        if left is not None:
            top = np.maximum.reduce(asked if self._balance is None else asked * self._balance)
            self._thin_out(levels, top * brightness**self._gamma * self.limit, left**self._gamma)
        return levels

    def _thin_out(self, levels: Levels, asked: Linear, left: float | Linear) -> None:
        """Dim light is held at a few steps, so a fade goes on down by putting LEDs out in turn."""
        shown = np.maximum.reduce(levels.dies) - np.float32(self._rounder.most_error)
        if levels.current is not None:
            shown *= levels.current / np.float32(CURRENT_STEPS)
        turns = (np.arange(len(shown)) * 0.618034 + 0.5) % 1  # so that the lit ones lie evenly
        levels.dies[:, (asked < shown * turns) & (left < turns)] = 0
