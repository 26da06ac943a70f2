"""The view is what the page is told: the status, cut into parts so that only changed ones are sent.

It adds what a light's controls need, such as the range of its whites. It holds no rule of its own.
"""

import functools
import math
import time
from typing import Any, NamedTuple

from lightd.chips import Die
from lightd.inputs.web.guard import own_name
from lightd.lights.state import Reading
from lightd.ops.hub import Hub

MIXED_KELVINS = (1500, 10_000)  # from red, green and blue: a candle to a blue sky
_DAEMON_KEYS = (
    *("version", "simulated", "warnings", "reload_error", "effect_settings"),
    *("presets", "preset", "cycle", "schedule"),
)
_METER_KEYS = ("chip", "fps", "current_ma", "max_ma")
_SEEN_LIMIT = 0.95  # nobody sees less dimming than this
_DIMMED_S = 10  # an effect crosses `max_ma` again and again, and the page's line must not blink


class _Dimming(NamedTuple):
    brightness: float  # the highest that stays under `max_ma`
    until: float


class View:
    def __init__(self, hub: Hub, has_password: bool) -> None:
        self._hub, self._has_password = hub, has_password
        self._shapes: dict[str, dict[str, Any]] = {}
        self._gammas: dict[str, float] = {}
        self._dimmings: dict[str, _Dimming] = {}

    def forget(self) -> None:
        """The config has been reloaded."""
        self._shapes = {}

    def describe(self) -> dict[str, Any]:
        """Each light under its name, and the rest under "", which no light can be called."""
        if not self._shapes:
            lights = self._hub.lights.read()
            self._shapes = {name: _shape(lights[name]) for name in _in_order(lights)}
            self._gammas = {name: light.strips[0].gamma for name, light in lights.items()}
        status = self._hub.status()
        strips = status["strips"]
        daemon = {
            "host": own_name(),
            "has_password": self._has_password,
            "targets": list(self._shapes),
            "errors": {name: it["error"] for name, it in status["inputs"].items() if it["error"]},
        }
        parts: dict[str, Any] = {"": {key: status[key] for key in _DAEMON_KEYS} | daemon}
        targets = strips | status["segments"] | status["groups"]
        limits = {name: self._limit(name, strip) for name, strip in strips.items()}
        for name, shape in self._shapes.items():
            parts[name] = shape | status["lights"][name]
            parts[name] |= {
                "layers": targets[name]["layers"],
                "error": next(filter(None, (strips[it]["error"] for it in shape["strips"])), None),
                "limited": next(filter(None, (limits[it] for it in shape["strips"])), None),
                "meters": {key: strips[name][key] for key in _METER_KEYS}
                if name in strips
                else None,
            }
        return parts

    def _limit(self, name: str, strip: dict[str, Any]) -> dict[str, Any] | None:
        """How far `max_ma` dims the strip, in the terms of its brightness slider."""
        now, level = time.monotonic(), strip["brightness"]
        if strip["limit"] < _SEEN_LIMIT:
            fitting = math.floor(100 * level * strip["limit"] ** (1 / self._gammas[name])) / 100
            self._dimmings[name] = _Dimming(fitting, now + _DIMMED_S)
        elif not any(layer["effect"] and layer["visible"] for layer in strip["layers"]):
            return None
        dimming = self._dimmings.get(name)
        if not dimming or now > dimming.until or level <= dimming.brightness:
            return None
        return {"strip": name, "max_ma": strip["max_ma"], "brightness": dimming.brightness}


def _in_order(lights: dict[str, Reading]) -> list[str]:
    """Each strip after its matrices, then the groups, then the many plain segments."""
    strips = [name for name, light in lights.items() if light.layout.kind == "strip"]

    def rank(name: str) -> tuple[int, bool]:
        layout = lights[name].layout
        if layout.kind == "strip" or (layout.kind == "segment" and layout.width):
            return strips.index(layout.parts[0].strip), layout.kind == "strip"
        return len(strips) + (layout.kind == "segment"), False

    return sorted(lights, key=rank)


def _shape(light: Reading) -> dict[str, Any]:
    dies = {strip.chip.dies for strip in light.strips}
    kelvins = [kelvin for it in dies for kelvin in _kelvins(it)]
    return {
        "kind": light.layout.kind,
        "pixels": light.layout.pixels,
        "width": light.layout.width,
        "strips": [part.strip for part in light.layout.parts],
        "has_hues": any(it[0].name == "red" for it in dies),
        "kelvins": [min(kelvins), max(kelvins)] if kelvins else None,
    }


@functools.cache
def _kelvins(dies: tuple[Die, ...]) -> tuple[int, ...]:
    """The temperatures between which these dies can be tuned. One white alone has none."""
    if dies[0].name == "red":
        return MIXED_KELVINS
    return tuple(_nearest_kelvin(*die.xy) for die in dies if die.xy) if len(dies) > 1 else ()


def _nearest_kelvin(x: float, y: float) -> int:
    """McCamy's 1992 approximation, to the nearest 100 K."""
    n = (x - 0.3320) / (0.1858 - y)
    return 100 * round((449 * n**3 + 3525 * n**2 + 6823.3 * n + 5520.33) / 100)
