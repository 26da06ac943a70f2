"""An alarm calls one function at the earliest of the times that it has been given."""

import asyncio
import contextvars
import math
from collections.abc import Callable


class Alarm:
    """Times are those of `time.monotonic`. Once it has rung, it is unset.

    A deadline that keeps moving later costs nothing: the alarm rings early, and its function sets
    it again.
    """

    def __init__(self, ring: Callable[[], object]) -> None:
        self.at = math.inf
        self._ring, self._loop = ring, asyncio.get_running_loop()
        self._context = contextvars.copy_context()  # its maker's, whoever sets it
        self._timer: asyncio.TimerHandle | None = None

    def by(self, when: float) -> None:
        """Ring at this time, unless it is set to ring sooner."""
        if when < self.at:
            self.cancel()
            self.at = when
            self._timer = self._loop.call_at(max(when, 0), self._go_off, context=self._context)

    def within(self, seconds: float) -> None:
        self.by(self._loop.time() + seconds)

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
        self.at, self._timer = math.inf, None

    def _go_off(self) -> None:
        self.at, self._timer = math.inf, None
        self._ring()
