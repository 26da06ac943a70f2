"""Notices a slow SPI clock from how long writes take. It sends nothing itself.

A write blocks for its time on the wire, so a slowed core clock shows as writes that take 1.6 to
2.5 times as long as planned. A busy machine stretches them too. So once writes look slow, the
next ones are measured net of the time that this process spent running or waiting for a CPU. A
short frame cannot be judged even so: for that the watch asks for a probe (see clockguard.py).
"""

import time
from collections import deque

from lightd.outputs.stopwatch import Stopwatch

WINDOW = 40  # writes
QUICKEST_OF = 8
IDLE_CORE_RATIOS = (1.5, 2.9)
FAIR_SHARE = 0.25
OVERHEAD_S = 0.0004  # of starting a transfer and waking from it, at most
REMEMBER_S = 60  # a moving clock comes and goes, and the warning should not
SETTLED_S = 30  # after a verdict, nothing is spent on another for this long
UNSURE_S = 1  # after a probe that load has spoiled


class ClockWatch:
    def __init__(self, planned_s: float) -> None:
        self._planned_s = planned_s
        self._slow_s = 1.25 * planned_s + OVERHEAD_S
        self._late_s = min(self._slow_s, IDLE_CORE_RATIOS[0] * planned_s)
        # A frame that is long enough to be judged by itself leaves the probe as a last resort.
        self._probe_after = WINDOW if self._late_s == self._slow_s else QUICKEST_OF
        self._ratios: deque[float] = deque(maxlen=WINDOW)  # 1 stands for any write that was on time
        self._suspicious = 0  # writes still to be measured closely
        self._doubt = 0.0  # slow writes, fading with each one that is on time
        self._stopwatch: Stopwatch | None = None
        self._slow_until = self._settled_until = 0.0
        self.late_in_a_row = 0
        self.ratio = 1.0

    def is_slow(self, now: float) -> bool:
        return now < self._slow_until

    def wants_probe(self, now: float) -> bool:
        return self.late_in_a_row >= self._probe_after and now >= self._settled_until

    def begin(self) -> float:
        if self._suspicious:
            self._stopwatch = Stopwatch()
            return self._stopwatch.began
        self._stopwatch = None
        return time.monotonic()

    def end(self, began: float) -> float:
        now = time.monotonic()
        if self._stopwatch:
            took_s, lost_s = self._stopwatch.stop()
            self._suspicious -= 1
            self.record(took_s - lost_s, now)
        took_s = now - began
        self.late_in_a_row = self.late_in_a_row + 1 if took_s > self._late_s else 0
        if took_s <= self._slow_s:
            self._doubt *= 0.9
        elif not self._suspicious and now >= self._slow_until - SETTLED_S:
            self._doubt += 1
            if self._doubt > 1.5:  # measuring closely costs, so one slow write is not enough
                self._suspicious, self._doubt = WINDOW, 0
        return now

    def record(self, net_s: float, now: float) -> None:
        """A write that was measured closely."""
        self._ratios.append(net_s / self._planned_s if net_s > self._slow_s else 1)
        if self._ratios[-1] == 1:
            return
        self._suspicious = WINDOW
        latest = list(self._ratios)[-QUICKEST_OF:]
        typical = sorted(r for r in self._ratios if IDLE_CORE_RATIOS[0] < r < IDLE_CORE_RATIOS[1])
        if len(latest) == QUICKEST_OF and min(latest) > 1:
            self.settle(min(latest), now)
        elif len(typical) >= FAIR_SHARE * WINDOW:
            self.settle(typical[len(typical) // 2], now)

    def settle(self, slow_ratio: float | None, now: float, is_sure: bool = True) -> None:
        """A verdict, of the watch's own or from a probe. None stands for a clock on time."""
        self._settled_until = now + (SETTLED_S if is_sure else UNSURE_S)
        if slow_ratio:
            self.ratio, self._slow_until, self._suspicious = slow_ratio, now + REMEMBER_S, 0
            self._ratios.clear()
