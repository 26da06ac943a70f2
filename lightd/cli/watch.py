"""`lightd watch`."""

import contextlib
import signal
import time
from argparse import Namespace
from collections.abc import Iterator

from lightd.cli.drawing import describe, draw, is_terminal, live_area
from lightd.cli.targets import Shape, Targets
from lightd.client import Client
from lightd.client.connection import Connection

_RECHECK_S = 1  # a reload may change the layout, and a picture does not say so


def watch(arguments: Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to give the cursor back
    with contextlib.suppress(KeyboardInterrupt), Client(arguments.socket) as lights:
        pictures = _pictures(lights, Targets(lights.status()).shape(arguments.target), arguments)
        if not is_terminal():
            for shape, gaps, rgb in pictures:
                print(describe(rgb, shape.width, gaps=gaps), flush=True)
            return
        with live_area() as show:
            for shape, gaps, rgb in pictures:
                chips = ", ".join(dict.fromkeys(it["chip"] for it in shape.strips.values()))
                title = f"{shape.name}: {shape.pixels} x {chips}  (Ctrl-C stops)"
                show([title, *draw(rgb, shape.width, gaps=gaps)])


def _pictures(
    lights: Client, shape: Shape, arguments: Namespace
) -> Iterator[tuple[Shape, set[int], bytes]]:
    """Each with its layout. When that has changed, the watch starts again."""
    while True:
        own = Connection(arguments.socket)
        try:
            reply = own.call({"op": "watch", "target": shape.name, "fps": arguments.fps})
            gaps, checked = set(reply.get("gaps", ())), time.monotonic()
            for rgb in own.pictures():
                if len(rgb) != 3 * shape.pixels or time.monotonic() > checked + _RECHECK_S:
                    before, shape = shape, Targets(lights.status()).shape(shape.name)
                    checked = time.monotonic()
                    if shape.size != before.size or len(rgb) != 3 * shape.pixels:
                        break
                yield shape, gaps, rgb
        finally:
            own.drop()
