"""An entity words a light in Home Assistant's JSON schema, and reads its commands as changes."""

import json
from collections.abc import Iterator
from typing import Any

from lightd.color.gamut import LEAST_KELVIN, MOST_KELVIN, Gamut
from lightd.effects import Effect
from lightd.inputs.mqtt.topics import Topics
from lightd.lights.change import NO_EFFECT, Change
from lightd.lights.lights import MAX_STAND_INS
from lightd.lights.state import Reading
from lightd.ops.hub import Hub
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color, are_bytes
from lightd.protocol import MAX_FADE_S
from lightd.scene.sources import Paint, gives_light
from lightd.text import fold, quoted

EFFECT_OFF = "off"  # Home Assistant's word
MAX_COMMAND_BYTES = 4096


class Entity:
    def __init__(self, name: str, hub: Hub, gamut: Gamut, topics: Topics) -> None:
        self.name, self.gamut, self._lights = name, gamut, hub.lights
        self.state_topic, self.discovery_topic = topics.state(name), topics.discovery("light", name)
        self.discovery = topics.entity("light", name) | {
            "schema": "json",
            "state_topic": self.state_topic,
            "supported_color_modes": gamut.modes,
            "brightness": True,
            "transition": True,
            "flash": False,
            "effect": True,
            "effect_list": [EFFECT_OFF, *hub.scene.effects.names()],
        }
        if "color_temp" in gamut.modes:
            kelvin = {"min_kelvin": LEAST_KELVIN, "max_kelvin": MOST_KELVIN}
            self.discovery |= {"color_temp_kelvin": True, **kelvin}
        self.had_effect = False
        self._brightness = 1.0  # as last reported, exactly

    def state(self, light: Reading) -> dict[str, Any]:
        """Sent back as a command, as a scene does, this gives the same light."""
        self._brightness, mode = light.brightness, self.gamut.modes[0]
        state: dict[str, Any] = {
            "state": "ON" if light.on else "OFF",
            "brightness": _byte(light.brightness),
        }
        self.had_effect |= bool(light.effect)
        if self.had_effect:  # without the key, Home Assistant keeps the last one
            state["effect"] = light.effect and light.effect.name
        paint = light.effect or (light.color if light.on or gives_light(light.color) else None)
        if mode == "brightness":
            return state | {"color_mode": mode}
        if paint is None:
            return state
        if isinstance(told := self._tell(paint), int):
            return state | {"color_mode": "color_temp", "color_temp": told}
        return state | {"color_mode": mode, "color": dict(zip(mode, told, strict=True))}

    def meaning(self, change: Change) -> Change:
        """What this entity has reported means the very thing that it was reported for."""
        if change.brightness and _byte(change.brightness) == _byte(self._brightness):
            change = change._replace(brightness=self._brightness or change.brightness)
        if change.color is None:
            return change
        if change.effect is None or change.effect == NO_EFFECT:
            return change._replace(color=self._lights.meant_by(self.name, change.color))
        meant = self._lights.meant_by(self.name, Effect(change.effect, (change.color,)))
        _, colors, speed, size, value = meant
        return change._replace(color=None, colors=colors, speed=speed, size=size, value=value)

    def _tell(self, exact: Paint) -> Color:
        """A scene keeps only an effect's name and one color, in one of the gamut's modes.

        Nobody sees a few kelvin or levels, so they tell apart what would otherwise read alike.
        """
        first = (exact.colors or (self.gamut.white,))[0] if isinstance(exact, Effect) else exact
        for color in _near(self.gamut.nearest(first)):
            told = Effect(exact.name, (color,)) if isinstance(exact, Effect) else color
            if told == exact or self._lights.meant_by(self.name, told) in (told, exact):
                break
        self._lights.stand_in(self.name, exact, told)
        return color


def parse_command(payload: bytes) -> Change:
    """Raises ValueError."""
    try:
        fields = json.loads(payload) if len(payload) <= MAX_COMMAND_BYTES else None
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ValueError('a command is JSON such as {"state": "ON"}, of 4 KiB at most')

    def number(key: str, least: float, most: float) -> float | None:
        value = fields.get(key)
        if value is None or (type(value) in (int, float) and least <= value <= most):
            return value
        raise ValueError(f'"{key}" is {quoted(value)}; allowed: {least} to {most}')

    if (word := fields.get("state")) not in (None, "ON", "OFF"):
        raise ValueError(f'"state" is {quoted(word)}; allowed: "ON" or "OFF"')
    if not isinstance(effect := fields.get("effect"), str | None):
        raise ValueError(f'"effect" is {quoted(effect)}; allowed: the name of one, or "off"')
    kelvin, level = number("color_temp", MIN_KELVIN, MAX_KELVIN), number("brightness", 0, 255)
    return Change(
        on=None if word is None else word == "ON",
        brightness=None if level is None else level / 255,
        color=_color(fields.get("color")) or (None if kelvin is None else round(kelvin)),
        effect=NO_EFFECT if effect and fold(effect) == EFFECT_OFF else effect,
        fade_s=number("transition", 0, MAX_FADE_S) or 0,
    )


def _color(parts: object) -> Color | None:
    if parts is None:
        return None
    given = parts if isinstance(parts, dict) else {}
    values: list[Any] = [given.get(key) for key in ("rgbw" if "w" in given else "rgb")]
    if not are_bytes(values):
        raise ValueError(f'"color" is {quoted(parts)}; allowed: r, g, b and w from 0 to 255')
    return tuple(values)


def _byte(brightness: float) -> int:
    return max(1, round(255 * brightness))


def _near(color: Color) -> Iterator[Color]:
    """The color, and then others that look the same."""
    for step in range(MAX_STAND_INS):
        if isinstance(color, int):
            yield color + (step if color < (LEAST_KELVIN + MOST_KELVIN) / 2 else -step)
        else:
            yield tuple(level ^ (step >> 2 * at & 3) for at, level in enumerate(color))
