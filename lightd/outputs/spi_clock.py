"""This module decides whether an SPI bus's clock is slow, from how long its writes take.

Before the Pi 5, SPI is divided from the core clock. When that drops, every pulse grows, zeros
read as ones, and even black shows as white. A write blocks for its time on the wire, so it shows.

A busy machine makes frames late too, so a late frame only raises a doubt. A probe settles it:
zero bytes, which are a reset to the strip at any clock, timed several times. Load can only
lengthen a try, so one that is on time proves the clock right. To prove it slow, tries go out alone,
with lightd's other threads standing still, and their CPU time and wait for a CPU are taken off.

    UNTRIED --probe--> ON_TIME --late frame--> IN_DOUBT --probe--> SLOW
                          ^                       |                 |
                          +---frame or probe------+------probe------+

Any probe may find the clock slow. The guard does no I/O, and is told the time.
"""

import enum
import math
from collections.abc import Callable

from lightd.devices.board import DMA_MIN_BYTES, Board
from lightd.devices.families import PI5
from lightd.devices.spi import usable_bytes
from lightd.doctor.measure import NO_DMA_RATIO, SLOW_RATIO
from lightd.plan import StripPlan

LONGEST_ZERO_NS = 400  # by the datasheets; an SK6812 has been measured taking 440 for a one
FOREIGN_SLOW_RATIO = 1.5  # other makers' buses pause in mid-frame, with pulses that are right
IDLE_RATIOS = (1.6, 2.5, 2.75)  # of a Zero or Pi 3, a Pi 4, and a Pi 4 set up for 4K
OVERHEAD_S = 0.0004  # of starting a transfer and waking from it, at most
PROBE_S = 0.005  # long beside that
PAUSE_S = 0.1  # an idle Pi takes about this long to lower its clock
LATE_IN_A_ROW = 3  # frames of a stream, before a probe interrupts it
DOUBT_S = 0.25  # the longest that late frames go on without a probe
BUSY_S = 5  # after a false alarm, only that limit holds for this long
MOST_TRIES = 24
TRIES_WHILE_SLOW = 6  # these only look for the clock's return, so none goes out alone
LONGEST_ALONE_S = 0.1  # a slower try has met a stall, which the other strips should not share
# With no load to blame: in a row if it is as slow as an idle core, and else in all. A try that load
# may have spoiled says nothing, and so near the limit a busy machine would spoil every run of them.
SLOW_TRIES, BARELY_SLOW_TRIES = 4, 12
REMEMBER_S = 60  # a moving clock comes and goes, and the warning should not

Try = Callable[[bool], tuple[float, float]]
"""Sends the probe once, alone or not. Gives its time, and how much of that load may explain."""


class ClockState(enum.Enum):
    UNTRIED = enum.auto()
    ON_TIME = enum.auto()
    IN_DOUBT = enum.auto()
    SLOW = enum.auto()


UNTRIED, ON_TIME, IN_DOUBT, SLOW = ClockState  # an enum's attributes are slow to look up


class ClockGuard:
    def __init__(self, plan: StripPlan, board: Board) -> None:
        timing = self._timing = plan.timing
        # Without a device tree, as in a container, this may be any Pi with any config.txt.
        self._may_drop = board.clock_is_suspect or not (board.family or board.is_foreign)
        self.state = UNTRIED if self._may_drop else ON_TIME
        self.last_frame_was_sound = False
        self.ratio = 1.0  # how many times too long a write took, when the clock was last slow

        least_ratio = FOREIGN_SLOW_RATIO if board.is_foreign else SLOW_RATIO
        slow_ratio = max(least_ratio, LONGEST_ZERO_NS * timing.clock_hz / 1e9)
        if not board.has_dma(plan.config.bus):
            slow_ratio *= NO_DMA_RATIO
        self._late_s = slow_ratio * timing.wire_s  # allowing for overhead would hide a slow clock
        self._very_late_s = self._late_s + OVERHEAD_S
        size = min(round(PROBE_S * timing.clock_hz / 8), usable_bytes(board.bufsiz))
        self.probe_bytes = max(size, DMA_MIN_BYTES)
        self._probe_s = 8 * self.probe_bytes / timing.clock_hz
        # A probe that a small buffer has cut short keeps the same allowance for its overhead.
        self._slow_probe_s = self._probe_s + (slow_ratio - 1) * max(self._probe_s, PROBE_S)

        self._tried_at = self._slow_at = -math.inf  # by a probe, or by a frame that kept time
        self._late_in_a_row, self._false_alarm_at = 0, -math.inf
        self._follows_a_probe = False

    def probes_before_a_frame(self, now: float) -> bool:
        """A stream that keeps time needs none."""
        return self.state is SLOW or (self._may_drop and now > self._tried_at + PAUSE_S)

    def probes_after_a_frame(self, now: float) -> bool:
        """For one that was late."""
        is_a_run = self._late_in_a_row >= LATE_IN_A_ROW and now > self._false_alarm_at + BUSY_S
        return is_a_run or now > self._tried_at + DOUBT_S

    def was_slow_lately(self, now: float) -> bool:
        return now < self._slow_at + REMEMBER_S

    def note_frame(self, began: float, ended: float) -> None:
        took_s = ended - began
        if took_s <= self._late_s:
            self._tried_at, self._late_in_a_row = ended, 0
            self.last_frame_was_sound = True
        else:
            self._late_in_a_row += 1
            self.last_frame_was_sound = self._follows_a_probe and took_s <= self._very_late_s
        self.state = ON_TIME if self.last_frame_was_sound else IN_DOUBT
        self._follows_a_probe = False

    def note_probe(self, one_try: Try, clock: Callable[[], float]) -> None:
        """If load may have spoiled every try, the state stays, but a clock must pass once."""
        quickest_s, verdict = self._run_tries(one_try)
        self._tried_at = clock()
        if self._late_in_a_row >= LATE_IN_A_ROW and verdict is not SLOW:
            self._false_alarm_at = self._tried_at
        if verdict is ON_TIME:
            self.last_frame_was_sound |= self.state is IN_DOUBT
            self.state, self._follows_a_probe = ON_TIME, self._may_drop
        elif verdict is SLOW or self.state in (UNTRIED, SLOW):
            self.state, self._slow_at = SLOW, self._tried_at
            self.ratio, self._late_in_a_row = quickest_s / self._probe_s, 0

    def black_request_hz(self) -> int:
        """Asked for at this clock, zeros are legal on the slow core and shorter on the fast one.

        The measured ratio is high, by the overhead and by any load. So a known one below it is
        better, or else a lower one, as far as a zero has room to grow.
        """
        room = LONGEST_ZERO_NS * self._timing.clock_hz / 1e9
        reach, share = max(1.12, 0.97 * room), min(0.96, 1.07 / room)
        known = (ratio for ratio in IDLE_RATIOS if 0.98 * ratio <= self.ratio <= reach * ratio)
        return math.ceil(self._timing.clock_hz * next(known, share * self.ratio))

    def black_was_legible(self, took_s: float) -> bool:
        return took_s > 0.85 * self._timing.wire_s

    def _run_tries(self, one_try: Try) -> tuple[float, ClockState | None]:
        quickest_s, slow_in_a_row, slow_in_all = math.inf, 0, 0
        for _ in range(TRIES_WHILE_SLOW if self.state is SLOW else MOST_TRIES):
            # As a rule the first passes, and stops nobody.
            took_s, lost_s = one_try(self.state is not SLOW and quickest_s < LONGEST_ALONE_S)
            quickest_s = min(quickest_s, took_s)
            if took_s <= self._slow_probe_s:
                return quickest_s, ON_TIME
            is_slow = took_s - lost_s > self._slow_probe_s
            slow_in_a_row = slow_in_a_row + 1 if is_slow else 0
            slow_in_all += is_slow
            is_idle = quickest_s >= 0.98 * IDLE_RATIOS[0] * self._probe_s
            if slow_in_a_row >= SLOW_TRIES if is_idle else slow_in_all >= BARELY_SLOW_TRIES:
                return quickest_s, SLOW
        return quickest_s, None


def guard_for(plan: StripPlan, board: Board) -> ClockGuard | None:
    """None where no clock that the bus can have does harm."""
    is_safe = board.family == PI5 or plan.config.chip.clocked or plan.timing.suits_any_clock
    return ClockGuard(plan, board) if plan.config.clock_check and not is_safe else None
