"""What the page is told: the status, cut into parts so that only those that change are sent."""

import functools
from typing import Any

from lightd.chips import Die
from lightd.inputs.web.guard import own_name
from lightd.ops.hub import Hub
from lightd.parsing.colors import format_color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.looks import Look

MIXED_KELVINS = (1500, 10_000)  # from red, green and blue: a candle to a blue sky
_DAEMON_KEYS = ("version", "simulated", "warnings", "effects", "presets")
_STRIP_KEYS = ("chip", "fps", "current_ma", "max_ma", "limit", "error")


class View:
    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._targets: dict[str, dict[str, Any]] = {}

    def forget(self) -> None:
        """The hub has told of a change. Until it does, only the status can differ."""
        self._targets = {}

    def describe(self) -> dict[str, Any]:
        """Each target under its name, and the rest under "", which no target can be called."""
        if not self._targets:
            looks = self._hub.looks()
            self._targets = {name: _target(looks[name], looks) for name in _in_order(looks)}
        status = self._hub.status()
        strips, inputs = status["strips"], status["inputs"]
        errors = {
            name: it["error"] for name, it in [*strips.items(), *inputs.items()] if it["error"]
        }
        daemon = {"host": own_name(), "targets": list(self._targets), "errors": errors}
        parts: dict[str, Any] = {"": {key: status[key] for key in _DAEMON_KEYS} | daemon}
        facts = strips | status["segments"] | status["groups"]
        covers = {name: _cover(name, it["layers"]) for name, it in facts.items()}
        for name, target in self._targets.items():
            above = next(filter(None, (covers[it] for it in (name, *target["strips"]))), None)
            parts[name] = target | {"layers": facts[name]["layers"], "covered_by": above}
            if name in strips:
                parts[name] |= {key: strips[name][key] for key in _STRIP_KEYS}
        return parts


def _cover(target: str, layers: list[dict[str, Any]]) -> str | None:
    """The layer of this target that hides what the page writes, if one does."""
    own = (it["name"] for it in layers if it["target"] == target and it["visible"])
    return next((name for name in own if name != DEFAULT_LAYER), None)


def _in_order(looks: dict[str, Look]) -> list[str]:
    """Each strip after its matrices, then the groups, then the many plain segments."""
    strips = [name for name, look in looks.items() if look.layout.kind == "strip"]

    def rank(name: str) -> tuple[int, bool]:
        layout = looks[name].layout
        if layout.kind == "strip" or (layout.kind == "segment" and layout.width):
            return strips.index(layout.parts[0].strip), layout.kind == "strip"
        return len(strips) + (layout.kind == "segment"), False

    return sorted(looks, key=rank)


def _target(look: Look, looks: dict[str, Look]) -> dict[str, Any]:
    layout, effect = look.layout, look.effect
    dies = {strip.chip.dies for strip in look.strips}
    kelvins = [kelvin for it in dies for kelvin in _kelvins(it)]
    return {
        "kind": layout.kind,
        "pixels": layout.pixels,
        "width": layout.width,
        "strips": [part.strip for part in layout.parts],
        "has_hues": any(it[0].name == "red" for it in dies),
        "kelvins": [min(kelvins), max(kelvins)] if kelvins else None,
        "on": look.on,
        "strip_is_on": any(looks[part.strip].on for part in layout.parts),
        "brightness": look.brightness,
        "color": None if look.color is None else format_color(look.color),
        "effect": effect
        and {
            "name": effect.name,
            "speed": effect.speed,
            "color": None if effect.color is None else format_color(effect.color),
        },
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
