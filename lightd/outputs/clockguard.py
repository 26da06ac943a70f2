"""Keeps pulses off a one-wire bus while its clock is slow, since even black would show as white.

Zero bytes are only a reset to the strip, at any clock. The time that they take gives the clock.
"""

import math

import numpy as np

from lightd.devices.board import DMA_MIN_BYTES, Board, detect_board
from lightd.devices.spi import Bus, usable_bytes
from lightd.doctor.clock import SLOW, slow_clock_fix
from lightd.errors import DeviceError
from lightd.outputs.stopwatch import Stopwatch
from lightd.plan import StripPlan

PROBE_S = 0.005  # long beside the cost of starting a transfer
PAUSE_S = 0.1  # an idle Pi takes about this long to lower its clock
SLOW_RATIO = 1.25  # a zero's high pulse of 320 ns then passes the datasheets' 400
NO_DMA_RATIO = 9 / 8  # without DMA an idle clock follows each byte
SLOW_IN_A_ROW = 4  # tries, with no load to blame
TRIES_TO_PASS, TRIES_TO_KEEP = 30, 10


class SlowClockError(DeviceError):
    def __init__(self, ratio: float) -> None:
        super().__init__(
            f"{SLOW} (writes take {ratio:.1f} times as long as planned), so nothing is sent: the "
            "strip would turn white",
            slow_clock_fix(detect_board()),  # afresh, since the doctor may have run meanwhile
        )


class ClockGuard:
    """Holds frames back only if the clock is `suspect`. Otherwise it probes when asked to."""

    def __init__(self, plan: StripPlan, board: Board, suspect: bool) -> None:
        self.suspect = suspect
        self.is_sure = False  # of its last verdict
        self._device, self._request_hz = plan.config.device, plan.timing.request_hz
        size = min(round(PROBE_S * plan.timing.clock_hz / 8), usable_bytes(board.bufsiz))
        self._zeros = np.zeros(max(size, DMA_MIN_BYTES), np.uint8)
        self._planned_s = 8 * len(self._zeros) / plan.timing.clock_hz
        allowed = SLOW_RATIO * (1 if board.has_dma(plan.config.bus) else NO_DMA_RATIO)
        # A probe that a small buffer has cut short keeps the same allowance for its overhead.
        self._slow_s = self._planned_s + (allowed - 1) * max(self._planned_s, PROBE_S)
        self._trusted_until = -math.inf
        self._was_on_time = not suspect

    def wants_probe(self, now: float) -> bool:
        return self.suspect and now > self._trusted_until

    def trust(self, now: float) -> None:
        """After a probe or a frame that was on time. So a steady stream needs no probes."""
        self._trusted_until = now + PAUSE_S

    def probe(self, bus: Bus) -> float | None:
        """How many times too long the quickest try took, or None once a try is on time.

        Load can only lengthen a try. If it may have spoiled them all, the last verdict stands: a
        clock must pass once, and a Pi that is so busy does not lower its clock after that.
        This blocks, and leaves the bus prepared for the zeros.
        """
        bus.prepare(self._device, self._zeros, self._request_hz, split=False)
        quickest_s, in_a_row, self._trusted_until = math.inf, 0, -math.inf
        for number in range(TRIES_TO_KEEP if self._was_on_time else TRIES_TO_PASS):
            stopwatch = Stopwatch(with_load=number > 0)  # as a rule the first try passes
            bus.send()
            took_s, lost_s = stopwatch.stop()
            quickest_s = min(quickest_s, took_s)
            in_a_row = in_a_row + 1 if number and took_s - lost_s > self._slow_s else 0
            self.is_sure = took_s <= self._slow_s or in_a_row == SLOW_IN_A_ROW
            if self.is_sure:
                self._was_on_time = took_s <= self._slow_s
                break
        return None if self._was_on_time else quickest_s / self._planned_s


def guard_for(plan: StripPlan, board: Board, suspect: bool) -> ClockGuard | None:
    """None for a strip that is never probed."""
    wanted = board.is_bcm_spi and plan.config.clock_check and not plan.config.chip.clocked
    return ClockGuard(plan, board, suspect) if wanted else None
