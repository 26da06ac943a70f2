"""Speaks the socket protocol: requests, their replies, and refusals that come late."""

from __future__ import annotations

import json
import os
import select
import socket

from lightd import protocol
from lightd.client.locate import connect
from lightd.errors import LightdError

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    Message = dict[str, Any]


class Connection:
    """Connects at once, and again whenever a request finds the connection gone."""

    def __init__(self, path: str | None, timeout_s: float = 10) -> None:
        self.path = path or os.environ.get("LIGHTD_SOCKET")
        self.timeout_s = timeout_s
        self._socket: socket.socket | None = None
        self._received = bytearray()
        self._refusal: LightdError | None = None
        self._id = 0  # stays the same from call to call, which spares the daemon parsing
        self._awaiting = False
        self._connect()

    def call(self, request: Message, payload: bytes = b"") -> Message:
        """Send a request, and return its reply. Fields that are None are left out."""
        if self._awaiting:  # the last call was interrupted, and its reply may still come
            self._id += 1
        self._awaiting = True
        self._send(request | {"id": self._id}, payload)
        while True:
            reply = self._read_message()
            if reply.pop("id", None) == self._id:
                self._awaiting = False
                self._raise_refusal()
                if not reply["ok"]:
                    raise LightdError(reply["error"], reply["message"])
                return reply
            self._note_refusal(reply)

    def post(self, request: Message, payload: bytes) -> None:
        """Send a request that is answered only if refused. Raises any refusal that has come."""
        self._send(request, payload)
        self._collect_refusals()
        self._raise_refusal()

    def pictures(self) -> Iterator[bytes]:
        """What follows a `watch`, with no timeout. It ends in an error when the target goes."""
        self._connect().settimeout(None)
        while True:
            event = self._read_message()
            self._note_refusal(event)
            self._raise_refusal()
            size = event["bytes"]
            while len(self._received) < size:
                self._receive()
            yield bytes(self._received[:size])
            del self._received[:size]

    def close(self) -> None:
        """Wait until the daemon has handled all that was sent, and raise any refusal of it."""
        if self._socket:
            try:
                self._socket.shutdown(socket.SHUT_WR)
                while data := self._socket.recv(65536):
                    self._received += data
            except TimeoutError:
                raise self._timed_out() from None
            except OSError:
                pass
            self._collect_refusals()
            self.drop()
        self._raise_refusal()

    def drop(self) -> None:
        """Hang up at once."""
        self._received.clear()
        opened, self._socket = self._socket, None
        if opened:
            opened.close()

    def _send(self, request: Message, payload: bytes) -> None:
        given = {key: value for key, value in request.items() if value is not None}
        line = _encode(given).encode() + b"\n"
        if len(line) > protocol.MAX_LINE_BYTES or len(payload) > protocol.MAX_PAYLOAD_BYTES:
            raise LightdError("limit", "too large to send: 64 KiB of colors or 256 KiB of bytes")
        for _ in range(2):  # a request that was not sent whole had no effect, so it can go again
            try:
                self._connect().sendall(line + payload)
                return
            except TimeoutError:
                raise self._timed_out() from None
            except OSError:
                self._collect_refusals()
                self.drop()
            except BaseException:  # Ctrl-C, or whatever the program's signal handler raises
                self.drop()  # half a request may be on its way
                raise
        raise self._lost()

    def _connect(self) -> socket.socket:
        if self._socket is None:
            opened, self._poll = connect(self.path, self.timeout_s), select.poll()
            self._poll.register(opened, select.POLLIN)
            self._socket = opened  # last, so that an interruption leaves nothing half made
        return self._socket

    def _receive(self) -> None:
        try:
            data = self._connect().recv(65536)
        except TimeoutError:
            raise self._timed_out() from None
        except OSError:
            data = b""
        if not data:
            raise self._lost()
        self._received += data

    def _read_message(self) -> Message:
        while (end := self._received.find(b"\n")) < 0:
            self._receive()
        line = self._received[:end]
        del self._received[: end + 1]
        try:
            if isinstance(message := json.loads(line), dict) and {"ok", "event"} & message.keys():
                return message
        except ValueError:
            pass
        self.drop()
        raise LightdError(
            "unavailable", "what answers on that socket is not lightd; check its path"
        )

    def _collect_refusals(self) -> None:
        """Take in the replies that have already come, without waiting for any."""
        try:
            while self._socket and self._poll.poll(0) and (data := self._socket.recv(65536)):
                self._received += data
        except OSError:
            pass
        while b"\n" in self._received:
            self._note_refusal(self._read_message())

    def _note_refusal(self, reply: Message) -> None:
        if "error" in reply and self._refusal is None:
            self._refusal = LightdError(reply["error"], reply["message"])

    def _raise_refusal(self) -> None:
        refusal, self._refusal = self._refusal, None
        if refusal:
            raise refusal

    def _lost(self) -> LightdError:
        self.drop()
        refusal, self._refusal = self._refusal, None
        message = "lightd closed the connection: it stopped or is restarting. Try again"
        return refusal or LightdError("unavailable", message)

    def _timed_out(self) -> LightdError:
        self.drop()
        return LightdError(
            "unavailable",
            f"timed out: lightd did not answer in {self.timeout_s:g} s. See `journalctl -u lightd`",
        )


def _plain(value: Any) -> object:
    """For JSON: numpy's arrays and numbers, and bytes as a color."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, bytes | bytearray):
        return list(value)
    raise LightdError("bad_request", f"cannot send a {type(value).__name__}; use text or numbers")


_encode = json.JSONEncoder(separators=(",", ":"), default=_plain).encode
