"""Runs a piece of work for the browsers when it is asked for, but never so often that it hurts."""

import asyncio
import math
import time
from collections.abc import Callable

REST_PER_WORK = 12  # so on a slow Pi or a large config, the rate drops and the lights keep theirs


class Ticker:
    """`work` says whether it wants to run again in `every_s`. Otherwise no timer is left."""

    def __init__(self, work: Callable[[], bool], gap_s: float, every_s: float = 0) -> None:
        self._loop = asyncio.get_running_loop()
        self._work, self._gap_s, self._every_s = work, gap_s, every_s
        self._rested_at = -math.inf
        self._timer: asyncio.TimerHandle | None = None

    def soon(self) -> None:
        self._run_at(self._loop.time())

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _run_at(self, when: float) -> None:
        when = max(when, self._rested_at)
        if not self._timer or when < self._timer.when():
            self.cancel()
            self._timer = self._loop.call_at(when, self._run)

    def _run(self) -> None:
        self._timer, began, cpu_s = None, self._loop.time(), time.thread_time()
        again = self._work()
        self._rested_at = began + max(self._gap_s, REST_PER_WORK * (time.thread_time() - cpu_s))
        if again:
            self._run_at(began + self._every_s)
