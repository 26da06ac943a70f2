"""Carries out the commands that arrived together, with one result in whatever order they came.

Larger lights go first, so that a segment's color lands on its strip's. And on means light: a light
that is switched on gets a color if it has none, and whatever keeps it dark is switched on with it.
"""

from collections.abc import Iterable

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

    def rises(name: str) -> bool:
        """Then a new color comes at once, lest the old one show as the power fades in."""
        strips = (part.strip for part in before[name].layout.parts)
        return any(_is_off(before[it]) for it in (name, *strips))

    for name in sorted(commands, key=lambda name: _size(before[name]), reverse=True):
        look, command = before[name], commands[name]
        if paint := _paint(command, look, lights[name]):
            hub.call({**paint, "target": name, "fade_s": 0 if rises(name) else command.fade_s})
        if settings := _settings(command, look):
            seen = look.lit or rises(name)  # otherwise it is the color that fades in
            hub.call({**settings, "target": name, "fade_s": command.fade_s if seen else 0})
    if bare := {name for name in wanted if commands[name].color is None}:
        for look, beneath in _unlit(hub.looks(), bare):
            fade_s = 0 if rises(look.name) else commands[look.name].fade_s
            _light_up(hub, look, lights[look.name], beneath, fade_s)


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


def _unlit(looks: dict[str, Look], names: set[str]) -> list[tuple[Look, bool]]:
    """Those with no lasting light, largest first, and whether a smaller one's lies within each."""
    found, colored = [], _Leds(looks, ())
    for look in sorted(looks.values(), key=_size):
        has_color = bool(look.effect) or gives_light(look.color)
        if look.name in names and not (look.drawn or (has_color and look.lit)):
            found.append((look, colored.touch(look)))
        if has_color:
            colored.add(look)
    return found[::-1]


def _light_up(hub: Hub, look: Look, light: Light, beneath: bool, fade_s: float) -> None:
    if look.effect:  # it is only covered, and a fill would end it
        return
    color = look.color if look.color is not None and gives_light(look.color) else light.last_color
    if beneath:
        hub.fill_beneath(look.name, color, fade_s)
    else:
        hub.call(
            {"op": "fill", "color": format_color(color), "target": look.name, "fade_s": fade_s}
        )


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


def _size(look: Look) -> tuple[int, bool, str]:
    """Of two on the same LEDs, a segment counts as the smaller."""
    leds = sum(len(part.leds) for part in look.layout.parts)
    return leds, look.layout.kind != "segment", look.name
