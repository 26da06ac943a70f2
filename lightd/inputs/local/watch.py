"""A watch sends a client what a target shows, whenever that changes."""

import heapq
import itertools
import select
import socket
import time
from collections.abc import Callable

import numpy as np

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.local.outbox import Outbox, encode_reply
from lightd.inputs.turns import Work
from lightd.layout import Layout
from lightd.protocol import encode

DEFAULT_FPS, MAX_FPS = 30, 120
LONGEST_PERIOD_S = 3600
MOST_OF_THE_LOOP = 0.2  # for all watches together; beyond that, their rates drop


def gaps(layout: Layout) -> list[int]:
    """The pixels of a frame that have no LED."""
    missing = np.ones(layout.pixels, np.bool_)
    for part in layout.parts:
        missing[part.pixels] = False
    return [int(pixel) for pixel in np.flatnonzero(missing)]


class Watch:
    """One client's view of one target. A slow reader skips pictures."""

    def __init__(
        self, name: str, fps: float, outbox: Outbox, peer: socket.socket, on_end: Callable[[], None]
    ) -> None:
        self.name, self.period_s = name, min(1 / min(fps, MAX_FPS), LONGEST_PERIOD_S)
        self.look = bugs.guarded(self._look)
        self._outbox, self._on_end = outbox, on_end
        self._last: bytes | None = None
        self._hang_up = select.poll()  # of both directions, and not just the client's sending side
        self._hang_up.register(peer, 0)

    def _look(self, picture: Callable[[str], bytes]) -> None:
        try:
            if not self._outbox.size and (rgb := picture(self.name)) != self._last:
                event = {"event": "frame", "target": self.name, "format": "rgb", "bytes": len(rgb)}
                self._outbox.send(encode(event) + rgb)
                self._last = rgb
            goes_on = not self._hang_up.poll(0)
        except LightdError as error:  # a reload removed the target
            self._outbox.send(encode_reply(error))
            goes_on = False
        if not goes_on:
            self._on_end()


class Watches:
    """All clients' watches are one sender. They look on a timer, so a frame does nothing for them.

    Those of one target and rate come due together, and share its picture.
    """

    def __init__(self, picture: Callable[[str], bytes]) -> None:
        self._picture, self._work = picture, Work(self._look_once, MOST_OF_THE_LOOP)
        self._live: set[Watch] = set()
        self._queue: list[tuple[float, str, int, Watch]] = []  # a heap; ended ones linger in it
        self._numbers = itertools.count()
        self._known: tuple[float, str, bytes] = (0, "", b"")  # when due, which target, its picture

    def add(self, watch: Watch) -> None:
        self._live.add(watch)
        self._book(watch, time.monotonic())
        self._work.soon()

    def remove(self, watch: Watch) -> None:
        self._live.discard(watch)
        if len(self._queue) > 2 * len(self._live):
            self._queue = [entry for entry in self._queue if entry[-1] in self._live]
            heapq.heapify(self._queue)

    def _book(self, watch: Watch, due: float) -> None:
        heapq.heappush(self._queue, (due, watch.name, next(self._numbers), watch))

    def _look_once(self) -> bool:
        if not self._queue:
            return False
        if (due := self._queue[0][0]) > (now := time.monotonic()):
            self._work.by(due)
            return False

        def picture(name: str) -> bytes:
            if self._known[:2] != (due, name):
                self._known = due, name, self._picture(name)
            return self._known[2]

        watch = heapq.heappop(self._queue)[-1]
        if watch in self._live:
            self._book(watch, (now // watch.period_s + 1) * watch.period_s)
            watch.look(picture)
        return True
