"""Carries out the commands that arrived together, with one result in whatever order they came.

Larger lights go first, so that a segment's color lands on its strip's. And on means light: a light
that is switched on gets a color if it has none, and whatever keeps it dark is switched on with it.
"""

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np

from lightd.inputs.mqtt.commands import Command
from lightd.inputs.mqtt.lights import BLACK, NO_EFFECT, Light, gives_light
from lightd.ops.fields import Fields
from lightd.ops.hub import Hub
from lightd.parsing.colors import format_color
from lightd.scene.looks import Look


def obey(hub: Hub, lights: dict[str, Light], commands: dict[str, Command]) -> None:
    """Raises LightdError."""
    before = hub.looks()
    wanted = {name for name, it in commands.items() if it.on and it.brightness != 0}
    fade_s = max((commands[name].fade_s for name in wanted), default=0)
    in_the_way = _in_the_way(before, commands, wanted) if wanted else set()
    commands = commands | {name: _make_way(commands.get(name), fade_s) for name in in_the_way}
    order = sorted(commands, key=lambda name: _size(before[name]), reverse=True)
    # While its power fades in, a light takes its color at once, lest the old one show.
    rising = {name for name in order if _is_off(before[name]) or _lies_on_off(name, before)}
    color_fades = {name: 0 if name in rising else commands[name].fade_s for name in order}
    paints = {name: _paint(commands[name], before[name], lights[name]) for name in order}
    with _fading(hub, {name: color_fades[name] for name in order if paints[name]}):
        for name in order:
            if paint := paints[name]:
                hub.call({**paint, "target": name})
    for name in order:
        if settings := _settings(commands[name], before[name]):
            seen = before[name].lit or name in rising  # otherwise it is the color that fades in
            hub.call({**settings, "target": name, "fade_s": commands[name].fade_s if seen else 0})
    if colorless := {name for name in wanted if commands[name].color is None}:
        _light_up(hub, lights, {name: color_fades[name] for name in colorless})


@contextlib.contextmanager
def _fading(hub: Hub, fades_s: dict[str, float]) -> Iterator[None]:
    """Lights that fade alike share one fade, which costs the same however many they are."""
    alike: dict[float, list[str]] = {}
    for name, fade_s in fades_s.items():
        alike.setdefault(fade_s, []).append(name)
    with contextlib.ExitStack() as fades:
        for fade_s in filter(None, alike):
            fades.enter_context(hub.fading(alike[fade_s], fade_s))
        yield


def _paint(command: Command, look: Look, light: Light) -> Fields | None:
    color = None if command.color is None else light.meant_by(command.color)
    if command.effect not in (None, NO_EFFECT):
        tint = {} if color is None else {"color": format_color(color)}
        return {"op": "effect", "name": command.effect, **tint}
    if color is None and command.effect and look.effect:
        color = light.last_color
    return None if color is None else {"op": "fill", "color": format_color(color)}


def _settings(command: Command, look: Look) -> Fields | None:
    brightness = command.brightness
    if brightness is None and command.on and not look.brightness:
        brightness = 1
    given = {"on": command.on, "brightness": brightness}
    given = {key: value for key, value in given.items() if value is not None}
    return {"op": "set", **given} if given else None


def _light_up(hub: Hub, lights: dict[str, Light], fades_s: dict[str, float]) -> None:
    """Fill those of these lights that have no lasting light, around any smaller one that has."""
    looks = hub.looks()
    colored, beneath = _Leds(looks, ()), {}
    for look in sorted(looks.values(), key=_size):
        shines = look.effect or look.drawn or (gives_light(look.color) and look.lit)
        if look.name in fades_s and not shines:
            beneath[look.name] = colored.touch(look)
        if look.effect or gives_light(look.color):
            colored.add(look)
    with _fading(hub, {name: fades_s[name] for name in beneath}):
        for name in reversed(beneath):
            color = own if gives_light(own := looks[name].color) else lights[name].last_color
            if beneath[name]:
                hub.fill_beneath(name, color)
            else:
                hub.call({"op": "fill", "color": format_color(color), "target": name})


def _make_way(command: Command | None, fade_s: float) -> Command:
    """What was told to go off stays on for the light that needs it, and goes black instead."""
    if command and (command.on is False or command.brightness == 0):
        return Command(on=True, color=BLACK, fade_s=command.fade_s)
    return (command or Command(fade_s=fade_s))._replace(on=True)


def _in_the_way(looks: dict[str, Look], commands: dict[str, Command], wanted: set[str]) -> set[str]:
    """The targets that are off, or are about to be, and would keep a wanted light dark."""
    told_off = {name for name, it in commands.items() if it.on is False or it.brightness == 0}
    off = ({name for name, look in looks.items() if _is_off(look)} | told_off) - wanted
    strips = {part.strip for name in wanted for part in looks[name].layout.parts}
    found = (strips & off) - told_off
    dark = _Leds(looks, off - found)
    hidden = _Leds(looks, (name for name in wanted if dark.cover(looks[name])))
    return found | {name for name in off if hidden.touch(looks[name])}


class _Leds:
    """Those of some targets. Asking costs the length of one target, however many there are."""

    def __init__(self, looks: dict[str, Look], names: Iterable[str]) -> None:
        strips = {name: it.layout for name, it in looks.items() if it.layout.kind == "strip"}
        self._marks = {name: np.zeros(layout.pixels, bool) for name, layout in strips.items()}
        for name in names:
            self.add(looks[name])

    def add(self, look: Look) -> None:
        for part in look.layout.parts:
            self._marks[part.strip][part.leds] = True

    def cover(self, look: Look) -> bool:
        return all(self._marks[part.strip][part.leds].all() for part in look.layout.parts)

    def touch(self, look: Look) -> bool:
        return any(self._marks[part.strip][part.leds].any() for part in look.layout.parts)


def _is_off(look: Look) -> bool:
    return not (look.on and look.brightness)


def _lies_on_off(name: str, looks: dict[str, Look]) -> bool:
    return any(_is_off(looks[part.strip]) for part in looks[name].layout.parts)


def _size(look: Look) -> tuple[int, bool, str]:
    """Of two on the same LEDs, a segment counts as the smaller."""
    leds = sum(len(part.leds) for part in look.layout.parts)
    return leds, look.layout.kind != "segment", look.name
