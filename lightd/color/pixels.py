"""Pixels as a sender gave them. They are kept so, and become light only when they are shown.

A pixel is a row of bytes, and its kind says how to read the first of them. Zeros are black in
every kind, so rows of any kinds can be padded to one width and lie side by side.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lightd.arrays import Bytes
from lightd.parsing.colors import MAX_KELVIN, Color

Linear = NDArray[np.float32]
"""Linear light from 0 to 255, a row for each die or primary and a column for each pixel."""

WORD = np.dtype("<u2")
MAX_WORD = 65535

# RGB16 is three words and RGBW16 four. KELVIN is two: a temperature, and how bright it looks.
# RGBC is three colors and a current from 0 to 31, as a clocked chip takes them.
RGB, RGBW, NATIVE, RGB16, RGBW16, KELVIN, SUM, RGBC = range(8)  # saved pictures hold these
# A SUM is the light of these three together, so that a color can blend into a temperature.
PARTS = {RGB16: slice(0, 3), RGBW16: slice(3, 7), KELVIN: slice(7, 9)}  # in words
WIDEST = 18  # bytes in a pixel, those of a SUM
LINEAR = 8  # added to one of the above
_KINDS = {"rgb": RGB, "rgbw": RGBW, "native": NATIVE, "rgb16": RGB16, "rgbc": RGBC}

# What rounding to whole levels must keep: a fill's hue, a stream's grays, each value as it is,
# or the amount of light in a pixel whose hue moves. WITH_CURRENT is EXACT for a sender that uses
# the chip's current, which rounding may then use too.
FILL, FRAME, EXACT, STEADY, WITH_CURRENT = range(5)
_NOT_EXACT = {RGB: FRAME, RGB16: FRAME, RGBC: WITH_CURRENT, RGBC + LINEAR: WITH_CURRENT}
_ROUNDINGS = bytes(_NOT_EXACT.get(kind, EXACT) for kind in range(2 * LINEAR))


class Pixels(NamedTuple):
    values: Bytes  # a row for each pixel
    kind: int | Bytes  # how to read them: the same for all, or for each pixel


def kind_of(format: str, linear: bool) -> int:
    return _KINDS[format] + LINEAR * linear


def from_bytes(data: bytes, width: int, kind: int | Bytes) -> Pixels:
    return Pixels(np.ndarray((len(data) // width, width), np.uint8, data), kind)


def from_colors(colors: Sequence[Color], kind: int = RGB) -> Pixels:
    """`kind` is for colors of three bytes; a fourth value or a temperature speaks for itself."""
    if kind % LINEAR == RGB16:
        kind += RGB - RGB16
    rows, kinds = [], bytearray()
    for color in colors:
        if isinstance(color, int):
            rows.append(color.to_bytes(2, "little") + MAX_WORD.to_bytes(2))
            kinds.append(KELVIN)
        else:
            rows.append(bytes(color))
            kinds.append(kind + RGBW if len(color) == 4 and kind % LINEAR == RGB else kind)
    width = max([4, *map(len, rows)])
    data = b"".join(row.ljust(width, b"\0") for row in rows)
    same = len(set(kinds)) == 1
    return from_bytes(data, width, kinds[0] if same else np.frombuffer(kinds, np.uint8))


def from_floats(colors: ArrayLike) -> Pixels:
    """A row for each pixel: red, green, blue and perhaps the fourth die, 0 to 1 before gamma."""
    words = _to_words(colors).astype(WORD, order="C")
    return Pixels(words.view(np.uint8), RGBW16 if words.shape[1] == 4 else RGB16)


def from_kelvins(kelvin: ArrayLike, level: ArrayLike) -> Pixels:
    """Whites, each as bright as its `level` from 0 to 1 looks. One of the two may be a number."""
    words = np.empty((np.broadcast(kelvin, level).size, 2), WORD)
    words[:, 0], words[:, 1] = np.maximum(np.minimum(kelvin, MAX_KELVIN), 0), _to_words(level)
    return Pixels(words.view(np.uint8), KELVIN)


def _to_words(fractions: ArrayLike) -> NDArray[np.floating]:
    """Ready to be cut to whole numbers. `np.clip` would take longer than all the rest."""
    return np.asarray(np.maximum(np.minimum(fractions, 1.0), 0) * MAX_WORD + 0.5)


def rounding_of(pixels: Pixels) -> int | Bytes:
    """For a sender's frame. Linear values, and those that name each die, are left as they are."""
    kind = pixels.kind
    return _ROUNDINGS[kind] if isinstance(kind, int) else np.frombuffer(_ROUNDINGS, np.uint8)[kind]


def repeated(color: Color, count: int) -> Pixels:
    values, kind = from_colors([color])
    return Pixels(np.broadcast_to(values, (count, values.shape[1])), kind)


def overlay(base: Pixels | None, patch: Pixels, offset: int, count: int) -> Pixels:
    """`count` new pixels: those of `base`, cut or padded with black, under `patch`."""
    parts = [(patch, offset)] if base is None else [(base, 0), (patch, offset)]
    first = parts[0][0]
    values = np.zeros((count, max(first.values.shape[1], patch.values.shape[1])), np.uint8)
    alike = isinstance(first.kind, int) and isinstance(patch.kind, int) and first.kind == patch.kind
    kinds = None if alike else np.zeros(count, np.uint8)
    for (rows, kind), start in parts:
        kept = rows[: max(0, count - start)]
        place = slice(start, start + len(kept))
        values[place, : kept.shape[1]] = kept
        if kinds is not None:
            kinds[place] = kind if isinstance(kind, int) else kind[: len(kept)]
    return Pixels(values, patch.kind if kinds is None else kinds)
