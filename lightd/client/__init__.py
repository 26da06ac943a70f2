"""The Python client. Standard library only, and quick to import: commands on a Pi Zero use it.

`Client` has a method for each op. Beside it, `locate` finds the socket, `connection` speaks the
protocol, and `pixels` turns what a program holds into a frame.
"""

from __future__ import annotations

import os

from lightd.client.colors import plain_color
from lightd.client.connection import Connection
from lightd.client.pixels import frame_fields

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any, Literal, Self

    Color = str | int | Sequence[float]
    PresetAction = Literal["apply", "save", "delete", "undo", "next", "previous", "cycle", "stop"]


class Client:
    """A connection to lightd, for use by one thread at a time.

    A refusal raises LightdError. One for a frame sent without `wait` is raised by a later call,
    which still takes effect, or by `close`. After the daemon restarts, the next call reconnects.

    With `wait=True`, a method returns once its change has left the wire (True) or never will
    (False).
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, timeout: float = 10) -> None:
        self._connection = Connection(os.fspath(path) if path else None, timeout)
        self._accepted_shapes: dict[str | None, object] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if kind is None:
            self.close()
        else:
            self._connection.drop()

    def light(
        self,
        *,
        target: str | Sequence[str] | None = None,
        on: bool | Literal["toggle"] | None = None,
        brightness: float | None = None,
        brightness_by: float | None = None,
        color: Color | None = None,
        effect: str | None = None,
        colors: Sequence[Color] | None = None,
        speed: float | None = None,
        size: int | None = None,
        value: float | None = None,
        take_over: bool | None = None,
        fade_s: float | None = None,
        wait: bool = False,
    ) -> bool | None:
        """Change some lights, or every strip, as one would a lamp. What is left out stays."""
        names = target if target is None or isinstance(target, str) else list(target)
        request: dict[str, Any] = {"op": "light", "target": names, "on": on, "effect": effect}
        request.update(brightness=brightness, brightness_by=brightness_by, take_over=take_over)
        request.update(_look(color, colors, speed, size, value), fade_s=fade_s)
        return self._change(request, wait)

    def frame(
        self,
        pixels: Any,
        *,
        target: str | None = None,
        format: str | None = None,
        offset: int | None = None,
        linear: bool | None = None,
        wait: bool | Literal["start"] = False,
        layer: str | None = None,
        priority: int | None = None,
        ttl_s: float | None = None,
        release_on_close: bool | None = None,
        undimmed: bool | None = None,
        level: float | None = None,
    ) -> bool | None:
        """Send bytes, an array, a Pillow image, or any iterable of colors.

        `wait="start"` returns as the frame begins on the wire, so that the next can be drawn
        while this one is sent.
        """
        request, payload = frame_fields(pixels, format)
        request.update(op="frame", target=target, offset=offset, linear=linear, layer=layer)
        request.update(priority=priority, ttl_s=ttl_s, release_on_close=release_on_close)
        request.update(undimmed=undimmed, level=level)
        if wait:
            return self._change(request, wait, payload)
        self._connection.post(request, payload)
        if (shape := request.get("shape")) and self._accepted_shapes.get(target) != shape:
            self.status()  # its reply follows any refusal, so a wrong shape fails in this call
            self._accepted_shapes[target] = shape
        return None

    def fill(
        self,
        color: Color,
        *,
        target: str | None = None,
        offset: int | None = None,
        count: int | None = None,
        fade_s: float | None = None,
        wait: bool = False,
        layer: str | None = None,
        priority: int | None = None,
        ttl_s: float | None = None,
        release_on_close: bool | None = None,
        undimmed: bool | None = None,
        level: float | None = None,
    ) -> bool | None:
        """Show one color on a target, or on every strip; or on `count` pixels from `offset`."""
        request: dict[str, Any] = {"op": "fill", "color": plain_color(color), "target": target}
        request.update(offset=offset, count=count, fade_s=fade_s, layer=layer, priority=priority)
        request.update(ttl_s=ttl_s, release_on_close=release_on_close, undimmed=undimmed)
        return self._change(request | {"level": level}, wait)

    def effect(
        self,
        name: str,
        *,
        color: Color | None = None,
        colors: Sequence[Color] | None = None,
        speed: float | None = None,
        size: int | None = None,
        value: float | None = None,
        target: str | None = None,
        fade_s: float | None = None,
        wait: bool = False,
        layer: str | None = None,
        priority: int | None = None,
        ttl_s: float | None = None,
        release_on_close: bool | None = None,
        undimmed: bool | None = None,
        level: float | None = None,
    ) -> bool | None:
        """Run one of `status()["effects"]`, until the next write to its layer."""
        request: dict[str, Any] = {"op": "effect", "name": name, "target": target}
        request.update(_look(color, colors, speed, size, value), fade_s=fade_s, level=level)
        request.update(layer=layer, priority=priority, ttl_s=ttl_s)
        request.update(release_on_close=release_on_close, undimmed=undimmed)
        return self._change(request, wait)

    def set(
        self,
        *,
        target: str | None = None,
        on: bool | Literal["toggle"] | None = None,
        brightness: float | None = None,
        brightness_by: float | None = None,
        fade_s: float | None = None,
        wait: bool = False,
    ) -> bool | None:
        """Switch or dim a target, or every strip. Its picture is kept."""
        request: dict[str, Any] = {"op": "set", "target": target, "on": on, "fade_s": fade_s}
        request.update(brightness=brightness, brightness_by=brightness_by)
        return self._change(request, wait)

    def release(
        self,
        layer: str | None = None,
        *,
        target: str | None = None,
        fade_s: float | None = None,
        wait: bool = False,
    ) -> bool | None:
        """Remove a layer from a target, or from everywhere."""
        request = {"op": "release", "target": target, "layer": layer, "fade_s": fade_s}
        return self._change(request, wait)

    def preset(
        self,
        name: str | None = None,
        action: PresetAction = "apply",
        *,
        names: Sequence[str] | None = None,
        every_s: float | None = None,
        fade_s: float | None = None,
        wait: bool = False,
    ) -> list[str]:
        """Returns the targets that "apply" skipped, because they have left the config."""
        request: dict[str, Any] = {"op": "preset", "name": name, "action": action, "fade_s": fade_s}
        request |= {"names": None if names is None else list(names), "every_s": every_s}
        return list(self._connection.call(request | {"wait": wait or None}).get("skipped", ()))

    def status(self) -> dict[str, Any]:
        return self._connection.call({"op": "status"})

    def reload(self) -> None:
        self._connection.call({"op": "reload"})

    def watch(self, *, target: str | None = None, fps: float | None = None) -> Iterator[bytes]:
        """RGB bytes of what a target shows: now, and whenever it changes. Has no timeout."""
        own = Connection(self._connection.path, self._connection.timeout_s)
        try:
            own.call({"op": "watch", "target": target, "fps": fps})
            yield from own.pictures()
        finally:
            own.drop()

    def close(self) -> None:
        """Wait until the daemon has handled all that was sent, and raise any refusal of it."""
        self._connection.close()

    def _change(
        self, request: dict[str, Any], wait: bool | str, payload: bytes = b""
    ) -> bool | None:
        if wait:
            request["wait"] = wait if isinstance(wait, str) else True
        reply = self._connection.call(request, payload)
        return bool(reply["shown"]) if wait else None


def _look(
    color: Color | None,
    colors: Sequence[Color] | None,
    speed: float | None,
    size: int | None,
    value: float | None,
) -> dict[str, Any]:
    if isinstance(colors, str):
        colors = [colors]
    return {
        "color": None if color is None else plain_color(color),
        "colors": None if colors is None else [plain_color(it) for it in colors],
        "speed": speed,
        "size": size,
        "value": value,
    }
