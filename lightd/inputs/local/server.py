"""Admits the socket's clients."""

import asyncio
import contextlib
import socket

from lightd.errors import LightdError
from lightd.inputs.accept import Acceptor
from lightd.inputs.local.connection import Connection
from lightd.inputs.local.outbox import encode_reply
from lightd.ops.hub import Hub
from lightd.protocol import MAX_CONNECTIONS

_REFUSAL_LINGER_S = 1  # so that the client's first write does not fail before it reads why


class Server:
    def __init__(self, listener: socket.socket, hub: Hub) -> None:
        self._hub = hub
        self._connections: set[Connection] = set()
        self._refused: set[socket.socket] = set()
        self._acceptor = Acceptor(listener, self._admit)

    def close(self) -> None:
        self._acceptor.close()
        for connection in list(self._connections):
            connection.close()

    def _admit(self, peer: socket.socket, address: object) -> None:
        if len(self._connections) < MAX_CONNECTIONS:
            self._connections.add(Connection(peer, self._hub, self._connections.discard))
            return
        message = f"lightd already has {MAX_CONNECTIONS} connections, the most allowed; close some"
        with contextlib.suppress(OSError):
            peer.send(encode_reply(LightdError("limit", message)))
            peer.shutdown(socket.SHUT_WR)
        if len(self._refused) < MAX_CONNECTIONS:
            self._refused.add(peer)
            asyncio.get_running_loop().call_later(_REFUSAL_LINGER_S, self._dismiss, peer)
        else:
            peer.close()

    def _dismiss(self, peer: socket.socket) -> None:
        self._refused.discard(peer)
        peer.close()
