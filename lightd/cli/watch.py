"""`lightd watch`."""

import contextlib
import signal
from argparse import Namespace

from lightd.cli.drawing import describe, draw, is_terminal, live_area
from lightd.cli.targets import find_shape
from lightd.client import Client


def watch(arguments: Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # to give the cursor back
    with contextlib.suppress(KeyboardInterrupt), Client(arguments.socket) as lights:
        shape = find_shape(lights.status(), arguments.target)
        pictures = lights.watch(target=shape.name, fps=arguments.fps)
        if not is_terminal():
            for rgb in pictures:
                print(describe(rgb, shape.width), flush=True)
            return
        title = f"{shape.name}: {shape.pixels} x {shape.strip['chip']}  (Ctrl-C stops)"
        with live_area() as show:
            for rgb in pictures:
                show([title, *draw(rgb, shape.width)])
