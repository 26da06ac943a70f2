"""Takes connections from a listening socket, in turn with all other work."""

import socket
from collections.abc import Callable
from typing import Any

from lightd.inputs.turns import Turns

_RETRY_S = 0.5


class Acceptor:
    def __init__(self, listener: socket.socket, take: Callable[[socket.socket, Any], None]) -> None:
        self._listener, self._take = listener, take
        listener.setblocking(False)
        self._turns = Turns(listener.fileno(), self._accept)

    def close(self) -> None:
        self._turns.pause()

    def _accept(self) -> bool:
        try:
            peer, address = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return False
        except OSError:  # out of descriptors: the connection stays queued, so do not spin on it
            self._turns.resume(_RETRY_S)
            return False
        peer.setblocking(False)
        self._take(peer, address)
        return True
