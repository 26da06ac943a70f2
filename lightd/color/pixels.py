"""Pixels as a sender gave them. They are kept so, and become light only when they are shown."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes
from lightd.parsing.colors import Color
from lightd.protocol import FORMATS

Light = NDArray[np.float32]
"""Linear light from 0 to 255, a row for each die or primary and a column for each pixel."""

RGB, RGBW, NATIVE, KELVIN = range(4)  # KELVIN is two bytes, high first; 0 K is dark
LINEAR = 4  # added to one of the above

# What rounding to whole levels must keep: a fill's hue, a stream's grays, or each value as it is.
FILL, FRAME, EXACT = range(3)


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


def rounding_of(pixels: Pixels) -> int | Bytes:
    """For a sender's frame: linear values are levels already."""
    if isinstance(pixels.kind, int):
        return EXACT if pixels.kind >= LINEAR else FRAME
    return np.where(pixels.kind >= LINEAR, EXACT, FRAME).astype(np.uint8)


def repeated(color: Color, count: int) -> Pixels:
    values, kind = from_colors([color])
    return Pixels(np.broadcast_to(values, (count, values.shape[1])), kind)


def overlay(base: Pixels | None, patch: Pixels, offset: int, count: int) -> Pixels:
    """`count` new pixels: those of `base`, cut or padded with black, under `patch`."""
    values = np.zeros((count, 4), np.uint8)
    kinds = np.zeros(count, np.uint8)
    for pixels, start in ((base, 0), (patch, offset)):
        if pixels is not None:
            kept = pixels.values[: count - start]
            part = slice(start, start + len(kept))
            values[part, : kept.shape[1]] = kept
            kinds[part] = pixels.kind if isinstance(pixels.kind, int) else pixels.kind[: len(kept)]
    if base is None or (isinstance(base.kind, int) and np.array_equal(base.kind, patch.kind)):
        return Pixels(values, patch.kind if isinstance(patch.kind, int) else kinds)
    return Pixels(values, kinds)
