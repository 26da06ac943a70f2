"""The fields of each op, and what they may hold. A field that is null counts as left out."""

from collections.abc import Callable
from typing import Any, NamedTuple

from lightd.errors import LightdError
from lightd.inputs.local.framing import MAX_ID_BYTES, UNUSABLE_ID
from lightd.protocol import FORMATS, MAX_FADE_S
from lightd.text import NAME_RULE, choices, is_name, quoted, suggestion

MAX_TTL_S = 365 * 24 * 3600


class Rule(NamedTuple):
    holds: Callable[[Any], bool]
    allowed: str


def _number(least: float, most: float) -> Rule:
    return Rule(
        lambda value: type(value) in (int, float) and least <= value <= most,
        f"a number from {least} to {most}",
    )


def _whole(least: int, most: int) -> Rule:
    return Rule(
        lambda value: type(value) is int and least <= value <= most,
        f"a whole number from {least} to {most}",
    )


_FLAG = Rule(lambda value: type(value) is bool, "true or false")
_NAME = Rule(lambda value: type(value) is str and is_name(value), NAME_RULE)
_CHECKED_ELSEWHERE = Rule(lambda _: True, "")
_TARGET = {"target": Rule(lambda value: type(value) is str, "the name of a strip or a segment")}
_FADE = {"fade_s": _number(0, MAX_FADE_S)}
_LAYER = {
    "layer": _NAME,
    "priority": _whole(0, 255),
    "ttl_s": _number(0.001, MAX_TTL_S),
    "release_on_close": _FLAG,
}

OPS: dict[str, dict[str, Rule]] = {
    "frame": {
        **_TARGET,
        "format": Rule(lambda value: value in FORMATS, choices(FORMATS)),
        "bytes": _CHECKED_ELSEWHERE,
        "pixels": Rule(lambda value: type(value) is list, "a list of colors"),
        "offset": _whole(0, 2**31),
        "linear": _FLAG,
        "wait": _FLAG,
        **_LAYER,
    },
    "fill": {**_TARGET, "color": _CHECKED_ELSEWHERE, **_FADE, **_LAYER},
    "set": {**_TARGET, "on": _FLAG, "brightness": _number(0, 1), **_FADE},
    "release": {**_TARGET, "layer": _NAME, **_FADE},
    "status": {},
    "watch": {**_TARGET, "fps": _number(0.01, 1000)},
    "reload": {},
}


def check_request(fields: dict[str, Any]) -> str:
    """The request's op. Raises LightdError unless every field is known and in range."""
    op = fields.get("op")
    rules = OPS.get(op) if type(op) is str else None
    if op is None or rules is None:
        near = suggestion(op, OPS) if type(op) is str else ""
        raise bad_request(f'"op" is {quoted(op)}{near}; allowed: {choices(OPS)}')
    for key, value in fields.items():
        if rule := rules.get(key):
            if value is not None and not rule.holds(value):
                raise bad_request(f'"{key}" is {quoted(value)}; allowed: {rule.allowed}')
        elif key not in ("op", "id"):
            known = choices(["id", *rules])
            raise bad_request(
                f"{op} has no field {quoted(key)}{suggestion(key, rules)}; allowed: {known}"
            )
        elif value is UNUSABLE_ID:
            raise bad_request(f'"id" cannot be echoed; use a number or under {MAX_ID_BYTES} bytes')
    return str(op)


def bad_request(message: str) -> LightdError:
    return LightdError("bad_request", message)
