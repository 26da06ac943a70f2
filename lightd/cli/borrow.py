"""Lends a target to `test` or `identify`, and gives it back as it was."""

import contextlib
import signal
from collections.abc import Callable, Iterator

from lightd.cli.targets import Shape
from lightd.client import Client
from lightd.errors import LightdError

Show = Callable[[bytes], None]


@contextlib.contextmanager
def borrow(lights: Client, shape: Shape, layer: str) -> Iterator[Show]:
    """Gives a function that shows levels, one a die, above every other layer."""
    status = lights.status()
    parts = {shape.strip_name: shape.strip} | {
        name: segment
        for name, segment in status["segments"].items()
        if shape.name in (name, segment["strip"])
    }
    for name, part in parts.items():
        if not part["brightness"]:
            fix = f"lightd brightness 50% --target {name!r}"
            raise LightdError("failed", f"{name} is dimmed to nothing; first run: {fix}")
    switched_off = [name for name, part in parts.items() if not part["on"]]

    def show(levels: bytes) -> None:
        lights.frame(
            levels,
            target=shape.name,
            format="native",
            linear=True,
            wait=True,
            layer=layer,
            priority=255,
            release_on_close=True,
        )

    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        if switched_off:
            show(b"")  # covers the old picture with black before it can be seen
        for name in switched_off:
            lights.set(target=name, on=True)
        yield show
    finally:
        for name in switched_off:
            lights.set(target=name, on=False)
