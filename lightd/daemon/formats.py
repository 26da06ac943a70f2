"""The files of saved state and presets, both in format version 1.

Presets have a file of their own, so that a release that knows nothing of them leaves them alone.
"""

import json
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from lightd.effects import NAMES
from lightd.ops.fields import MAX_SPEED, MIN_SPEED
from lightd.ops.presets import Preset
from lightd.parsing.colors import Color, format_color, parse_color
from lightd.scene.settings import Effect, Settings
from lightd.text import is_name

T = TypeVar("T")

FORMAT_VERSION = 1


class State(NamedTuple):
    targets: list[tuple[str, Settings]]  # in the order of their fills
    buses: dict[str, str]  # which strip was on each, so that one can be renamed between two starts


def dump_state(state: State) -> bytes:
    return _dump(targets=_dump_targets(dict(state.targets)), buses=state.buses)


def parse_state(data: bytes) -> State:
    """Raises ValueError."""

    def read(document: Any) -> State:
        buses = {bus: str(name) for bus, name in document.get("buses", {}).items()}
        return State(list(_read_targets(document["targets"]).items()), buses)

    return _parse(data, read)


def dump_presets(presets: list[Preset]) -> bytes:
    return _dump(presets=[it._asdict() | {"targets": _dump_targets(it.targets)} for it in presets])


def parse_presets(data: bytes) -> list[Preset]:
    """Raises ValueError."""

    def read(entry: Any) -> Preset:
        if not is_name(entry["name"]) or type(entry["number"]) is not int:
            raise ValueError("a preset's name or number is not one")
        return Preset(entry["name"], entry["number"], _read_targets(entry["targets"]))

    return _parse(data, lambda document: [read(entry) for entry in document["presets"]])


def _dump(**parts: object) -> bytes:
    return json.dumps({"version": FORMAT_VERSION, **parts}, indent=2).encode() + b"\n"


def _parse(data: bytes, read: Callable[[Any], T]) -> T:
    try:
        document = json.loads(data)
        if document["version"] != FORMAT_VERSION:
            raise ValueError("its format version is not one that this lightd knows")
        return read(document)
    except (AttributeError, KeyError, OverflowError, RecursionError, TypeError):
        raise ValueError("it is not laid out as lightd writes it") from None


def _dump_targets(targets: dict[str, Settings]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for name, (on, brightness, fill, effect) in targets.items():
        entries[name] = {"on": on, "brightness": brightness, "fill": _dump_color(fill)}
        if effect:
            began = None if effect.began is None else round(effect.began + _unix_offset_s(), 3)
            changes = {"color": _dump_color(effect.color), "began": began}
            entries[name]["effect"] = effect._asdict() | changes
    return entries


def _read_targets(entries: Any) -> dict[str, Settings]:
    targets = {}
    for name, entry in entries.items():
        on, level = entry["on"], entry["brightness"]
        if type(on) is not bool or not (level is None or 0 <= level <= 1):
            raise ValueError("a value is out of range")
        effect = _read_effect(entry.get("effect"))
        targets[name] = Settings(on, level, _read_color(entry["fill"]), effect)
    return targets


def _read_effect(entry: Any) -> Effect | None:
    """One that this release cannot show leaves the fill, and costs no other setting."""
    try:
        name, speed, began = entry["name"], entry["speed"], entry.get("began")
        if name not in NAMES or not MIN_SPEED <= speed <= MAX_SPEED:
            return None
        # A Pi has no clock of its own, so after a boot the time may lie before the last run.
        began = began - _unix_offset_s() if began and 0 < began < time.time() else None
        return Effect(name, _read_color(entry["color"]), speed, began)
    except (KeyError, TypeError, ValueError):
        return None


def _dump_color(color: Color | None) -> str | None:
    return None if color is None else format_color(color)


def _read_color(value: object) -> Color | None:
    return None if value is None else parse_color(value)


def _unix_offset_s() -> float:
    return time.time() - time.monotonic()
