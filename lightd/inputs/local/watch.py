"""Sends a client what a target shows, whenever that changes."""

import asyncio
from collections.abc import Callable

from lightd.errors import LightdError
from lightd.inputs.local.connection import Connection
from lightd.protocol import encode

DEFAULT_FPS, MAX_FPS = 30, 120


class Watch:
    """Looks on a timer, so the frame path does no work for it. A slow reader skips pictures."""

    def __init__(
        self, connection: Connection, name: str, fps: float, picture: Callable[[str], bytes]
    ) -> None:
        self._connection, self._name, self._picture = connection, name, picture
        self._period_s = 1 / min(fps, MAX_FPS)
        self._last: bytes | None = None
        if stop_earlier := connection.watches.get(name):
            stop_earlier()
        connection.watches[name] = lambda: self._timer.cancel()
        self._timer: asyncio.Handle = asyncio.get_running_loop().call_soon(self._look)

    def _look(self) -> None:
        connection = self._connection
        try:
            if not connection.outbox.size and (rgb := self._picture(self._name)) != self._last:
                event = {"event": "frame", "target": self._name, "format": "rgb", "bytes": len(rgb)}
                connection.outbox.send(encode(event) + rgb)
                self._last = rgb
            goes_on = not connection.has_hung_up()
        except LightdError as error:  # a reload removed the target
            connection.reply(error, None)
            goes_on = False
        if goes_on:
            self._timer = asyncio.get_running_loop().call_later(self._period_s, self._look)
        else:
            del connection.watches[self._name]
        connection.adjust()
