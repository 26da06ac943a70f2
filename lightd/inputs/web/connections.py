"""The web port's TCP connections: how many there may be, and how much of the loop they get."""

import asyncio
import contextlib
import json
import socket

from tornado.httpserver import HTTPServer
from tornado.web import Application

from lightd.inputs.accept import Acceptor
from lightd.inputs.door import Door
from lightd.inputs.web.turnstile import Stream, Turnstile

MAX_BODY_BYTES = 64 * 1024  # and of a WebSocket message
MAX_HEADER_BYTES = 16 * 1024
MAX_CONNECTIONS = 96
MAX_WEBSOCKETS = 32  # fewer than the above, so that a newcomer can always be given room
SILENCE_S = 30  # for a request's headers to come, and again for its body
_SEND_BUFFER_BYTES = 64 * 1024  # more would only hold old pictures for a slow browser
# A phone that has left the network never says goodbye. The kernel finds out within a minute.
_TCP_OPTIONS = {"NODELAY": 1, "KEEPIDLE": 30, "KEEPINTVL": 10, "USER_TIMEOUT": 60_000}


class Connections:
    def __init__(self, listener: socket.socket, application: Application, door: Door) -> None:
        self._loop, self._door = asyncio.get_running_loop(), door
        self._http = HTTPServer(
            application,
            max_header_size=MAX_HEADER_BYTES,
            max_body_size=MAX_BODY_BYTES,
            idle_connection_timeout=SILENCE_S,
            body_timeout=SILENCE_S,
        )
        self._turnstile = Turnstile()
        self._streams: list[Stream] = []
        self._acceptor = Acceptor(listener, self._take)

    def open_streams(self) -> list[Stream]:
        self._streams = [stream for stream in self._streams if stream.is_alive]
        return self._streams

    def close(self) -> None:
        self._acceptor.close()
        for stream in self._streams:
            self._loop.call_soon(stream.drop)  # one of them may be about to answer a `reload`

    def _take(self, peer: socket.socket, address: tuple[str, int]) -> None:
        if not self._door.admits(address[0]):
            self._refuse(peer, f"{address[0]} may not use these lights; add it to `allow` in [web]")
            return
        if len(streams := self.open_streams()) >= MAX_CONNECTIONS:
            min(streams, key=lambda it: (it.is_websocket, it.heard_at)).drop()
            self._door.reject(address[0], f"over {MAX_CONNECTIONS} connections; closed an idle one")
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _TCP_OPTIONS.items():
            if option := getattr(socket, f"TCP_{name}", None):
                with contextlib.suppress(OSError):
                    peer.setsockopt(socket.IPPROTO_TCP, option, value)
        streams.append(stream := Stream(peer, self._turnstile, 4 * MAX_BODY_BYTES))
        self._http.handle_stream(stream, address)

    def _refuse(self, peer: socket.socket, message: str) -> None:
        """Nothing that a stranger sends is read."""
        body = json.dumps({"ok": False, "error": "forbidden", "message": message})
        head = "HTTP/1.1 403 Forbidden\r\nContent-Type: application/json\r\nConnection: close"
        self._acceptor.refuse(peer, f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode())
