"""This module reads values as WLED writes them. What cannot be read is None: WLED ignores it."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from lightd.effects import Effect
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color

_NUMBER = re.compile(r"(~?)(-?)([0-9]{0,9})")
_HEX = re.compile(r"(?:[0-9a-fA-F]{2}){3,4}")
_SX_PER_DOUBLING = 43  # so that 0 to 255 spans an eighth to eight times the speed


def read_number(value: object, now: int = 0, most: int = 255) -> int | None:
    """Held between 0 and `most`. "~10" and "~-10" step from `now`, and "~" and "~-" by one."""
    if isinstance(value, str) and (match := _NUMBER.fullmatch(value)) and (match[1] or match[3]):
        value = (now if match[1] else 0) + int(match[2] + (match[3] or "1"))
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        return None
    return int(max(0, min(value, most)))


def read_flag(value: object, now: bool = False) -> bool | None:
    if value == "t":
        return not now
    return bool(value) if isinstance(value, int) else None


def read_color(value: object, now: list[int] | None = None) -> Color | None:
    """An object changes only the channels of `now` that it names."""
    if isinstance(value, str):
        return tuple(bytes.fromhex(value)) if _HEX.fullmatch(value) else None
    if type(value) is int and value >= 0:
        return max(MIN_KELVIN, min(value, MAX_KELVIN)) if value else (0, 0, 0)
    if isinstance(value, dict) and value.keys() & set("rgbw"):
        old = dict(zip("rgbw", now or (), strict=False))
        value = [
            value.get(key, old.get(key, 0)) for key in "rgbw" if key != "w" or key in old | value
        ]
    if not isinstance(value, list) or not value:
        return None
    levels = [read_number(it) or 0 for it in value[:4]]
    return (*levels, *[0] * (3 - len(levels)))


def speed_of(sx: int) -> float:
    return round(2 ** ((sx - 128) / _SX_PER_DOUBLING), 4)


def sx_of(speed: float | None) -> int:
    if not speed:
        return 128 if speed is None else 0
    return max(0, min(round(128 + _SX_PER_DOUBLING * math.log2(speed)), 255))


def ix_of(effect: Effect) -> int:
    """WLED's "intensity" is an effect's value, or else its size."""
    return min(effect.size or 128, 255) if effect.value is None else round(255 * effect.value)


def with_ix(effect: Effect, ix: int) -> Effect:
    if effect.value is None:
        return effect._replace(size=effect.size and max(ix, 1))
    return effect._replace(value=ix / 255)


def paint(picture: NDArray[np.uint32], items: list[object]) -> None:
    """`seg.i`: colors in turn, after one number from that pixel on, after two over that range.

    A pixel is one number, its bytes red, green, blue and white, so that a range costs next to
    nothing.
    """
    at, bounds = 0, list[int]()
    for item in items:
        if type(item) is int:
            bounds = [*bounds[:1], max(item, 0)]
            continue
        start = bounds[0] if bounds else at
        at = max(bounds[-1] if bounds else 0, start + 1)
        if start < len(picture) and isinstance(color := read_color(item), tuple):
            picture[start:at] = int.from_bytes(bytes(color), "little")
        bounds = []
