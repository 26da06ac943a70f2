"""Arithmetic on whole frames. Slices and tables do the work, so no Python loop runs over pixels."""

from __future__ import annotations

from functools import lru_cache
from itertools import chain
from operator import getitem

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

FULL_CURRENT = 31  # a clocked chip's 5-bit field; also the mask for it


def rearrange(data: bytes | bytearray, order: str, wanted: str) -> bytearray:
    """Pixels with a byte for each letter of `order`, as `wanted`. A letter not in `order` is 0."""
    result = bytearray(len(data) // len(order) * len(wanted))
    for place, letter in enumerate(wanted):
        if letter in order:
            result[place :: len(wanted)] = data[order.index(letter) :: len(order)]
    return result


def apply_current(data: bytes | bytearray) -> bytearray:
    """A current and three levels for each pixel, as three levels: the socket has no current."""
    currents, result = data[::4], bytearray(data)
    del result[::4]
    if len(set(currents)) == 1:
        return result.translate(_at_current(currents[0]))
    tables = list(map(_at_current, currents))
    for place in range(3):
        result[place::3] = map(getitem, tables, result[place::3])
    return result


@lru_cache(maxsize=None)
def _at_current(field: int) -> bytes:
    return bytes(round(level * (field & FULL_CURRENT) / FULL_CURRENT) for level in range(256))


@lru_cache(maxsize=256)
def dimmed(brightness: float) -> bytes:
    """A table for `translate` that scales each level and rounds down."""
    return bytes([int(level * brightness) for level in range(256)])


def low_bytes(numbers: Iterable[Any]) -> bytes:
    """The low 8 bits of each number, be it an int, a float or one of numpy's."""
    numbers = list(numbers)
    try:
        return bytes(numbers)
    except (TypeError, ValueError):
        return bytes([int(number) & 255 for number in numbers])


def as_bytes(levels: Any) -> bytes:
    """Bytes, or numbers or rows of numbers in a list or an array."""
    if isinstance(levels, (bytes, bytearray)):
        return bytes(levels)
    if getattr(levels, "dtype", None) == "uint8":
        return bytes(levels.tobytes())
    while len(levels) and hasattr(levels[0], "__len__"):
        levels = list(chain.from_iterable(levels))
    return low_bytes(levels)
