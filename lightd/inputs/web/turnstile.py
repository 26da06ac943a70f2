"""The rule against floods, for tornado: all connections together are one sender.

They act on what they have read one at a time, in the order in which they came.
"""

import asyncio
import socket
import time
from collections import deque
from collections.abc import Awaitable
from typing import Any

from tornado.iostream import IOStream, StreamClosedError

from lightd.inputs.turns import Share

_ROUNDS = 3  # of the loop, that tornado takes to get from a read to its handler
_PRICE = 3  # a turn counts threefold: most of tornado's work lies outside the rounds that are timed
_READ_BYTES = 16 * 1024
_LAST_READS = 8  # after a hang-up: enough for a request or two that were sent just before it


class Turnstile:
    def __init__(self) -> None:
        self._loop, self._share = asyncio.get_running_loop(), Share()
        self._line: deque[asyncio.Future[None]] = deque()
        self._is_taken = False
        self._cost_s = 0.0  # CPU time of the turn that is under way

    def join(self) -> asyncio.Future[None]:
        """Done when it is the caller's turn. One that is done before that gives its place up."""
        self._line.append(turn := self._loop.create_future())
        if not self._is_taken:
            self._is_taken = True
            self._loop.call_soon(self._next)  # once the caller waits, so that its work is timed
        return turn

    def _next(self) -> None:
        while self._line and self._line[0].done():
            self._line.popleft()
        self._is_taken = bool(self._line)
        if self._line:
            self._cost_s = 0.0
            self._loop.call_soon(self._start_watch, _ROUNDS)
            self._line.popleft().set_result(None)
            self._loop.call_soon(self._stop_watch, _ROUNDS)

    def _start_watch(self, rounds: int) -> None:
        """The loop keeps callbacks in order. So what lies between these two in one round has been
        set off by the turn, and frames and other senders are not charged to it.
        """
        if rounds > 1:
            self._loop.call_soon(self._start_watch, rounds - 1)
        self._cost_s -= time.thread_time()

    def _stop_watch(self, rounds: int) -> None:
        self._cost_s += time.thread_time()
        if rounds > 1:
            self._loop.call_soon(self._stop_watch, rounds - 1)
            return
        began = time.monotonic() - self._cost_s
        ended = began + _PRICE * self._cost_s
        if rest_s := self._share.spend(began, ended, bool(self._line)):
            self._loop.call_at(ended + rest_s, self._next)
        else:
            self._next()


class Stream(IOStream):
    """Every read waits for its turn, so that no flood gets past: not even one of ping frames."""

    def __init__(self, peer: socket.socket, turnstile: Turnstile, buffer_bytes: int) -> None:
        super().__init__(peer, max_buffer_size=buffer_bytes, read_chunk_size=_READ_BYTES)
        self.heard_at = time.monotonic()
        self.is_websocket = False
        self._turnstile = turnstile
        self._turn: asyncio.Future[None] | None = None
        self._last_reads = _LAST_READS

    @property
    def is_alive(self) -> bool:
        """A closed one may still have work waiting."""
        return not self.closed() or bool(self._turn and not self._turn.done())

    def drop(self) -> None:
        """Close it, and act on nothing more that it sent."""
        self.close()
        self._last_reads = 0
        if self._turn and not self._turn.done():
            self._turn.set_result(None)

    def read_bytes(self, *args: Any, **keys: Any) -> Awaitable[bytes]:
        return self._in_turn(super().read_bytes(*args, **keys))

    def read_until(self, *args: Any, **keys: Any) -> Awaitable[bytes]:
        return self._in_turn(super().read_until(*args, **keys))

    def read_until_regex(self, *args: Any, **keys: Any) -> Awaitable[bytes]:
        return self._in_turn(super().read_until_regex(*args, **keys))

    async def _in_turn(self, reading: Awaitable[bytes]) -> bytes:
        data = await reading
        if self.writing():  # one who takes no answers gets no more made
            await self.write(b"")
        self.heard_at, self._turn = time.monotonic(), self._turnstile.join()
        await self._turn
        self._last_reads -= self.closed()
        if self._last_reads < 0:
            raise StreamClosedError
        return data
