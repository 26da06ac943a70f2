"""Whether a strip's bus is failing, in words for its users, and when to try it again."""

import logging

from lightd.errors import LightdError
from lightd.outputs.clockguard import SlowClockError
from lightd.outputs.pacing import Retry
from lightd.outputs.writer import Job
from lightd.plan import StripPlan
from lightd.text import quoted

log = logging.getLogger(__name__)


class Fault:
    def __init__(self, plan: StripPlan) -> None:
        self._strip, self._device = f"strip {quoted(plan.name)}", plan.config.device
        self.clear()

    def clear(self) -> None:
        self.error: LightdError | None = None
        self.is_slow_clock = False
        self.retry = Retry()

    def may_try(self, now: float, someone_waits: bool) -> bool:
        """A clock changes from one moment to the next, so there whoever waits gets a new try."""
        return now >= self.retry.at or (self.is_slow_clock and someone_waits)

    def note(self, job: Job) -> None:
        if job.error:
            cause = str(job.error)
            if isinstance(job.error, OSError):
                cause = f"writing to {self._device} failed: {job.error.strerror}. See `dmesg`"
            message = f"{self._strip}: {cause}; lightd keeps trying"
            if not self.error:
                log.error("%s", message)
            self.error = LightdError("device", message)
            self.is_slow_clock = isinstance(job.error, SlowClockError)
            self.retry.fail(job.ended)
        elif self.error:
            log.warning("%s has recovered and works again", self._strip)
            self.clear()
