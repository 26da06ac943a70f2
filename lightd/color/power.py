"""Estimates a frame's current from the chip's typical figures."""

import numpy as np

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS
from lightd.color.pixels import Linear
from lightd.config.models import StripConfig
from lightd.wire.encode import Indexed, Levels


class PowerModel:
    def __init__(self, strip: StripConfig) -> None:
        chip = strip.chip
        slots = len(chip.order) // len(chip.dies)  # a white LC8822 drives its die from three
        die_ma = np.broadcast_to(strip.die_ma or chip.die_ma, len(chip.dies))
        # A figure for each die of each pixel, since one long product is the quickest sum.
        self._step_ma = (die_ma * slots / 255)[:, None].repeat(strip.pixels, axis=1)
        self._rough_step_ma = self._step_ma.astype(np.float32).ravel()
        self._in_series = chip.in_series
        self.idle_ma = chip.idle_ma * strip.wire_pixels
        self.worst_ma = self.idle_ma + self.lit_ma(np.full(self._step_ma.shape, 255, np.uint8))

    def lit_ma(self, light: Linear | Bytes) -> float:
        """What the dies draw, without the idle current."""
        if self._in_series:
            return float((light * self._step_ma).max(axis=0).sum())
        return float(np.vdot(light, self._step_ma))

    def rough_ma(self, light: Linear) -> float:
        """As `lit_ma` in half the time, to within a thousandth."""
        if self._in_series:
            return self.lit_ma(light)
        return float(light.ravel().dot(self._rough_step_ma))

    def estimate_ma(self, levels: Levels | Indexed) -> float:
        if levels.current is None:
            return self.idle_ma + self.lit_ma(levels.dies)
        steps = np.multiply(levels.dies, levels.current, dtype=np.float32)
        return self.idle_ma + self.lit_ma(steps) / CURRENT_STEPS
