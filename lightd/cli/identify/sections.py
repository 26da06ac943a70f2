"""Writes what was found as sections of the config, with the keys that its owner already has."""

import json
import re
from itertools import count
from typing import Any

from lightd.chips import CHIPS, Chip
from lightd.cli.identify.panel import Place
from lightd.cli.identify.strip import Found
from lightd.cli.targets import Targets
from lightd.config import source
from lightd.errors import ConfigError
from lightd.text import fold

_LAYOUT_KEYS = ("reverse", "width", "corner", "wiring", "serpentine", "tiles", "map")
# No question tells these chips from others with the same dies. For each: those others, and the
# settings that suit them all. The reset is the longest of theirs, and the current a WS2812B's.
_LOOK_ALIKES: dict[str, tuple[str, dict[str, object]]] = {
    "sk6812-rgb": ("WS2812B or WS2813", {"reset_us": 300, "one_bit": "1110", "die_ma": 18}),
    "sk6812-rgbw": ("WS2814", {"reset_us": 280}),
}


def strip(targets: Targets, name: str, found: Found) -> str:
    status, notes = targets.all[name], []
    if (written := _written(targets, "strips", name)) is None:
        written = {key: status[key] for key in ("skip", "reverse", "max_ma") if status[key]}
        notes.append("The config could not be read: keep any other keys that this strip has.")
    if found.chip.dies != CHIPS[status["chip"]].dies:
        for key in ("balance", "die_ma"):
            if isinstance(written.get(key), list):
                notes.append(
                    f"For the old chip's dies, so left out: {_line(key, written.pop(key))}"
                )
    keys = {"chip": found.chip.name, "pixels": found.pixels, "order": found.order}
    keys["device"] = status["device"]
    keys |= {key: value for key, value in written.items() if key not in keys}
    lines = _section("strips", name, keys)
    others, safe = _LOOK_ALIKES.get(found.chip.name, ("", {}))
    added = [_line(*item) for item in look_alike_keys(found.chip, keys).items()]
    if added:
        lines += [f"# A {others} looks the same. This suits it too:", *added]
    if safe and "reset_us" in keys:
        notes.append(f"A {others} looks the same, and needs reset_us = {safe['reset_us']}.")
    return "\n".join([*lines, *(f"# {note}" for note in notes)])


def look_alike_keys(chip: Chip, keys: dict[str, Any]) -> dict[str, object]:
    """Settings that suit every chip that looks like this one, unless `keys` has its own."""
    safe = _LOOK_ALIKES.get(chip.name, ("", {}))[1]
    return {key: value for key, value in safe.items() if _is_open(key, keys)}


def _is_open(key: str, keys: dict[str, Any]) -> bool:
    """Whether the owner has left this setting to lightd. `one_bit` needs the encoding of 4 bits."""
    return key not in keys and not (key == "one_bit" and str(keys.get("encoding")) in ("3", "6"))


def panel_place(targets: Targets, wanted: str, strip: str, pixels: int) -> Place:
    """The segment that was named, or the strip's only matrix, or a new one on all of the strip."""
    segments = {n: it for n, it in targets.status["segments"].items() if it["strip"] == strip}
    names = [wanted] if wanted in segments else [n for n, it in segments.items() if it["width"]]
    if len(names) == 1 and (start := segments[names[0]]["start"]) < pixels:
        stop = start + segments[names[0]]["leds"]
        stop = pixels if stop == targets.all[strip]["pixels"] else min(stop, pixels)
        return Place(names[0], strip, start, stop - start)
    taken = {fold(name) for name in targets.all}
    stem = "panel" if len(targets.status["strips"]) == 1 else f"{strip[:50]}-panel"
    candidates = (f"{stem}{n}" if n > 1 else stem for n in count(1))
    return Place(next(name for name in candidates if fold(name) not in taken), strip, 0, pixels)


def panel(targets: Targets, place: Place, layout: dict[str, object] | str) -> str:
    if isinstance(layout, str):
        return f"# {layout}"
    written = _written(targets, "segments", place.name) or {}
    keys: dict[str, object] = {"strip": place.strip, "start": place.start, "pixels": place.pixels}
    keys |= {key: it for key, it in written.items() if key not in (*keys, *_LAYOUT_KEYS)} | layout
    check = f"# Check it with: lightd test corners --target {_key(place.name)}"
    return "\n".join([*_section("segments", place.name, keys), check])


def _written(targets: Targets, kind: str, name: str) -> dict[str, Any] | None:
    """A section's keys as the file has them."""
    path = targets.status["config"]
    try:
        table: Any = source.parse(source.read_bytes(path), path)
    except ConfigError:
        return None
    for wanted in (kind, fold(name)):
        table = {fold(key): value for key, value in table.items()}.get(wanted)
        if not isinstance(table, dict):
            return None
    return {fold(key): value for key, value in table.items()}


def _section(kind: str, name: str, keys: dict[str, Any]) -> list[str]:
    return [f"[{kind}.{_key(name)}]", *(_line(key, value) for key, value in keys.items())]


def _line(key: str, value: object) -> str:
    if isinstance(value, dict):
        return f"{_key(key)} = {{ {', '.join(_line(*item) for item in value.items())} }}"
    return f"{_key(key)} = {json.dumps(value, ensure_ascii=False, default=str)}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name, ensure_ascii=False)
