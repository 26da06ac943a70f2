"""A writer is one output's thread. It writes finished frames, and says when it did."""

import os
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable

from lightd.errors import DeviceError
from lightd.outputs.output import Output

Failure = OSError | DeviceError


class Job:
    """The loop says what to do, and the thread fills in the rest, `ended` last of all."""

    reopen = False
    is_paced = True  # it waits out the strip's `max_fps`
    # Waking the loop is much of a frame's cost, so it is woken only when it has asked to be.
    ring_at_start = ring_at_end = False
    started = in_doubt = False
    began = ended = 0.0
    error: Failure | None = None

    def __init__(self, wire: bytes, not_before: float = 0.0) -> None:
        self.wire = wire  # none: only check the output
        self.not_before = not_before


class Jobs:
    """A queue whose `put` lets go of the GIL as it wakes the thread.

    With a SimpleQueue the thread wakes, finds the GIL taken, and has to be woken once more.
    """

    def __init__(self) -> None:
        self._jobs: deque[Job | None] = deque()
        self._bell, self._idle = os.eventfd(0), False
        self.close = weakref.finalize(self, os.close, self._bell)

    def __len__(self) -> int:
        return len(self._jobs)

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
    """It lasts as long as its output, while a reload may hand it from one strip to the next."""

    def __init__(self, output: Output, ring: Callable[[], None]) -> None:
        self.output, self.jobs, self._ring = output, Jobs(), ring
        self.period_s = 0.0  # the least from one paced job to the next
        self.hung: Job | None = None  # the last that it had when it stopped answering
        self._job = Job(b"")  # the one in hand
        name = f"output {output.plan.config.key}"
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    @property
    def is_hung(self) -> bool:
        return bool(self.hung and not self.hung.ended)

    def wait_for(self, job: Job) -> None:
        """Or until it must have hung."""
        until = time.monotonic() + 3 + 9 * self.output.plan.timing.wire_s
        while not job.ended and self._thread.is_alive() and time.monotonic() < until:
            time.sleep(0.001)
        if not self._thread.is_alive():  # a bug has ended it, and the strip should still go dark
            self._job.ended = time.monotonic()
            self.jobs.put(None)
            self._run()

    def close(self) -> None:
        """A thread that hangs in the kernel is left behind."""
        self.jobs.put(None)
        if not self.is_hung:
            self._thread.join()
            self.jobs.close()

    def _run(self) -> None:
        output, free_at = self.output, 0.0
        while job := self.jobs.get():
            if ((now := time.monotonic()) < free_at or now < job.not_before) and job.is_paced:
                time.sleep(max(job.not_before, free_at) - now)
            self._job = job
            try:
                if job.reopen:
                    output.reopen()
                if wire := job.wire:  # read once, since the loop empties a job that it gives up
                    job.began = output.write(wire, self._start if job.ring_at_start else None)
                    free_at = job.began + self.period_s
                else:
                    output.check()
                job.in_doubt = output.in_doubt
            except (OSError, DeviceError) as error:
                job.error = error.with_traceback(None)
            job.ended = time.monotonic()
            if job.ring_at_end or job.error:
                self._ring()

    def _start(self) -> None:
        self._job.began, self._job.started = time.monotonic(), True
        self._ring()
