"""What Home Assistant sends to a light or a scene."""

import json
from typing import Any, NamedTuple

from lightd import effects
from lightd.inputs.mqtt.lights import NO_EFFECT
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color, are_bytes
from lightd.protocol import MAX_FADE_S
from lightd.text import choices, fold, quoted

MAX_COMMAND_BYTES = 4096


class Command(NamedTuple):
    """None leaves a thing as it is."""

    on: bool | None = None
    brightness: float | None = None
    color: Color | None = None
    effect: str | None = None
    fade_s: float = 0

    @property
    def paints(self) -> bool:
        return self.color is not None or self.effect is not None

    def then(self, later: "Command") -> "Command":
        """One command that does what these two would, one after the other."""
        painter = later if later.paints else self
        return Command(
            self.on if later.on is None else later.on,
            self.brightness if later.brightness is None else later.brightness,
            painter.color,
            painter.effect,
            later.fade_s,
        )


def parse_command(payload: bytes) -> Command:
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
    kelvin, level = number("color_temp", MIN_KELVIN, MAX_KELVIN), number("brightness", 0, 255)
    return Command(
        on=None if word is None else word == "ON",
        brightness=None if level is None else level / 255,
        color=_color(fields.get("color")) or (None if kelvin is None else round(kelvin)),
        effect=_effect(fields.get("effect")),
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


def _effect(name: object) -> str | None:
    if name is None:
        return None
    names = (NO_EFFECT, *effects.NAMES)
    if not isinstance(name, str) or fold(name) not in (*names, "none"):
        raise ValueError(f'"effect" is {quoted(name)}; allowed: {choices(names)}')
    return NO_EFFECT if fold(name) == "none" else fold(name)
