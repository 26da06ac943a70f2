"""This module reads and writes the files of saved state and presets, both in format version 1.

Presets have a file of their own, so that a release that knows nothing of them leaves them alone.
Whatever a file says that this release cannot read is carried along as `unknown`, and written back.
"""

import base64
import json
import time
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lightd.color.pixels import LINEAR, WITH_CURRENT
from lightd.effects import Effect
from lightd.files import boot_id
from lightd.lights.lights import StandIns
from lightd.lights.presets import Cycle, Preset
from lightd.lights.settings import NOTHING_UNDER_WAY, KeptFade, Settings, UnderWay, in_order
from lightd.parsing.colors import Color, format_color, parse_color
from lightd.places import TargetPlace, TargetPlaces
from lightd.protocol import MAX_COLORS, MAX_FADE_S, MAX_SIZE, MAX_SPEED
from lightd.scene.fades import Period, Ramp
from lightd.scene.layer import UNWRITTEN, KeptPicture
from lightd.scene.sources import Paint, Phase, gives_light
from lightd.text import fold, is_name

T = TypeVar("T")
Json = dict[str, Any]

FORMAT_VERSION = 1
MAX_ARRAY_BYTES = 8 * 1024 * 1024  # unpacked: several times the longest strip's
_FIRST_KEYS = ("on", "brightness", "fill")  # that every release has written for each target
_EFFECT_KEYS = {"name", "color", "colors", "speed", "size", "value", "began"}
_UNREADABLE = (
    *(ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError),
    zlib.error,
)


class StateFile(NamedTuple):
    targets: dict[str, Settings]
    places: TargetPlaces
    preset: str | None = None  # the last one
    cycle: Cycle | None = None
    stand_ins: StandIns | None = None
    memory: Json | None = None
    unknown: Json | None = None
    cut_at: float | None = None  # the time of day when it was written, if that was before this boot


class PresetFile(NamedTuple):
    presets: list[Preset]
    places: TargetPlaces | None = None  # release 0.2.0 kept none
    unreadable: tuple[object, ...] = ()  # entries among the presets
    unknown: Json | None = None


def dump_state(state: StateFile) -> bytes:
    strips = ((name, it) for name, it in state.places.items() if it and it.kind == "strip")
    stand_ins = {
        name: [[_dump_paint(told), _dump_paint(exact)] for told, exact in known.items()]
        for name, known in (state.stand_ins or {}).items()
    }
    extras = {
        "preset": state.preset,
        "cycle": state.cycle and state.cycle._asdict(),
        "stand_ins": stand_ins,
        "memory": state.memory,
    }
    document: Json = {
        "targets": {name: _dump_target(it) for name, it in state.targets.items()},
        "buses": {place.mark: name for name, place in strips},  # for earlier releases
        "places": state.places,
        "clock": {"boot": boot_id(), "monotonic": time.monotonic(), "unix": time.time()},
    }
    document |= {key: it for key, it in extras.items() if it}
    return _dump(document | (state.unknown or {}), indent=2)


def parse_state(data: bytes) -> StateFile:
    """Raises ValueError."""

    def read(document: Json) -> StateFile:
        shift_s, cut_at = _take(document, "clock", _read_clock) or (0.0, None)
        targets = _read_targets(document.pop("targets"), shift_s)
        if any(key in it.unknown for it in targets.values() for key in _FIRST_KEYS):
            raise ValueError("a value is out of range")
        buses = document.pop("buses", {})
        places: TargetPlaces = {
            str(name): TargetPlace("strip", (), bus) for bus, name in buses.items()
        }
        places = dict.fromkeys(targets) | (_take(document, "places", _read_places) or places)
        return StateFile(
            targets,
            places,
            _take(document, "preset", _read_name),
            _take(document, "cycle", _read_cycle),
            _take(document, "stand_ins", _read_stand_ins),
            _take(document, "memory", lambda it: dict(it.items())),
            {key: it for key, it in document.items() if key not in ("clock", "places")},
            cut_at,
        )

    return _parse(data, read)


def dump_presets(file: PresetFile) -> bytes:
    entries = [
        _dump_name(name)
        | {"number": number, "targets": {target: _dump_target(it) for target, it in by.items()}}
        | dict(unknown)
        for name, number, by, unknown in file.presets
    ]
    document: Json = {"presets": [*entries, *file.unreadable], "places": file.places}
    # This file can be large. Indented, it has twice the bytes and is far slower to make.
    return _dump(document | (file.unknown or {}), indent=None)


def parse_presets(data: bytes) -> PresetFile:
    """Raises ValueError."""

    def read(document: Json) -> PresetFile:
        presets, unreadable = dict[str, Preset](), []
        for entry in [*document.pop("presets")]:
            preset = _take({"": entry}, "", _read_preset)
            if preset and fold(preset.name) not in presets:
                presets[fold(preset.name)] = preset
            else:
                unreadable.append(entry)
        places = _take(document, "places", _read_places)
        document.pop("places", None)
        return PresetFile(list(presets.values()), places, tuple(unreadable), document)

    return _parse(data, read)


def _dump(document: Json, indent: int | None) -> bytes:
    return json.dumps({"version": FORMAT_VERSION, **document}, indent=indent).encode() + b"\n"


def _parse(data: bytes, read: Callable[[Json], T]) -> T:
    try:
        document = json.loads(data)
        if document.pop("version") != FORMAT_VERSION:
            raise ValueError("its format version is not one that this lightd knows")
        return read(document)
    except ValueError:
        raise
    except _UNREADABLE:
        raise ValueError("it is not laid out as lightd writes it") from None


def _take(fields: Json, key: str, read: Callable[[Any], T]) -> T | None:
    """Read a key and remove it. One that cannot be read stays, and gives None."""
    try:
        value = None if fields.get(key) is None else read(fields[key])
    except _UNREADABLE:
        return None
    fields.pop(key, None)
    return value


# A target


def _dump_target(it: Settings) -> Json:
    phase = it.under_way.phase
    extras = {
        "effect": it.effect and _dump_effect(it.effect) | {"began": _began(it.effect, phase)},
        "picture": it.picture and _pack(it.picture.data),
        "only": it.only,
        "priority": it.priority or None,
        "undimmed": it.undimmed,
        "last_color": _dump_color(it.last_color),
        "order": it.order if any(it.order) else None,
        "under_way": None if it.under_way == NOTHING_UNDER_WAY else _dump_under_way(it.under_way),
    }
    first = {"on": it.on, "brightness": it.brightness, "fill": _dump_color(it.fill)}
    given = {key: value for key, value in extras.items() if value is not None}
    return first | given | dict(it.unknown)


def _read_targets(entries: Json, shift_s: float = 0) -> dict[str, Settings]:
    """Earlier releases tell the order of the fills by that of the entries."""
    pairs = enumerate(entries.items(), 1)
    return in_order({name: _read_target(dict(it.items()), at, shift_s) for at, (name, it) in pairs})


def _read_target(rest: Json, position: int, shift_s: float) -> Settings:
    entry = rest.get("effect")
    fill, effect = _take(rest, "fill", parse_color), _take(rest, "effect", _read_effect)
    if effect and entry and entry.keys() - _EFFECT_KEYS:
        rest["effect"] = entry
    order = _take(rest, "order", lambda it: [_whole(it[at], 0, 1 << 40) for at in range(3)])
    last_color = _take(rest, "last_color", parse_color)
    if order is None:
        last_color = fill if gives_light(fill) else None
        order = [2 * position, 2 * position + 1, 2 * position]
    under_way = _take(rest, "under_way", lambda it: _read_under_way(it, shift_s))
    return Settings(
        _take(rest, "on", _read_flag) is not False,
        _take(rest, "brightness", _fraction),
        fill,
        effect,
        _take(rest, "picture", _read_picture),
        _take(rest, "only", lambda names: tuple(map(_read_name, [*names]))),
        _take(rest, "priority", lambda it: _whole(it, 0, 255)) or 0,
        _take(rest, "undimmed", _fraction),
        last_color,
        (order[0] * (fill is not None), order[1] * bool(effect), order[2] * bool(last_color)),
        under_way or UnderWay(_phase_since(entry.get("began")) if effect and entry else None),
        rest,
    )


def _dump_effect(effect: Effect) -> Json:
    """Release 0.2.0 knows one color, and needs a speed."""
    name, colors, speed, size, value = effect
    texts = [format_color(color) for color in colors]
    extras = {"colors": texts if len(texts) > 1 else None, "size": size, "value": value}
    first = {"name": name, "color": next(iter(texts), None), "speed": speed}
    return first | {key: it for key, it in extras.items() if it is not None}


def _read_effect(entry: Json) -> Effect:
    """Its name may be that of an effect that is missing for now."""
    speed, size, value = (entry.get(key) for key in ("speed", "size", "value"))
    colors = entry.get("colors") or ([] if entry["color"] is None else [entry["color"]])
    _whole(len(colors), 0, MAX_COLORS)
    return Effect(
        _read_name(entry["name"]),
        tuple(map(parse_color, colors)),
        None if speed is None else _number(speed, 0, MAX_SPEED),
        None if size is None else _whole(size, 1, MAX_SIZE),
        None if value is None else _fraction(value),
    )


def _read_picture(text: str) -> KeptPicture:
    picture = KeptPicture(_unpack(text))
    roundings, kinds = picture.rows[:, :2].T
    if ((roundings > WITH_CURRENT) & (roundings != UNWRITTEN)).any() or kinds.max() >= 2 * LINEAR:
        raise ValueError("its pixels are of a kind that this lightd does not know")
    return picture


# Time. It is kept by the monotonic clock, since a Pi's time of day is wrong at boot, and steps.


def _read_clock(clock: Json) -> tuple[float, float | None]:
    """What to add to the file's times, and its time of day. That has a say only after a reboot."""
    then, now = _number(clock["monotonic"]), time.monotonic()
    if clock["boot"] == boot_id() and then <= now:
        return 0, None
    cut_at = _number(clock["unix"])
    return now - max(0, time.time() - cut_at) - then, cut_at


def _dump_under_way(under_way: UnderWay) -> Json:
    phase, ramps, fades, spared = under_way
    packed = [(period, rank, _pack(data), dies) for period, rank, data, dies in fades]
    return {"phase": phase, "ramps": ramps, "spared": spared, "fades": packed}


def _read_under_way(entry: Json, shift_s: float) -> UnderWay:
    def period(start: Any, seconds: Any) -> Period:
        return Period(_number(start) + shift_s, _number(seconds, 1, MAX_FADE_S))

    def ramp(first: Any, last: Any, times: Any) -> Ramp:
        return Ramp(_fraction(first), _fraction(last), period(*times))

    def fade(times: Any, priority: Any, text: Any, dies: Any) -> KeptFade:
        rows = np.frombuffer(data := _unpack(text), "<f4").reshape(3 + _whole(dies, 1, 8), -1)
        if not (0 <= rows.min() <= rows.max() < 1e6 and (np.diff(rows[0]) >= 1).all()):
            raise ValueError("it is no picture")
        return KeptFade(period(*times), _whole(priority, 0, 255), data, dies)

    phase, (power, brightness, rest) = entry["phase"], entry["ramps"]
    return UnderWay(
        phase and Phase(_number(phase[0], 0), _number(phase[1]) + shift_s),
        tuple(it and ramp(*it) for it in (power, brightness, rest)),
        tuple(fade(*it) for it in entry["fades"]),
        tuple(map(_read_name, entry.get("spared", ()))),
    )


def _began(effect: Effect, phase: Phase | None) -> float | None:
    """The time of day at which an effect began, for release 0.2.0."""
    if not phase or not effect.speed:
        return None
    return round(phase.at - phase.t / effect.speed + time.time() - time.monotonic(), 3)


def _phase_since(began: object) -> Phase | None:
    if isinstance(began, int | float) and 0 < began < time.time():
        return Phase(0, began - time.time() + time.monotonic())
    return None


# The rest


def _dump_name(name: str) -> Json:
    """Release 0.2.0 takes a file with a wide space or a joiner in a name for damaged."""
    plain = "".join(it if it.isprintable() else " " * it.isspace() for it in name) or "?"
    return {"name": plain} | ({} if plain == name else {"typed_name": name})


def _read_preset(entry: Json) -> Preset:
    rest = dict(entry.items())
    name, number = _read_name(rest.pop("name")), _whole(rest.pop("number"), 0, 1 << 31)
    name = _take(rest, "typed_name", _read_name) or name
    targets = {target: it.for_preset() for target, it in _read_targets(rest.pop("targets")).items()}
    return Preset(name, number, targets, rest)


def _read_places(entries: Json) -> TargetPlaces:
    return {
        name: it and TargetPlace(str(it[0]), tuple(map(str, it[1])), str(it[2]))
        for name, it in entries.items()
        if it is None or it[0]
    }


def _read_cycle(entry: Json) -> Cycle:
    names = tuple(map(_read_name, entry["names"]))
    return Cycle(names, _number(entry["every_s"], 0.1), _number(entry["fade_s"], 0, MAX_FADE_S))


def _read_stand_ins(entries: Json) -> StandIns:
    def paint(value: Any) -> Paint:
        return _read_effect(value) if isinstance(value, dict) else parse_color(value)

    return {name: {paint(a): paint(b) for a, b in pairs} for name, pairs in entries.items()}


def _dump_paint(paint: Paint) -> object:
    return _dump_effect(paint) if isinstance(paint, Effect) else format_color(paint)


def _dump_color(color: Color | None) -> str | None:
    return None if color is None else format_color(color)


def _pack(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def _unpack(text: str) -> bytes:
    return zlib.decompressobj().decompress(base64.b64decode(text), MAX_ARRAY_BYTES)


def _checked(value: T, is_good: bool) -> T:
    if not is_good:
        raise ValueError("a value is out of range")
    return value


def _read_name(value: str) -> str:
    return _checked(value, type(value) is str and is_name(value))


def _read_flag(value: bool) -> bool:
    return _checked(value, type(value) is bool)


def _whole(value: int, least: int, most: int) -> int:
    return _checked(value, type(value) is int and least <= value <= most)


def _number(value: float, least: float = -1e12, most: float = 1e12) -> float:
    return _checked(value, type(value) in (int, float) and least <= value <= most)


def _fraction(value: float) -> float:
    return _number(value, 0, 1)
