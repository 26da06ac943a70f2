"""What both ends of the socket agree on. Standard library only."""

import json
import os

VERSION = 1
FORMATS = ("rgb", "rgbw", "native", "rgb16", "rgbc")
DEFAULT_LAYER = "default"
DEFAULT_SOCKET = "/run/lightd.sock"
DEFAULT_CONFIG = "/etc/lightd/lightd.toml"

MAX_LINE_BYTES = 64 * 1024  # several thousand colors; longer frames go as raw bytes
MAX_PAYLOAD_BYTES = 256 * 1024  # three times the longest strip's frame
MAX_CONNECTIONS = 128  # with the two limits above, bounds what stalled clients can hold
MAX_LAYERS = 64  # a strip; bounds memory and the time to compose a frame
MAX_UNREAD_BYTES = 1024 * 1024  # replies kept for a client that does not read
MAX_FADE_S = 24 * 3600
MAX_COLORS, MAX_SPEED, MAX_SIZE = 16, 100, 65535  # of an effect
EVERY_LIGHT = "*"  # as a light's target: the segments and groups too


def encode(message: object) -> bytes:
    return json.dumps(message).encode() + b"\n"


def pixel_bytes(format: str, dies: int) -> int:
    return {"rgb": 3, "rgbw": 4, "native": dies, "rgb16": 6, "rgbc": 4}[format]


def private_sockets() -> list[str]:
    """Where a user who cannot create the system's socket keeps one, best first."""
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    homes = [f"{runtime}/lightd"] if runtime else []
    return [f"{home}/lightd.sock" for home in (*homes, f"/tmp/lightd-{os.getuid()}")]


def is_private(path: str) -> bool:
    """Whether only this user can have put a socket at this path."""
    try:
        state = os.lstat(os.path.dirname(path))
    except OSError:
        return False
    return state.st_uid == os.getuid() and not state.st_mode & 0o077
