"""This does arithmetic on whole frames, by slices and tables: no Python loop runs over pixels."""

from __future__ import annotations

from functools import lru_cache
from itertools import chain

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

FULL_CURRENT = 31  # a clocked chip's 5-bit field; also the mask for it
# Libraries send a one-wire bit as an SPI byte, and a one's pulse lasts into its fourth bit.
_DIGITS = bytes(b"01"[byte >> 4 & 1] for byte in range(256))


def rearrange(data: bytes | bytearray, order: str, wanted: str) -> bytearray:
    """Pixels with a byte for each letter of `order`, as `wanted`. A letter not in `order` is 0."""
    result = bytearray(len(data) // len(order) * len(wanted))
    for place, letter in enumerate(wanted):
        if letter in order:
            result[place :: len(wanted)] = data[order.index(letter) :: len(order)]
    return result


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


def from_spi_bits(bits: Any) -> bytes:
    """The levels in what a library sends to an SPI bus. Zero bytes are the pauses around them."""
    digits = as_bytes(bits).strip(b"\0").translate(_DIGITS)
    count = len(digits) // 8
    return int(b"0" + digits[: 8 * count], 2).to_bytes(count, "big")
