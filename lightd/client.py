"""The Python client. Standard library only, and quick to import: commands on a Pi Zero use it."""

from __future__ import annotations

import json
import os
import select
import socket
import time

from lightd import protocol
from lightd.errors import LightdError

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any, Self

    Message = dict[str, Any]


class Client:
    """A connection to lightd, for use by one thread at a time.

    A refusal raises LightdError. One for a frame sent without `wait` is raised by a later call,
    which still takes effect, or by `close`. After the daemon restarts, the next call reconnects.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, timeout: float = 10) -> None:
        self._path = os.fspath(path) if path else os.environ.get("LIGHTD_SOCKET")
        self._timeout = timeout
        self._socket: socket.socket | None = None
        self._received = bytearray()
        self._refusal: LightdError | None = None
        self._id = 0  # stays the same from call to call, which spares the daemon parsing
        self._awaiting = False
        self._connect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if kind is None:
            self.close()
        else:
            self._drop()

    def frame(
        self,
        pixels: Any,
        *,
        target: str | None = None,
        format: str | None = None,
        offset: int | None = None,
        linear: bool | None = None,
        wait: bool = False,
        layer: str | None = None,
        priority: int | None = None,
        ttl_s: float | None = None,
        release_on_close: bool | None = None,
    ) -> bool | None:
        """Send bytes, a uint8 array of shape (n, 3), (n, 4) or (h, w, 3), or a list of colors.

        With `wait`, returns once the frame has left the wire (True) or never will (False).
        """
        request, payload = _frame_fields(pixels, format)
        request.update(op="frame", target=target, offset=offset, linear=linear, layer=layer)
        request.update(priority=priority, ttl_s=ttl_s, release_on_close=release_on_close)
        if wait:
            return bool(self._call(payload, wait=True, **request)["shown"])
        self._send(request, payload)
        self._collect_refusals()
        self._raise_refusal()
        return None

    def fill(
        self,
        color: str | Sequence[int],
        *,
        target: str | None = None,
        fade_s: float | None = None,
        layer: str | None = None,
        priority: int | None = None,
        ttl_s: float | None = None,
        release_on_close: bool | None = None,
    ) -> None:
        """Show one color on a target, or on every strip."""
        fields = {"priority": priority, "ttl_s": ttl_s, "release_on_close": release_on_close}
        self._call(b"", op="fill", color=color, target=target, fade_s=fade_s, layer=layer, **fields)

    def set(
        self,
        *,
        target: str | None = None,
        on: bool | None = None,
        brightness: float | None = None,
        fade_s: float | None = None,
    ) -> None:
        """Switch or dim a target, or every strip. Its picture is kept."""
        self._call(b"", op="set", target=target, on=on, brightness=brightness, fade_s=fade_s)

    def release(
        self, layer: str | None = None, *, target: str | None = None, fade_s: float | None = None
    ) -> None:
        """Remove a layer from a target, or from everywhere."""
        self._call(b"", op="release", target=target, layer=layer, fade_s=fade_s)

    def status(self) -> Message:
        return self._call(b"", op="status")

    def reload(self) -> None:
        self._call(b"", op="reload")

    def watch(self, *, target: str | None = None, fps: float | None = None) -> Iterator[bytes]:
        """RGB bytes of what a target shows: now, and whenever it changes. Has no timeout."""
        with Client(self._path, self._timeout) as own:
            own._call(b"", op="watch", target=target, fps=fps)
            own._connect().settimeout(None)
            while True:
                size = own._read_message()["bytes"]
                while len(own._received) < size:
                    own._receive()
                yield bytes(own._received[:size])
                del own._received[:size]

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
            self._drop()
        self._raise_refusal()

    def _call(self, payload: bytes, **request: object) -> Message:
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

    def _send(self, request: Message, payload: bytes) -> None:
        given = {key: value for key, value in request.items() if value is not None}
        line = json.dumps(given, separators=(",", ":"), default=_plain).encode() + b"\n"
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
                self._drop()
            except KeyboardInterrupt:
                self._drop()  # half a request may be on its way
                raise
        raise self._lost()

    def _connect(self) -> socket.socket:
        if self._socket is None:
            private = (p for p in protocol.private_sockets() if protocol.is_private(p))
            paths = [self._path] if self._path else [protocol.DEFAULT_SOCKET, *private]
            failures = []
            for path in paths:
                attempt = socket.socket(socket.AF_UNIX)
                attempt.settimeout(self._timeout)
                try:
                    _join_queue(attempt, path, self._timeout)
                    break
                except OSError as error:
                    attempt.close()
                    failures.append(error)
            else:
                raise _unreachable(paths[0], failures[0])
            self._socket, self._poll = attempt, select.poll()
            self._poll.register(attempt, select.POLLIN)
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
        self._drop()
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

    def _drop(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None
        self._received.clear()

    def _lost(self) -> LightdError:
        self._drop()
        refusal, self._refusal = self._refusal, None
        message = "lightd closed the connection: it stopped or is restarting. Try again"
        return refusal or LightdError("unavailable", message)

    def _timed_out(self) -> LightdError:
        self._drop()
        return LightdError(
            "unavailable",
            f"timed out: lightd did not answer in {self._timeout:g} s. See `journalctl -u lightd`",
        )


def _join_queue(peer: socket.socket, path: str, timeout: float) -> None:
    """A Unix socket with a timeout does not wait by itself when the daemon's queue is full."""
    until = time.monotonic() + timeout
    while True:
        try:
            return peer.connect(path)
        except BlockingIOError:
            if time.monotonic() > until:
                raise
            time.sleep(0.001)


def _plain(value: Any) -> object:
    """For JSON: numpy's arrays and numbers, and bytes as a color."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, bytes | bytearray):
        return list(value)
    raise LightdError("bad_request", f"cannot send a {type(value).__name__}; use text or numbers")


def _frame_fields(pixels: Any, format: str | None) -> tuple[Message, bytes]:
    if isinstance(pixels, list | tuple):
        try:  # plain rows go as bytes, which are smaller and quicker than JSON
            (width,) = {len(color) for color in pixels}
            payload = b"".join([bytes(list(color)) for color in pixels])
        except (TypeError, ValueError):
            return {"format": format, "pixels": pixels}, b""
        if width not in (3, 4) or format not in (None, "rgbw"[:width]):
            return {"format": format, "pixels": pixels}, b""
    else:
        try:
            view = memoryview(pixels)
        except (TypeError, ValueError):
            wanted = "bytes, a uint8 array or a list of colors"
            raise LightdError("bad_frame", f"a {type(pixels).__name__} is not {wanted}") from None
        if view.format != "B":
            raise LightdError(
                "bad_frame", "the array is not uint8; scale to 0-255, .astype('uint8')"
            )
        payload, width = view.tobytes(), view.shape[-1] if view.shape and view.ndim > 1 else 0
        if width and format != "native" and width not in ((len(format),) if format else (3, 4)):
            raise LightdError(
                "bad_frame", f"the array has {width} values a pixel; rgb takes 3 and rgbw takes 4"
            )
    return {"format": format or ("rgbw" if width == 4 else None), "bytes": len(payload)}, payload


def _unreachable(path: str, error: OSError) -> LightdError:
    if isinstance(error, PermissionError):
        message = (
            f"no permission to use {path}. Join its group with `sudo usermod -aG lightd $USER`, "
            "then log in again"
        )
    else:
        message = (
            f"lightd is not running at {path} ({error.strerror or error}). Start it with "
            "`sudo systemctl start lightd` or `lightd run`, or name its socket with --socket or "
            "LIGHTD_SOCKET"
        )
    return LightdError("unavailable", message)
