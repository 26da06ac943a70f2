"""`lightd stream`."""

import sys
import time
from argparse import Namespace

from lightd.cli.targets import Targets
from lightd.client import Client
from lightd.errors import LightdError
from lightd.protocol import pixel_bytes


def stream(arguments: Namespace) -> None:
    if sys.stdin.isatty():
        raise LightdError("usage", "pipe raw frames in, as in: ffmpeg ... - | lightd stream")
    with Client(arguments.socket) as lights:
        shape = Targets(lights.status()).shape(arguments.target)
        if arguments.format == "native" and not shape.dies:
            raise LightdError("usage", f"the strips of {shape.name} differ in their dies; use rgb")
        size = shape.pixels * pixel_bytes(arguments.format, len(shape.dies or ()))
        period_s, due = 1 / arguments.fps if arguments.fps else 0, 0.0
        while len(frame := sys.stdin.buffer.read(size)) == size:
            now = time.monotonic()
            if now > due + period_s:  # a source that stalled is not caught up in a rush
                due = now
            time.sleep(max(0, due - now))
            due += period_s
            lights.frame(
                frame,
                target=shape.name,
                format=arguments.format,
                linear=arguments.linear,
                wait=not period_s,  # without a rate, the wire sets the pace
                layer=arguments.layer,
                priority=arguments.priority,
                ttl_s=arguments.ttl,
            )
    if frame:
        raise LightdError(
            "bad_frame",
            f"the input ended {len(frame)} bytes into a frame of {size}; {shape.name} takes "
            f"{shape.size} pixels of {arguments.format}",
        )
