"""Targets as Home Assistant's MQTT lights, in its JSON schema. Touches no socket."""

import json
import re
import zlib
from typing import Any, NamedTuple

from lightd import __version__
from lightd.chips import Chip
from lightd.color.temperature import kelvin_to_rgb
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color, are_bytes
from lightd.protocol import MAX_FADE_S
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.scene import Place, Scene
from lightd.text import quoted

KELVIN_RANGE = (2000, 6500)
MAX_COMMAND_BYTES = 4096
_FIRST_COLOR: dict[str, Color] = {
    "rgb": (255, 255, 255),
    "rgbw": (0, 0, 0, 255),
    "color_temp": 4000,
}


class Command(NamedTuple):
    on: bool | None
    brightness: float | None
    color: Color | None
    fade_s: float


class Topics(NamedTuple):
    base: str
    discovery_prefix: str

    @property
    def node(self) -> str:
        return slug(self.base.replace("/", "_"))

    @property
    def availability(self) -> str:
        return f"{self.base}/status"

    def state(self, target: str) -> str:
        return f"{self.base}/{slug(target)}/state"

    def command(self, target: str) -> str:
        return f"{self.base}/{slug(target)}/set"

    def unique_id(self, target: str) -> str:
        return f"{self.node}_{slug(target)}"

    def discovery(self, target: str) -> str:
        return f"{self.discovery_prefix}/light/{self.unique_id(target)}/config"


def slug(name: str) -> str:
    """The name in the letters that a discovery topic allows. Different names stay different."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return name if safe == name else f"{safe}-{zlib.crc32(name.encode()):08x}"


def color_modes(chip: Chip) -> list[str]:
    names = [die.name for die in chip.dies]
    if names[0] != "red":
        return ["color_temp" if len(names) > 1 else "brightness"]
    return ["rgbw" if "white" in names else "rgb", "color_temp"]


def discovery(place: Place, topics: Topics) -> dict[str, Any]:
    name, modes = place.target.name, color_modes(place.stack.config.chip)
    payload = {
        "schema": "json",
        "name": name,
        "unique_id": topics.unique_id(name),
        "device": {"identifiers": [topics.node], "name": topics.base, "sw_version": __version__},
        "origin": {"name": "lightd", "sw_version": __version__},
        "command_topic": topics.command(name),
        "state_topic": topics.state(name),
        "availability_topic": topics.availability,
        "supported_color_modes": modes,
        "brightness": True,
        "transition": True,
        "flash": False,
    }
    least, most = KELVIN_RANGE
    kelvin = {"color_temp_kelvin": True, "min_kelvin": least, "max_kelvin": most}
    return payload | kelvin if "color_temp" in modes else payload


def state(place: Place) -> dict[str, Any]:
    target, modes, color = place.target, color_modes(place.stack.config.chip), _color_of(place)
    payload: dict[str, Any] = {
        "state": "ON" if target.on and target.brightness else "OFF",
        "brightness": max(1, round(255 * target.brightness)),
        "color_mode": modes[0],
    }
    if color is None or modes == ["brightness"]:
        return payload
    if isinstance(color, int):
        return payload | {"color_mode": "color_temp", "color_temp": color}
    if modes[0] == "color_temp":
        return payload | {"color_temp": _nearest_kelvin(color, place.stack.palette.gamma)}
    return payload | {"color": dict(zip(modes[0], (*color, 0), strict=False))}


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

    word, parts = fields.get("state"), fields.get("color")
    if word not in (None, "ON", "OFF"):
        raise ValueError(f'"state" is {quoted(word)}; allowed: "ON" or "OFF"')
    kelvin, level = number("color_temp", MIN_KELVIN, MAX_KELVIN), number("brightness", 0, 255)
    color: Color | None = None if kelvin is None else round(kelvin)
    if parts is not None:
        given = parts if isinstance(parts, dict) else {}
        values: list[Any] = [given.get(key) for key in ("rgbw" if "w" in given else "rgb")]
        if not are_bytes(values):
            raise ValueError(f'"color" is {quoted(parts)}; allowed: r, g, b and w from 0 to 255')
        color = tuple(values)
    return Command(
        on=None if word is None else word == "ON",
        brightness=None if level is None else level / 255,
        color=color,
        fade_s=number("transition", 0, MAX_FADE_S) or 0,
    )


def obey(command: Command, scene: Scene, place: Place, now: float) -> None:
    """Raises LightdError."""
    (stack, target), period = place, Period(now, command.fade_s)
    color, brightness = command.color, command.brightness
    if command.on:  # a light that is switched on must give light
        if color is None and not any(it.target.mask & target.mask for it in stack.layers):
            color = _FIRST_COLOR.get(color_modes(stack.config.chip)[0], (255, 255, 255))
        if brightness is None and not target.brightness:
            brightness = 1.0
    # A dark light takes its new color at once, so that the old one does not show as it rises.
    was_dark = not target.ramp.at(now)
    if color is not None and was_dark:
        scene.fill(target.name, color, LayerOptions(), Period(now))
    if command.on is not None or brightness is not None:
        scene.set(target.name, command.on, brightness, period)
    if color is not None and not was_dark:
        scene.fill(target.name, color, LayerOptions(), period)


def _color_of(place: Place) -> Color | None:
    """The target's own fill, or its strip's if that came later and so covers it."""
    fills = [target.fill for target in (place.target, place.stack.strip) if target.fill]
    return max(fills, key=lambda fill: fill.turn).color if fills else None


def _nearest_kelvin(color: tuple[int, ...], gamma: float) -> int:
    """The temperature with the same share of blue to red."""
    red, _, blue = ((value / 255) ** gamma for value in color[:3])
    kelvins = range(KELVIN_RANGE[0], KELVIN_RANGE[1] + 1, 50)
    reds, _, blues = kelvin_to_rgb(kelvins)
    return kelvins[int(abs(blues / reds - (blue + 1e-9) / (red + 1e-9)).argmin())]
