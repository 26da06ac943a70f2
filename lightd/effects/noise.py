"""Chance without a state: the same place always gives the same value, from 0 to 1."""

import random

import numpy as np

from lightd.color.temperature import Floats

_SIZE = 1 << 14
_ROW = 2531  # odd, so that every row starts elsewhere in the table, and far from its neighbors
_TABLE = np.frombuffer(random.Random(1).randbytes(_SIZE), np.uint8) / 255
_CORNERS = np.array([[0], [1], [_ROW], [_ROW + 1]])


def chance(x: Floats, y: Floats | float) -> Floats:
    """Unrelated from one whole number to the next."""
    return np.asarray(_TABLE[(x + y * _ROW).astype(np.int64) & (_SIZE - 1)])


def noise(x: Floats, y: Floats | float) -> Floats:
    """Smooth hills and valleys, about 1 apart."""
    left, top = np.floor(x), np.floor(y)
    corners = _TABLE[((left + top * _ROW).astype(np.int64) + _CORNERS) & (_SIZE - 1)]
    sides = corners[:2] + (corners[2:] - corners[:2]) * ease(y - top)
    return np.asarray(sides[0] + (sides[1] - sides[0]) * ease(x - left))


def ease(part: Floats) -> Floats:
    """From 0 to 1, leaving and arriving slowly."""
    return part * part * (3 - 2 * part)
