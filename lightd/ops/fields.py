"""The fields of each op, and what they may hold. A field that is null counts as left out."""

import json
from collections.abc import Callable
from typing import Any

from lightd.errors import LightdError
from lightd.parsing import units
from lightd.parsing.colors import parse_color
from lightd.protocol import DEFAULT_LAYER, FORMATS, MAX_COLORS, MAX_FADE_S, MAX_SIZE, MAX_SPEED
from lightd.scene.layer import LayerOptions
from lightd.text import NAME_RULE, choices, is_name, quoted, suggestion

Fields = dict[str, Any]
Rule = Callable[[Any], Any]
"""Gives a field's value as the op takes it, or raises ValueError with what is allowed."""

MAX_TTL_S = 365 * 24 * 3600
MAX_ID_BYTES = 1024
MIN_TURN_S = 0.1  # of presets that take turns
_UNUSABLE_ID = object()


def _rule(holds: Callable[[Any], bool], allowed: str) -> Rule:
    def read(value: Any) -> Any:
        if holds(value):
            return value
        raise ValueError(f"allowed: {allowed}")

    return read


def _number(least: float, most: float, parse: Callable[[str], float]) -> Rule:
    check = _rule(
        lambda value: type(value) in (int, float) and least <= value <= most,
        f"a number from {least} to {most}",
    )
    return lambda value: check(parse(value) if type(value) is str else value)


def _whole(least: int, most: int) -> Rule:
    return _rule(
        lambda value: type(value) is int and least <= value <= most,
        f"a whole number from {least} to {most}",
    )


def _flag_or(word: str) -> Rule:
    return _rule(lambda value: type(value) is bool or value == word, f'true, false or "{word}"')


def _word(*words: str) -> Rule:
    return _rule(lambda value: value in words, choices(words))


def _list_of(rule: Rule, most: int, what: str) -> Rule:
    check = _rule(
        lambda value: type(value) is list and 0 < len(value) <= most,
        f"a list of 1 to {most} {what}",
    )
    return lambda value: tuple(map(rule, check(value)))


def _is_targets(value: Any) -> bool:
    names = value if type(value) is list else [value]
    return bool(names) and all(type(name) is str for name in names)


def _is_shape(value: Any) -> bool:
    return type(value) is list and len(value) == 2 and all(type(n) is int and n > 0 for n in value)


_FLAG = _rule(lambda value: type(value) is bool, "true or false")
_NAME = _rule(lambda value: type(value) is str and is_name(value), NAME_RULE)
_TARGET = {"target": _rule(lambda value: type(value) is str, "the name of a target")}
_CHANGE = {"fade_s": _number(0, MAX_FADE_S, units.parse_seconds), "wait": _FLAG}
_EFFECT_NAME = _rule(lambda value: type(value) is str, "the name of an effect")
_FRACTION = _number(0, 1, units.parse_fraction)
_LOOK = {
    "color": parse_color,
    "colors": _list_of(parse_color, MAX_COLORS, "colors"),
    "speed": _number(0, MAX_SPEED, units.parse_number),
    "size": _whole(1, MAX_SIZE),
    "value": _FRACTION,
}
_POWER = {
    "on": _flag_or("toggle"),
    "brightness": _FRACTION,
    "brightness_by": _number(-1, 1, units.parse_step),
}
_LAYER = {
    "layer": _NAME,
    "priority": _whole(0, 255),
    "ttl_s": _number(0.001, MAX_TTL_S, units.parse_seconds),
    "release_on_close": _FLAG,
    "undimmed": _FLAG,
    "level": _FRACTION,
}

OPS: dict[str, dict[str, Rule]] = {
    "light": {
        "target": _rule(_is_targets, "the name of a target, or a list of names"),
        **_POWER,
        "effect": _EFFECT_NAME,
        **_LOOK,
        "take_over": _FLAG,
        **_CHANGE,
    },
    "frame": {
        **_TARGET,
        "format": _word(*FORMATS),
        "bytes": _whole(0, 2**31),
        "pixels": _rule(lambda value: type(value) is list, "a list of colors"),
        "offset": _whole(0, 2**31),
        "shape": _rule(_is_shape, "rows and columns, such as [8, 32]"),
        "linear": _FLAG,
        "wait": _flag_or("start"),
        **_LAYER,
    },
    "fill": {
        **_TARGET,
        "color": parse_color,
        "offset": _whole(0, 2**31),
        "count": _whole(1, 2**31),
        **_CHANGE,
        **_LAYER,
    },
    "effect": {**_TARGET, "name": _EFFECT_NAME, **_LOOK, **_CHANGE, **_LAYER},
    "set": {**_TARGET, **_POWER, **_CHANGE},
    "release": {**_TARGET, "layer": _NAME, **_CHANGE},
    "preset": {
        "name": _NAME,
        "action": _word("apply", "save", "delete", "undo", "next", "previous", "cycle", "stop"),
        "names": _list_of(_NAME, 100, "names"),
        "every_s": _number(MIN_TURN_S, MAX_TTL_S, units.parse_seconds),
        **_CHANGE,
    },
    "status": {},
    "watch": {**_TARGET, "fps": _number(0.01, 1000, units.parse_fps)},
    "reload": {},
}
_REQUIRED = {  # by op, or by a preset's action
    "fill": ("color", '"orange"'),
    "effect": ("name", '"candle"'),
    **dict.fromkeys(("preset", "apply", "save", "delete"), ("name", '"evening"')),
    "cycle": ("every_s", '"5m"'),
}


def parse_request(line: bytes) -> Fields:
    """A request's fields, still unchecked. Raises LightdError."""
    try:
        fields = json.loads(line.decode().removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        found = quoted(line[:100].decode(errors="replace").strip())
        raise bad_request(
            f'a request is one line of JSON, such as {{"op": "status"}}; found {found}'
        )
    return fields if _can_echo(fields.get("id")) else fields | {"id": _UNUSABLE_ID}


def check_request(fields: Fields) -> Fields:
    """The fields that are given, as the op takes them. Raises LightdError."""
    op = fields.get("op")
    rules = OPS.get(op) if type(op) is str else None
    if op is None or rules is None:
        near = suggestion(op, OPS) if type(op) is str else ""
        raise bad_request(f'"op" is {quoted(op)}{near}; allowed: {choices(OPS)}')
    request = {"op": op}
    for key, value in fields.items():
        if key not in rules and key not in ("op", "id"):
            known = choices(["id", *rules])
            raise bad_request(
                f"{op} has no field {quoted(key)}{suggestion(key, rules)}; allowed: {known}"
            )
        if value is _UNUSABLE_ID:
            raise bad_request(f'"id" cannot be echoed; use a number or under {MAX_ID_BYTES} bytes')
        try:
            if key in rules and value is not None:
                request[key] = rules[key](value)
        except ValueError as error:
            says_value = quoted(value)[:40] in str(error) and not str(error).startswith("allowed")
            found = "" if says_value else f'"{key}" is {quoted(value)}; '
            raise bad_request(f"{found}{error}") from None
    if (needed := _REQUIRED.get(request.get("action") or op)) and needed[0] not in request:
        raise bad_request('{} needs "{}", such as {}'.format(op, *needed))
    return request


def reply_fields(reply: Fields | LightdError, id: object = None) -> Fields:
    """A reply as it is sent."""
    if isinstance(reply, LightdError):
        reply = {"ok": False, "error": reply.code, "message": reply.message}
    else:
        reply = {"ok": True, **reply}
    return reply if id is None or id is _UNUSABLE_ID else reply | {"id": id}


def layer_options(request: Fields, sender: object) -> LayerOptions:
    get = request.get
    name, owned = get("layer", DEFAULT_LAYER), get("release_on_close")
    origin = getattr(sender, "origin", None)
    look = get("undimmed"), get("level")
    return LayerOptions(name, get("priority"), get("ttl_s"), owned, sender, *look, origin)


def bad_request(message: str) -> LightdError:
    return LightdError("bad_request", message)


def _can_echo(id: object) -> bool:
    if id is None or (type(id) is int and id.bit_length() < 64):
        return True
    try:
        text = json.dumps(id, allow_nan=False)
    except (ValueError, RecursionError):
        return False
    return len(text) <= MAX_ID_BYTES and text.count("[") + text.count("{") <= 32
