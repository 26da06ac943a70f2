"""From die light to whole levels: brightness, balance, hdr, dither and the current limit.

This is the one place that rounds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS, Clocked
from lightd.color.palette import balance_of
from lightd.color.pixels import EXACT, Light
from lightd.color.power import PowerModel
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels

DITHER_BITS = 5  # finer fractions would repeat so slowly that they twinkle
_FRACTION = (1 << DITHER_BITS) - 1
_GOOD_USE = 0.96  # of the budget: a limited frame that reaches this is not refined further
_MAX_TRIES = 14
_HALF = np.float32(0.5)

Fine = NDArray[np.uint16]


class _Rounded(NamedTuple):
    levels: Levels
    fine: Fine | None = None  # dithering: the wanted levels, in fractions of a step
    total: Fine | None = None  # and with the carried error added


def uses_hdr(strip: StripConfig) -> bool:
    protocol = strip.chip.protocol
    return isinstance(protocol, Clocked) and (protocol.hdr if strip.hdr is None else strip.hdr)


class Renderer:
    def __init__(self, strip: StripConfig) -> None:
        self.power = PowerModel(strip)
        self.dithering = False  # whether the last frame lay between levels, so more must follow
        self.limit = 1.0  # the factor by which max_ma dimmed the last frame
        self._gamma, self._hdr, self._max_ma = strip.gamma, uses_hdr(strip), strip.max_ma
        self._balance = balance_of(strip)
        self._balanced = bool((self._balance != 1).any())
        # The least brightness is one step, and enough that balance cannot round a full die to 0.
        weakest = max(0.1, min((gain for gain in strip.balance if gain), default=1))
        self._floor = max(1, 0.51 / weakest) / 255 / (CURRENT_STEPS if self._hdr else 1)
        self._carry: Fine | None = None
        if strip.dither:
            # Steps of the golden ratio keep neighbors, and the dies of a pixel, out of phase.
            index = np.arange(strip.pixels) + 2 * np.arange(len(self._balance))[:, None]
            self._carry = (index * 0.618034 % 1 * (_FRACTION + 1)).astype(np.uint16)

    def render(
        self, light: Light, brightness: float | Light, rounding: int | Bytes = EXACT
    ) -> Levels:
        """`brightness` is 0 to 1 as the eye sees it: for the strip, or for each pixel."""
        if isinstance(brightness, np.ndarray):
            light = light * (np.maximum(brightness**self._gamma, self._floor) * (brightness > 0))
        elif brightness != 1:
            light = light * np.float32(brightness and max(brightness**self._gamma, self._floor))
        if self._balanced:
            light = light * self._balance
        rounded = self._round(light) if self._max_ma is None else self._limit(light, self._max_ma)
        if rounded.fine is not None and rounded.total is not None:
            self._carry = rounded.total & np.uint16(_FRACTION)
            self.dithering = bool((rounded.fine & _FRACTION).any())
        return rounded.levels

    def _round(self, light: Light) -> _Rounded:
        current = None
        if self._hdr:
            # The least current that reaches the brightest die leaves the most levels in use.
            steps = np.ceil(light.max(axis=0) * np.float32(CURRENT_STEPS / 255))
            # A pixel that is exact at full current stays there, and so reaches the wire as sent.
            exact = (light == np.floor(light)).all(axis=0)
            steps = np.where(exact, np.float32(CURRENT_STEPS), steps.clip(1, CURRENT_STEPS))
            light = light * np.divide(CURRENT_STEPS, steps, dtype=np.float32)
            current = steps.astype(np.uint8)
        if self._carry is None:
            return _Rounded(Levels((light + _HALF).astype(np.uint8), current))
        fine = (light * np.float32(_FRACTION + 1) + _HALF).astype(np.uint16)
        total = fine + self._carry
        return _Rounded(Levels((total >> DITHER_BITS).astype(np.uint8), current), fine, total)

    def _limit(self, light: Light, max_ma: float) -> _Rounded:
        """Dim evenly. Only a result whose own estimate is within the budget is returned."""
        power = self.power
        spare_ma, wanted_ma = max_ma - power.idle_ma, power.lit_ma(light)
        # Rounding moves each die by less than a step, so a frame further over than that is over.
        if wanted_ma <= spare_ma + (power.worst_ma - power.idle_ma) / 255:
            untouched = self._round(light)
            if power.estimate_ma(untouched.levels) <= max_ma + 1e-6:
                return untouched
        best, fits, exceeds = None, 0.0, 1.0
        scale = 0.99 * min(1, spare_ma / wanted_ma)
        reach = 0.03  # the first guess is near, so search outwards from it before halving
        for _ in range(_MAX_TRIES):
            rounded = self._round(light * np.float32(scale))
            draw_ma = power.estimate_ma(rounded.levels)
            if draw_ma > max_ma:
                exceeds = scale
                scale = max(scale * (1 - reach), (fits + exceeds) / 2)
            elif draw_ma - power.idle_ma >= _GOOD_USE * spare_ma:
                return rounded
            else:
                best, fits = rounded, scale
                scale = min(scale * (1 + reach), (fits + exceeds) / 2)
            if exceeds - fits < 0.004 * exceeds:
                break
            reach *= 2
        return best or self._round(np.zeros_like(light))
