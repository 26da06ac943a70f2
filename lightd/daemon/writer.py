"""A bus's thread. It writes finished frames, says when it did, and knows nothing else."""

import functools
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lightd.daemon.clockguard import ClockGuard, SlowClockError
from lightd.daemon.clockwatch import ClockWatch
from lightd.devices.spi import Bus
from lightd.errors import DeviceError
from lightd.plan import StripPlan


class Job(NamedTuple):
    wire: bytes  # none: only see whether the clock is on time
    not_before: float = 0.0
    reopen: bool = False
    # Waking the loop is much of a frame's cost, so it is woken only when it has asked to be.
    ring_at_start: bool = False
    ring_at_end: bool = False


class Report(NamedTuple):
    began: float
    ended: float | None = None  # None while it is on the wire
    error: OSError | DeviceError | None = None


class Writer:
    def __init__(
        self, plan: StripPlan, bus: Bus, guard: ClockGuard | None, ring: Callable[[], None]
    ) -> None:
        self.clock, self.guard = ClockWatch(plan.timing.wire_s), guard
        self.reports: deque[Report] = deque()
        self.jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._bus, self._ring = bus, ring
        self._timing, self._period_s = plan.timing, 1 / plan.max_fps
        frame = np.zeros(plan.timing.frame_bytes, np.uint8)
        self._frame = frame.data
        self._prepare = functools.partial(
            bus.prepare, plan.config.device, frame, plan.timing.request_hz, plan.timing.split
        )
        self._prepare()
        self._thread = threading.Thread(target=self._run, name=f"spi{plan.config.bus}", daemon=True)
        self._thread.start()

    def stop(self) -> bool:
        """After the jobs that it has. False if it is stuck in the kernel, and so has the bus."""
        self.jobs.put(None)
        self._thread.join(3 + 6 * self._timing.wire_s)
        return not self._thread.is_alive()

    def write(self, job: Job) -> Report:
        """On the thread, or once that has stopped."""
        guard = self.guard
        try:
            if job.reopen:
                self._bus.reopen()
            if guard and (guard.suspect or self.clock.late_in_a_row):
                self._check_clock(guard)
            if not job.wire:
                return Report(now := time.monotonic(), now)
            self._frame[:] = job.wire
            began = self.clock.begin()
            self._bus.send(self._tell_start if job.ring_at_start else None)
            ended = self.clock.end(began)
        except (OSError, DeviceError) as error:
            return Report(now := time.monotonic(), now, error)
        if guard and guard.suspect and not self.clock.late_in_a_row:
            guard.trust(ended)
        if self._timing.pause_s:
            time.sleep(self._timing.pause_s)
        return Report(began, ended)

    def _check_clock(self, guard: ClockGuard) -> None:
        now = time.monotonic()
        if not (guard.wants_probe(now) or self.clock.wants_probe(now)):
            return
        try:
            slow_ratio = guard.probe(self._bus)
        finally:
            self._prepare()
        self.clock.settle(slow_ratio, now)
        if slow_ratio is None:
            guard.trust(time.monotonic())
        elif guard.suspect:
            raise SlowClockError(slow_ratio)

    def _tell_start(self) -> None:
        self.reports.append(Report(time.monotonic()))
        self._ring()

    def _run(self) -> None:
        free_at = 0.0
        while job := self.jobs.get():
            if (early_s := max(job.not_before, free_at) - time.monotonic()) > 0:
                time.sleep(early_s)
            self.reports.append(report := self.write(job))
            if job.wire:
                free_at = report.began + self._period_s
            if job.ring_at_end or report.error:
                self._ring()
