"""Lends a target to `test` or `identify`."""

import signal
from collections.abc import Callable

from lightd.cli.targets import Shape
from lightd.client import Client

Show = Callable[[bytes], None]
GROUP_DIES = ["red", "green", "blue", "white"]  # stand for the dies of a group of unlike strips


def borrow(lights: Client, shape: Shape, layer: str) -> Show:
    """A function that shows levels, one a die, above every other layer and at full brightness.

    No setting is touched, and the daemon drops the layer with the connection. So the target is
    left as it was, however this process ends.
    """
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)

    def show(levels: bytes) -> None:
        lights.frame(
            levels,
            target=shape.name,
            format="native" if shape.dies else "rgbw",
            linear=True,
            wait=True,
            layer=layer,
            priority=255,
            release_on_close=True,
            undimmed=True,
        )

    return show
