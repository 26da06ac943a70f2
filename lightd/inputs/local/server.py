"""The server admits the socket's clients."""

import socket

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.accept import Acceptor
from lightd.inputs.local.connection import Connection
from lightd.inputs.local.outbox import encode_reply
from lightd.inputs.local.watch import Watches
from lightd.ops.hub import Hub
from lightd.protocol import MAX_CONNECTIONS


class Server:
    def __init__(self, listener: socket.socket, hub: Hub) -> None:
        self._hub = hub
        self._connections: set[Connection] = set()
        bugs.Part("the socket").run(self._open, listener)

    def close(self) -> None:
        self._acceptor.close()
        for connection in list(self._connections):
            connection.close()

    def _open(self, listener: socket.socket) -> None:
        self._watches = Watches(self._hub.picture)
        self._acceptor = Acceptor(listener, self._admit)

    def _admit(self, peer: socket.socket, address: object) -> None:
        if len(self._connections) < MAX_CONNECTIONS:
            share, on_close = self._acceptor.share, self._connections.discard
            self._connections.add(Connection(peer, self._hub, self._watches, share, on_close))
            return
        message = f"lightd already has {MAX_CONNECTIONS} connections, the most allowed; close some"
        self._acceptor.refuse(peer, encode_reply(LightdError("limit", message)))
