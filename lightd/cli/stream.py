"""`lightd stream` sends raw frames from its input, by a loop that `play` and `text` use too."""

import math
import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from typing import Any

from lightd.cli import advice
from lightd.cli.targets import Shape, Targets
from lightd.client import Client
from lightd.errors import LightdError
from lightd.protocol import pixel_bytes
from lightd.text import printable

_LOOK_EVERY_S = 1  # for a reason why the frames are not seen, until there is one


def stream(arguments: Namespace) -> None:
    if sys.stdin.isatty():
        raise LightdError("usage", "pipe raw frames in, as in: ffmpeg ... - | lightd stream")
    with Client(arguments.socket) as lights:
        shape = Targets(lights.status()).shape(arguments.target)
        if arguments.format == "native" and not shape.dies:
            raise LightdError("usage", f"the strips of {shape.name} differ in their dies; use rgb")
        size = shape.pixels * pixel_bytes(arguments.format, len(shape.dies or ()))
        seconds = 1 / arguments.fps if arguments.fps else 0
        frames = ((frame, seconds) for frame in _read_frames(shape, size, arguments.format))
        send_frames(lights, frames, arguments, target=shape.name, format=arguments.format)


def send_frames(
    lights: Client, frames: Iterable[tuple[Any, float]], arguments: Namespace, **fields: Any
) -> None:
    """Each frame comes with the seconds that it stands. With 0, the wire sets the pace."""
    options = {"layer": arguments.layer, "priority": arguments.priority, "ttl_s": arguments.ttl}
    options |= {"linear": arguments.linear, **fields}
    due = look_at = 0.0
    for frame, seconds in frames:
        now = time.monotonic()
        if now > due + seconds:  # a source that stalled is not caught up in a rush
            due = now
        time.sleep(max(0, due - now))
        due += seconds
        lights.frame(frame, wait=not seconds, **options)
        if now >= look_at:
            notes = advice.notes(lights.status(), [options["target"]], options["layer"])
            look_at = math.inf if notes else time.monotonic() + _LOOK_EVERY_S
            for note in notes:
                print(f"lightd: {printable(note)}", file=sys.stderr, flush=True)


def _read_frames(shape: Shape, size: int, format: str) -> Iterator[bytes]:
    while len(frame := sys.stdin.buffer.read(size)) == size:
        yield frame
    if frame:
        raise LightdError(
            "bad_frame",
            f"the input ended {len(frame)} bytes into a frame of {size}; {shape.name} takes "
            f"{shape.size} pixels of {format}",
        )
