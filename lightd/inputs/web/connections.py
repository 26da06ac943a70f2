"""The web port's TCP connections: how many there may be, and how much of the loop they get."""

import asyncio
import contextlib
import json
import socket
import time
from collections.abc import Awaitable
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.iostream import IOStream
from tornado.web import Application

from lightd.inputs.accept import Acceptor
from lightd.inputs.turns import Share
from lightd.inputs.web.guard import Door

MAX_BODY_BYTES = 64 * 1024  # and of a WebSocket message
MAX_HEADER_BYTES = 16 * 1024
MAX_CONNECTIONS = 96
MAX_WEBSOCKETS = 32  # fewer than the above, so that a newcomer can always be given room
SILENCE_S = 30  # for a request's headers to come, and again for its body
_LINGER_S = 0.5  # closing on an unread request would reset the connection, and lose the refusal
_SEND_BUFFER_BYTES = 64 * 1024  # more would only hold old pictures for a slow browser
# A phone that has left the network never says goodbye. The kernel finds out within a minute.
_TCP_OPTIONS = {"NODELAY": 1, "KEEPIDLE": 30, "KEEPINTVL": 10, "USER_TIMEOUT": 60_000}


class Turnstile:
    """All connections together are one sender: they act on what they read one at a time."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._lock, self._share = asyncio.Lock(), Share()
        self._waiting = 0

    async def wait(self) -> None:
        self._waiting += 1
        try:
            await self._lock.acquire()
        finally:
            self._waiting -= 1
        # Tornado takes up to three rounds of the loop to get from a read to its handler.
        self._loop.call_soon(self._count, time.monotonic(), 3)

    def _count(self, began: float, rounds: int) -> None:
        if rounds > 1:
            self._loop.call_soon(self._count, began, rounds - 1)
        elif rest_s := self._share.spend(began, time.monotonic(), self._waiting > 0):
            self._loop.call_later(rest_s, self._lock.release)
        else:
            self._lock.release()


class Stream(IOStream):
    """Every read waits for its turn, so that no flood gets past: not even one of ping frames."""

    def __init__(self, peer: socket.socket, turnstile: Turnstile) -> None:
        super().__init__(peer, max_buffer_size=4 * MAX_BODY_BYTES, read_chunk_size=16 * 1024)
        self.heard_at = time.monotonic()
        self.is_websocket = False
        self._turnstile = turnstile

    def read_bytes(self, *args: Any, **keys: Any) -> Awaitable[bytes]:
        return self._in_turn(super().read_bytes(*args, **keys))

    def read_until_regex(self, *args: Any, **keys: Any) -> Awaitable[bytes]:
        return self._in_turn(super().read_until_regex(*args, **keys))

    async def _in_turn(self, reading: Awaitable[bytes]) -> bytes:
        data = await reading
        self.heard_at = time.monotonic()
        await self._turnstile.wait()
        return data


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
        self._refused: set[socket.socket] = set()
        self._acceptor = Acceptor(listener, self._take)

    def open_streams(self) -> list[Stream]:
        self._streams = [stream for stream in self._streams if not stream.closed()]
        return self._streams

    def close(self) -> None:
        self._acceptor.close()
        for stream in self._streams:
            self._loop.call_soon(stream.close)  # one of them may be about to answer a `reload`

    def _take(self, peer: socket.socket, address: tuple[str, int]) -> None:
        if not self._door.admits(address[0]):
            self._refuse(peer, f"{address[0]} may not use these lights; add it to `allow` in [web]")
            return
        if len(streams := self.open_streams()) >= MAX_CONNECTIONS:
            min(streams, key=lambda it: (it.is_websocket, it.heard_at)).close()
            self._door.reject(address[0], f"over {MAX_CONNECTIONS} connections; closed an idle one")
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        peer.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _TCP_OPTIONS.items():
            if option := getattr(socket, f"TCP_{name}", None):
                with contextlib.suppress(OSError):
                    peer.setsockopt(socket.IPPROTO_TCP, option, value)
        streams.append(stream := Stream(peer, self._turnstile))
        self._http.handle_stream(stream, address)

    def _refuse(self, peer: socket.socket, message: str) -> None:
        """Nothing that a stranger sends is read."""
        body = json.dumps({"ok": False, "error": "forbidden", "message": message})
        head = "HTTP/1.1 403 Forbidden\r\nContent-Type: application/json\r\nConnection: close"
        with contextlib.suppress(OSError):
            peer.send(f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode())
            peer.shutdown(socket.SHUT_WR)
        if len(self._refused) < MAX_CONNECTIONS:
            self._refused.add(peer)
            self._loop.call_later(_LINGER_S, self._dismiss, peer)
        else:
            peer.close()

    def _dismiss(self, peer: socket.socket) -> None:
        self._refused.discard(peer)
        peer.close()
