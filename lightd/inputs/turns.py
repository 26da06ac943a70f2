"""How a sender that never pauses shares the event loop with the others, and with the strips."""

import time
from typing import ClassVar

TURN_S = 0.0003  # then every other sender gets a turn
_BREATH_S = 0.0001
_FREE_OVERRUNS = 8  # a burst, such as a frame for each strip on a slow Pi, is no flood
_SHORTEST_REST_S = 0.002  # the loop's timers cannot keep a much shorter one
_REST_PER_WORK = 3


def give_way() -> None:
    """After a full turn. Sleeping is the only sure way to pass the GIL to an output thread.

    The loop's own system calls are over before that thread has woken, so it would lose the race
    for the GIL again and again.
    """
    time.sleep(_BREATH_S)


class Pace:
    """Makes floods sit out between turns: the longer, the more of them and the slower they are."""

    _floods: ClassVar[set["Pace"]] = set()

    def __init__(self) -> None:
        self._overruns = 0

    def overran(self, took_s: float) -> float:
        """A turn ended with work left. Gives the time to wait before the next."""
        self._overruns += 1
        if self._overruns <= _FREE_OVERRUNS:
            return 0
        self._floods.add(self)
        rest_s = _REST_PER_WORK * took_s * len(self._floods)
        return rest_s if rest_s > _SHORTEST_REST_S else 0

    def caught_up(self) -> None:
        self._overruns = 0
        self._floods.discard(self)
