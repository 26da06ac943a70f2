"""WLED knows one run of pixels. The strips lie on it end to end, then our segments over them."""

from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lightd.effects import NAMES
from lightd.inputs.wled import values
from lightd.ops.hub import Hub
from lightd.parsing.colors import Color, format_color
from lightd.scene.looks import Look

EFFECTS = ("solid", *NAMES)  # by `fx`
_HAS_RGB, _HAS_WHITE = 1, 2
_PLAIN = 2700  # for "Solid", where no color was ever chosen


class Segment:
    """One of WLED's segments, with what WLED keeps of it and lightd does not."""

    def __init__(self, hub: Hub, look: Look, first_pixels: dict[str, int]) -> None:
        self.name, self._hub = look.name, hub
        (part,), dies = look.layout.parts, look.strips[0].chip.dies
        first = first_pixels[part.strip]
        self.start, self.stop = first + int(part.leds[0]), first + int(part.leds[-1]) + 1
        self.is_strip = self.is_selected = look.layout.kind == "strip"
        # Whites alone count as RGB too, since lightd mixes them from any color.
        self.capabilities = _HAS_RGB | _HAS_WHITE * (len(dies) > 3)
        self._sx = 128
        self._picture: NDArray[np.uint32] | None = None

    def describe(self, look: Look) -> dict[str, Any]:
        """All but `id` and `bri`."""
        effect, channels = look.effect, 4 if self.capabilities & _HAS_WHITE else 3
        colors = (_color_of(look), None, None)
        return {
            "n": self.name,
            "start": self.start,
            "stop": self.stop,
            "len": self.stop - self.start,
            "on": look.on,
            "col": [values.write_color(color, channels) for color in colors],
            "fx": EFFECTS.index(effect.name) if effect else 0,
            "sx": values.sx_of(effect.speed) if effect else self._sx,
            "ix": 128,
            "pal": 0,
            "sel": self.is_selected,
            "lc": self.capabilities,
        }

    def is_echo(self, entry: dict[str, Any], look: Look) -> bool:
        """Whether a client is only putting back the light that it read.

        That must not turn 2700K into RGB, restart an effect, or paint a segment black that has no
        color of its own.
        """
        now = self.describe(look)
        same = all(entry.get(key) == now[key] for key in ("stop", "col", "fx", "sx"))
        return same and "i" not in entry

    def write_light(self, entry: dict[str, Any], look: Look, fade_s: float) -> None:
        """`col`, `fx`, `sx` and `i`."""
        if isinstance(entry.get("i"), list):
            self._paint(entry["i"], look)
            return
        now, colors = self.describe(look), entry.get("col")
        color = (
            values.read_color(colors[0], now["col"][0]) if type(colors) is list and colors else None
        )
        fx = values.read_number(entry.get("fx"), now["fx"])
        sx = values.read_number(entry.get("sx"), now["sx"])
        fx = None if fx is None or fx >= len(EFFECTS) else fx
        self._sx = self._sx if sx is None else sx
        if color is None and fx is None and (sx is None or not look.effect):
            return
        color = _color_of(look) if color is None else color
        request: dict[str, Any] = {"target": self.name, "fade_s": fade_s}
        if fx := now["fx"] if fx is None else fx:
            speed = look.effect.speed if look.effect and sx is None else values.speed_of(self._sx)
            request |= {"op": "effect", "name": EFFECTS[fx], "speed": speed}
            if color and (isinstance(color, int) or any(color)):  # black stands for its own color
                request["color"] = format_color(color)
        else:
            request |= {"op": "fill", "color": format_color(_PLAIN if color is None else color)}
        self._hub.call(request)

    def _paint(self, items: list[object], look: Look) -> None:
        if self._picture is None or not look.drawn:
            self._picture = np.zeros(look.layout.pixels, "<u4")
        values.paint(self._picture, items)
        rgbw = self._picture.view(np.uint8).reshape(-1, 4)
        format, data = ("rgbw", rgbw) if rgbw[:, 3].any() else ("rgb", rgbw[:, :3])
        self._hub.call({"op": "frame", "target": self.name, "format": format}, None, data.tobytes())


def _color_of(look: Look) -> Color | None:
    return look.effect.color if look.effect else look.color


def make_segments(hub: Hub) -> list[Segment]:
    """Groups are left out: they need not be one stretch of the run."""
    looks = hub.looks().values()
    strips = [look for look in looks if look.layout.kind == "strip"]
    starts = accumulate((look.layout.pixels for look in strips), initial=0)
    first_pixels = {look.name: start for look, start in zip(strips, starts, strict=False)}
    segments = [look for look in looks if look.layout.kind == "segment"]
    return [Segment(hub, look, first_pixels) for look in strips + segments]
