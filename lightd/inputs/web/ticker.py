"""A ticker runs rounds of work for the browsers, such as a push to each, when it is asked to."""

import math
import time
from collections.abc import Callable, Generator

from lightd.inputs.turns import Work

# Of the loop. On a slow Pi or a large config, the rate drops and the lights keep theirs.
SHARE = 0.08

Round = Generator[None, None, bool]
"""Work that may be long. It yields after each short piece, so that the strips get their turns."""


class Ticker:
    """Rounds begin at least `gap_s` apart. Each says whether another is wanted in `every_s`."""

    def __init__(self, work: Callable[[], bool | Round], gap_s: float, every_s: float = 0) -> None:
        self._begin, self._gap_s, self._every_s = work, gap_s, every_s
        self._work = Work(self._step, most=SHARE)
        self._round: bool | Round = False
        self._began, self._due = -math.inf, math.inf

    def soon(self) -> None:
        self._run_by(0)

    def cancel(self) -> None:
        self._work.cancel()
        self._round, self._due = False, math.inf

    def _run_by(self, when: float) -> None:
        self._due = min(self._due, max(when, self._began + self._gap_s))
        self._work.by(self._due)

    def _step(self) -> bool:
        if isinstance(self._round, bool):
            self._began, self._due = time.monotonic(), math.inf
            self._round = self._begin()
        if not isinstance(self._round, bool):
            try:
                next(self._round)
                return True
            except StopIteration as end:
                self._round = end.value
        self._run_by(self._began + self._every_s if self._round else math.inf)
        return False
