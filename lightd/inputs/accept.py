"""Takes connections from a listening socket, a few at a time so that other work gets its turn."""

import asyncio
import socket
from collections.abc import Callable
from typing import Any

from lightd.inputs.turns import give_way

_PER_TURN = 8
_RETRY_S = 0.5


class Acceptor:
    def __init__(self, listener: socket.socket, take: Callable[[socket.socket, Any], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._listener, self._take = listener, take
        self._retry: asyncio.TimerHandle | None = None
        listener.setblocking(False)
        self._listen()

    def close(self) -> None:
        if self._retry:
            self._retry.cancel()
        self._loop.remove_reader(self._listener.fileno())

    def _listen(self) -> None:
        self._loop.add_reader(self._listener.fileno(), self._accept)

    def _accept(self) -> None:
        for _ in range(_PER_TURN):
            try:
                peer, address = self._listener.accept()
            except (BlockingIOError, ConnectionError):
                return
            except OSError:  # out of descriptors: the connection stays queued, so do not spin on it
                self.close()
                self._retry = self._loop.call_later(_RETRY_S, self._listen)
                return
            peer.setblocking(False)
            self._take(peer, address)
        give_way()
