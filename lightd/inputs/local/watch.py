"""Sends a client what a target shows, whenever that changes."""

import asyncio
import select
import socket
from collections.abc import Callable

import numpy as np

from lightd.errors import LightdError
from lightd.inputs.local.outbox import Outbox, encode_reply
from lightd.layout import Layout
from lightd.protocol import encode

DEFAULT_FPS, MAX_FPS = 30, 120


def gaps(layout: Layout) -> list[int]:
    """The pixels of a frame that have no LED."""
    missing = np.ones(layout.pixels, np.bool_)
    for part in layout.parts:
        missing[part.pixels] = False
    return [int(pixel) for pixel in np.flatnonzero(missing)]


class Watch:
    """Looks on a timer, so the frame path does no work for it. A slow reader skips pictures."""

    def __init__(
        self,
        name: str,
        fps: float,
        picture: Callable[[str], bytes],
        outbox: Outbox,
        peer: socket.socket,
        on_end: Callable[[], None],
    ) -> None:
        self._name, self._picture, self._outbox, self._on_end = name, picture, outbox, on_end
        self._period_s = 1 / min(fps, MAX_FPS)
        self._last: bytes | None = None
        self._hang_up = select.poll()  # of both directions, and not just the client's sending side
        self._hang_up.register(peer, 0)
        self._timer: asyncio.Handle = asyncio.get_running_loop().call_soon(self._look)

    def cancel(self) -> None:
        self._timer.cancel()

    def _look(self) -> None:
        try:
            if not self._outbox.size and (rgb := self._picture(self._name)) != self._last:
                event = {"event": "frame", "target": self._name, "format": "rgb", "bytes": len(rgb)}
                self._outbox.send(encode(event) + rgb)
                self._last = rgb
            goes_on = not self._hang_up.poll(0)
        except LightdError as error:  # a reload removed the target
            self._outbox.send(encode_reply(error))
            goes_on = False
        if goes_on:
            self._timer = asyncio.get_running_loop().call_later(self._period_s, self._look)
        else:
            self._on_end()
