"""Finds the daemon's socket, and says what to do when there is none."""

import socket
import time

from lightd import protocol
from lightd.errors import LightdError


def connect(path: str | None, timeout_s: float) -> socket.socket:
    """To `path`; without one, to the system's socket or else this user's own."""
    private = (it for it in protocol.private_sockets() if protocol.is_private(it))
    paths = [path] if path else [protocol.DEFAULT_SOCKET, *private]
    failures = []
    for candidate in paths:
        peer = socket.socket(socket.AF_UNIX)
        peer.settimeout(timeout_s)
        try:
            _join_queue(peer, candidate, timeout_s)
            return peer
        except OSError as error:
            peer.close()
            failures.append(error)
    raise _unreachable(paths[0], failures[0])


def _join_queue(peer: socket.socket, path: str, timeout_s: float) -> None:
    """A Unix socket with a timeout does not wait by itself when the daemon's queue is full."""
    until = time.monotonic() + timeout_s
    while True:
        try:
            return peer.connect(path)
        except BlockingIOError:
            if time.monotonic() > until:
                raise
            time.sleep(0.001)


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
