"""An acceptor takes connections from a listening socket, in turn with all other work."""

import asyncio
import contextlib
import socket
from collections.abc import Callable
from typing import Any

from lightd.inputs.turns import Reader

_RETRY_S = 0.5
_LINGER_S, _MOST_LINGERING = 1, 128


class Acceptor:
    def __init__(self, listener: socket.socket, take: Callable[[socket.socket, Any], None]) -> None:
        self._listener, self._take = listener, take
        self._refused: set[socket.socket] = set()
        listener.setblocking(False)
        self._turns = Reader(listener.fileno(), self._accept)
        self.share = self._turns.share

    def close(self) -> None:
        self._turns.pause()

    def refuse(self, peer: socket.socket, reason: bytes) -> None:
        """Closing at once would fail the peer's first write, before it has read the reason."""
        with contextlib.suppress(OSError):
            peer.send(reason)
            peer.shutdown(socket.SHUT_WR)
        if len(self._refused) < _MOST_LINGERING:
            self._refused.add(peer)
            asyncio.get_running_loop().call_later(_LINGER_S, self._dismiss, peer)
        else:
            peer.close()

    def _dismiss(self, peer: socket.socket) -> None:
        self._refused.discard(peer)
        peer.close()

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
