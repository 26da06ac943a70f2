"""A link is one connection to the daemon, with one request on it at a time."""

from __future__ import annotations

import json
import os
import socket
import time

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

# From `lightd exec`, and read now, since a script may clear its environment.
SOCKET = os.environ.get("LIGHTD_SOCKET", "/run/lightd.sock")
STATUS = b'{"op": "status"}\n'
TIMEOUT_S = 30  # a daemon that systemd starts on demand answers only once its strips are open
_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)  # a script may have made that signal fatal


class LostError(Exception):
    """The daemon does not answer; the text says why."""


class Link:
    """It has no `__del__`: a signal's exception that lands in one is printed, and then lost."""

    def __init__(self) -> None:
        self._socket: socket.socket | None = None

    def ask(self, request: bytes) -> dict[str, Any]:
        """The reply. Any exception closes the link, so no half request or reply stays on it."""
        until = time.monotonic() + TIMEOUT_S
        try:
            return self._exchange(request)
        except BaseException as error:
            self.close()
            # An early TimeoutError has no errno, and is the script's: its handler for an alarm.
            if isinstance(error, OSError) and (error.errno or time.monotonic() >= until):
                raise LostError(error.strerror or error) from None
            raise

    def close(self) -> None:
        opened, self._socket = self._socket, None
        if opened:
            opened.close()

    def _exchange(self, request: bytes) -> dict[str, Any]:
        if self._socket is None:
            self._socket = socket.socket(socket.AF_UNIX)
            self._socket.settimeout(TIMEOUT_S)
            self._socket.connect(SOCKET)
        self._socket.sendall(request, _NO_SIGPIPE)
        line = b""
        while not line.endswith(b"\n"):
            piece = self._socket.recv(65536)
            if not piece:
                raise LostError("it closed the connection")
            line += piece
        reply: dict[str, Any] = json.loads(line.decode())
        return reply
