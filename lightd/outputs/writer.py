"""A bus's thread. It writes finished frames, says when it did, and knows nothing else."""

import functools
import os
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable

import numpy as np

from lightd.devices.spi import Bus
from lightd.errors import DeviceError
from lightd.outputs.clockguard import ClockGuard, SlowClockError
from lightd.outputs.clockwatch import ClockWatch
from lightd.plan import StripPlan


class Job:
    """The loop says what to do, and the thread fills in the rest, `ended` last of all."""

    reopen = False
    # Waking the loop is much of a frame's cost, so it is woken only when it has asked to be.
    ring_at_start = ring_at_end = False
    started = False
    began = ended = 0.0
    error: OSError | DeviceError | None = None

    def __init__(self, wire: bytes, not_before: float = 0.0) -> None:
        self.wire = wire  # none: only see whether the clock is on time
        self.not_before = not_before


class Jobs:
    """A queue whose `put` lets go of the GIL as it wakes the thread.

    With a SimpleQueue the thread wakes, finds the GIL taken, and has to be woken once more.
    """

    def __init__(self) -> None:
        self._jobs: deque[Job | None] = deque()
        self._bell, self._idle = os.eventfd(0), False
        self.close = weakref.finalize(self, os.close, self._bell)

    def put(self, job: Job | None) -> None:
        self._jobs.append(job)
        if self._idle:
            os.eventfd_write(self._bell, 1)

    def get(self) -> Job | None:
        self._idle = True  # before looking, so that no `put` falls between
        while not self._jobs:
            os.eventfd_read(self._bell)
        self._idle = False
        return self._jobs.popleft()


class Writer:
    def __init__(
        self, plan: StripPlan, bus: Bus, guard: ClockGuard | None, ring: Callable[[], None]
    ) -> None:
        self.clock, self.guard = ClockWatch(plan.timing.wire_s), guard
        self.jobs = Jobs()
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
        if self._thread.is_alive():
            return False
        self.jobs.close()
        return True

    def write(self, job: Job, now: float) -> None:
        """On the thread, or once that has stopped."""
        guard, clock, ended = self.guard, self.clock, 0.0
        try:
            if job.reopen:
                self._bus.reopen()
            if guard and (
                guard.wants_probe(now) or (clock.late_in_a_row and clock.wants_probe(now))
            ):
                self._probe(guard, now)
            if job.wire:
                self._frame[:] = job.wire
                job.began, job.started = clock.begin(), job.ring_at_start
                self._bus.send(self._ring if job.ring_at_start else None)
                ended = clock.end(job.began)
                if guard and guard.suspect and not clock.late_in_a_row:
                    guard.trust(ended)
                if self._timing.pause_s:
                    time.sleep(self._timing.pause_s)
        except (OSError, DeviceError) as error:
            job.error = error
        job.ended = ended or time.monotonic()

    def _probe(self, guard: ClockGuard, now: float) -> None:
        try:
            slow_ratio = guard.probe(self._bus)
        finally:
            self._prepare()
        self.clock.settle(slow_ratio, now, guard.is_sure)
        if slow_ratio is None:
            guard.trust(time.monotonic())
        elif guard.suspect:
            raise SlowClockError(slow_ratio)

    def _run(self) -> None:
        free_at = 0.0
        while job := self.jobs.get():
            if (now := time.monotonic()) < free_at or now < job.not_before:
                time.sleep(max(job.not_before, free_at) - now)
                now = time.monotonic()
            self.write(job, now)
            free_at = job.began + self._period_s
            if job.ring_at_end or job.error:
                self._ring()
