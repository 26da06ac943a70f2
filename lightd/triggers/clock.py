"""The clock gives the time of day, and tells when that steps, as it does on reaching a time server.

A wait is timed by the event loop, which a step leaves alone. So whoever waits for a time of day
listens here, and works the wait out again.
"""

import asyncio
import contextlib
import ctypes
import os
import time
from collections.abc import Callable

_TFD_TIMER_ABSTIME, _TFD_TIMER_CANCEL_ON_SET = 1, 2
_NEVER = 2**33 if ctypes.sizeof(ctypes.c_long) > 4 else 2**31 - 1


class Clock:
    """The kernel cancels a timerfd at each step. Python has no call for one before 3.13."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[], None]] = []
        self._timer = -1

    def now(self) -> float:
        time.tzset()  # the zone may have been changed
        return time.time()

    def listen(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Gives what ends this."""
        if not self._listeners:
            self._timer = _open_timer()
            asyncio.get_running_loop().add_reader(self._timer, self._read)
        self._listeners.append(listener)
        return lambda: self._forget(listener)

    def stepped(self) -> None:
        for listener in self._listeners:
            listener()

    def _read(self) -> None:
        with contextlib.suppress(OSError):  # ECANCELED is the news; the timer then listens on
            os.read(self._timer, 8)
        self.stepped()

    def _forget(self, listener: Callable[[], None]) -> None:
        self._listeners.remove(listener)
        if not self._listeners:
            asyncio.get_running_loop().remove_reader(self._timer)
            os.close(self._timer)


def _open_timer() -> int:
    libc = ctypes.CDLL(None, use_errno=True)
    timer: int = libc.timerfd_create(time.CLOCK_REALTIME, os.O_NONBLOCK | os.O_CLOEXEC)
    interval_and_value = (ctypes.c_long * 4)(0, 0, _NEVER, 0)
    flags = _TFD_TIMER_ABSTIME | _TFD_TIMER_CANCEL_ON_SET
    if timer < 0 or libc.timerfd_settime(timer, flags, interval_and_value, None) < 0:
        raise OSError(ctypes.get_errno(), "cannot watch the clock for steps")
    return timer
