"""Pixels as a sender gave them. They are kept so, and become light only when they are shown."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.colors import Color
from lightd.protocol import FORMATS
from lightd.wire.encode import Bytes

Light = NDArray[np.float32]
"""Linear light from 0 to 255, a row for each die or primary and a column for each pixel."""

RGB, RGBW, NATIVE, KELVIN = range(4)  # KELVIN is two bytes, high first; 0 K is dark
LINEAR = 4  # added to one of the above


class Pixels(NamedTuple):
    values: Bytes  # a row for each pixel
    kind: int | Bytes  # how to read them: the same for all, or for each pixel


def kind_of(format: str, linear: bool) -> int:
    return FORMATS.index(format) + LINEAR * linear


def from_bytes(data: bytes, width: int, kind: int | Bytes) -> Pixels:
    return Pixels(np.ndarray((len(data) // width, width), np.uint8, data), kind)


def from_colors(colors: Sequence[Color], kind: int = RGB) -> Pixels:
    """`kind` is for colors of three values; a fourth value or a temperature speaks for itself."""
    data, kinds = bytearray(), bytearray()
    for color in colors:
        if isinstance(color, int):
            data += color.to_bytes(2) + bytes(2)
            kinds.append(KELVIN)
        else:
            data += bytes(color).ljust(4, b"\0")
            kinds.append(kind + RGBW if len(color) == 4 and kind % LINEAR == RGB else kind)
    values = np.frombuffer(data, np.uint8).reshape(-1, 4)
    return Pixels(values, kinds[0] if len(set(kinds)) == 1 else np.frombuffer(kinds, np.uint8))
