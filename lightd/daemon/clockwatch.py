"""Notices a slow SPI clock from how long writes take.

A write blocks for its time on the wire, so a slowed core clock shows as writes that take 1.6 to
2.5 times as long as planned. A busy machine stretches them too. So once writes look slow, the
next ones are measured net of the time that this process spent running or waiting for a CPU.
"""

import time
from collections import deque

WINDOW = 40  # writes
QUICKEST_OF = 8
IDLE_CORE_RATIOS = (1.5, 2.9)
FAIR_SHARE = 0.25
REMEMBER_S = 60  # a moving clock comes and goes, and the warning should not


class ClockWatch:
    def __init__(self, planned_s: float) -> None:
        self._planned_s = planned_s
        self._slow_s = 1.25 * planned_s + 0.0003  # beyond any overhead of starting a transfer
        self._ratios: deque[float] = deque(maxlen=WINDOW)  # 1 stands for any write that was on time
        self._suspicious = 0  # writes still to be measured closely
        self._doubt = 0.0  # late writes, fading with each one that is on time
        self._lost_before: float | None = None
        self._slow_until = 0.0
        self.ratio = 1.0

    def is_slow(self, now: float) -> bool:
        return now < self._slow_until

    def begin(self) -> float:
        self._lost_before = _lost_s() if self._suspicious else None
        return time.monotonic()

    def end(self, began: float) -> float:
        now = time.monotonic()
        if self._lost_before is not None:
            self._suspicious -= 1
            self.record(now - began - (_lost_s() - self._lost_before), now)
        elif now - began > self._slow_s:
            self._doubt += 1
            if self._doubt > 1.5:  # measuring closely costs, so one late write is not enough
                self._suspicious, self._doubt = WINDOW, 0
        else:
            self._doubt *= 0.9
        return now

    def record(self, took_s: float, now: float) -> None:
        self._ratios.append(took_s / self._planned_s if took_s > self._slow_s else 1)
        if self._ratios[-1] == 1:
            return
        self._suspicious = WINDOW
        latest = list(self._ratios)[-QUICKEST_OF:]
        typical = sorted(r for r in self._ratios if IDLE_CORE_RATIOS[0] < r < IDLE_CORE_RATIOS[1])
        if len(latest) == QUICKEST_OF and min(latest) > 1:
            self.ratio, self._slow_until = min(latest), now + REMEMBER_S
        elif len(typical) >= FAIR_SHARE * WINDOW:
            self.ratio, self._slow_until = typical[len(typical) // 2], now + REMEMBER_S


def _lost_s() -> float:
    """CPU time, and time queued for a CPU: of this thread, and of the one that may hold the GIL."""
    queued_ns = 0
    for path in ("/proc/thread-self/schedstat", "/proc/self/schedstat"):
        try:
            with open(path, "rb", buffering=0) as file:
                queued_ns += int(file.read(128).split()[1])
        except (OSError, IndexError, ValueError):
            continue
    return time.process_time() + queued_ns / 1e9
