"""This module words a light as one of WLED's segments, and a write to one as a change.

WLED knows one run of pixels. The strips lie on it end to end, and our segments over them.
"""

from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lightd.effects import Effect
from lightd.inputs.wled import values
from lightd.inputs.wled.colors import Colors, is_black
from lightd.inputs.wled.ids import segment_ids
from lightd.lights.change import NO_EFFECT, Change
from lightd.lights.state import Reading
from lightd.ops.hub import Hub
from lightd.parsing.colors import Color
from lightd.scene.sources import BLACK

Entry = dict[str, Any]
_SLOTS = 3  # of `col`
_LOOK_KEYS = {"col", "cct", "fx", "sx", "ix"}


class Segment:
    def __init__(self, hub: Hub, light: Reading, first_pixel: int, colors: Colors) -> None:
        self.name, self.capabilities = light.name, colors.capabilities
        self._hub, self._colors = hub, colors
        leds = light.layout.parts[0].leds
        self.start, self.stop = first_pixel + int(leds[0]), first_pixel + int(leds[-1]) + 1
        self.is_strip = self.is_selected = light.layout.kind == "strip"
        self._picture: NDArray[np.uint32] | None = None

    def describe(self, light: Reading, effect_ids: dict[str, int]) -> Entry:
        """All but `id` and `bri`."""
        effect = light.effect or Effect(NO_EFFECT, (light.color,) if light.color else ())
        col, cct = self._colors.tell(self.name, effect.colors)
        if light.effect:  # a scene of Home Assistant's keeps only this much of it
            self._hub.lights.stand_in(self.name, effect, Effect(effect.name, effect.colors[:1]))
        return {
            "n": self.name,
            "start": self.start,
            "stop": self.stop,
            "len": self.stop - self.start,
            "on": light.on,
            "col": col,
            "cct": cct,
            "fx": effect_ids.get(effect.name, 0),
            "sx": values.sx_of(effect.speed),
            "ix": values.ix_of(effect),
            "pal": 0,
            "sel": self.is_selected,
            "lc": self.capabilities,
        }

    def translate(self, entry: Entry, light: Reading, effect_ids: dict[str, int]) -> Change:
        """The color or the effect that an entry asks for."""
        now, given = self.describe(light, effect_ids), entry.keys() & _LOOK_KEYS
        is_as_read = all(entry[key] == now[key] for key in given)
        if is_as_read and given & {"fx", "cct"} and not (light.effect or light.color):
            return Change()  # WLED can only call this black, and that must not be painted
        fx = values.read_number(entry.get("fx"), now["fx"])
        named = next((name for name, number in effect_ids.items() if number == fx), None)
        name = named or (light.effect.name if light.effect else NO_EFFECT)
        if name != NO_EFFECT and given - {"fx"}:
            return self._translate_effect(entry, name, light.effect)._replace(effect=named)
        color = self._read_slots(entry, (light.color,) if light.color else ())[0]
        return Change(effect=named) if color is None else Change(color=color)

    def paint(self, items: list[object], light: Reading) -> None:
        """`i`."""
        if self._picture is None or not light.drawn:
            self._picture = np.zeros(light.layout.pixels, "<u4")
        values.paint(self._picture, items)
        rgbw = self._picture.view(np.uint8).reshape(-1, 4)
        format, data = ("rgbw", rgbw) if rgbw[:, 3].any() else ("rgb", rgbw[:, :3])
        self._hub.call({"op": "frame", "target": self.name, "format": format}, None, data.tobytes())

    def _read_slots(self, entry: Entry, now: tuple[Color, ...]) -> list[Color | None]:
        col = entry["col"] if isinstance(entry.get("col"), list) else []
        slots = zip([*col, *[None] * _SLOTS], [entry.get("cct"), None, None], strict=False)
        olds = [*now, *[None] * _SLOTS]
        return [self._colors.read(self.name, *slot, olds[at]) for at, slot in enumerate(slots)]

    def _translate_effect(self, entry: Entry, name: str, running: Effect | None) -> Change:
        """What the entry leaves out, or gives as it was told, stays as exact as lightd has it."""
        defaults = self._hub.scene.effects.complete(Effect(name))
        known = running if running and running.name == name else None
        slots = self._read_slots(entry, known.colors if known else ())
        if "fx" in entry and slots[0] is not None:
            in_short = Effect(name, (slots[0],))
            stored = self._hub.lights.meant_by(self.name, in_short)
            if stored != in_short and _agree(slots, stored):
                known = stored
        effect = known or defaults
        if not _agree(slots, effect):
            colors = _overlaid(known.colors if known else (), slots)
            effect = effect._replace(colors=colors or defaults.colors)
        sx = values.read_number(entry.get("sx"), values.sx_of(effect.speed))
        if sx is not None and sx != values.sx_of(effect.speed):
            effect = effect._replace(speed=values.speed_of(sx) if sx or defaults.speed else 0)
        ix = values.read_number(entry.get("ix"), values.ix_of(effect))
        if ix is not None and ix != values.ix_of(effect):
            effect = values.with_ix(effect, ix)
        _, colors, speed, size, value = effect
        return Change(colors=colors or None, speed=speed, size=size, value=value)


def _agree(slots: list[Color | None], effect: Effect) -> bool:
    pairs = zip(slots, [*effect.colors, *[BLACK] * _SLOTS], strict=False)
    return all(new in (None, old) or (is_black(new) and is_black(old)) for new, old in pairs)


def _overlaid(colors: tuple[Color, ...], slots: list[Color | None]) -> tuple[Color, ...]:
    """An effect's colors with new ones in WLED's slots. Black slots at the end are not in use."""
    merged = [*colors, *[BLACK] * (_SLOTS - len(colors))]
    for at, color in enumerate(slots):
        merged[at] = merged[at] if color is None else color
    while merged and is_black(merged[-1]):
        merged.pop()
    return tuple(merged)


def make_segments(hub: Hub) -> dict[int, Segment]:
    """By id. Groups are left out: they need not be one stretch of the run."""
    lights = {name: it for name, it in hub.lights.read().items() if it.layout.kind != "group"}
    strips = {name: it for name, it in lights.items() if it.layout.kind == "strip"}
    starts = accumulate((it.layout.pixels for it in strips.values()), initial=0)
    first_pixels = dict(zip(strips, starts, strict=False))
    colors = {name: Colors(hub, it.strips[0]) for name, it in strips.items()}
    segments = {}
    for name, id in segment_ids(hub, lights).items():
        strip = lights[name].layout.parts[0].strip
        segments[id] = Segment(hub, lights[name], first_pixels[strip], colors[strip])
    return segments
