"""These functions give chance without a state: the same place always gives the same value.

All run from 0 to 1. People's own effects use them, so they must not change.
"""

import random

import numpy as np

from lightd.color.temperature import Floats

_MASK = (1 << 14) - 1
_ROW = 2531  # odd, so that every row starts elsewhere in the table, and far from its neighbors
_TABLE = np.frombuffer(random.Random(1).randbytes(_MASK + 1), np.uint8) / 255
_CORNERS = np.array([0, 1, _ROW, _ROW + 1])


def chance(x: Floats, y: Floats | float) -> Floats:
    """Unrelated from one whole number to the next."""
    places = np.floor(x) + np.floor(y) * _ROW
    return np.asarray(_TABLE.take(places.astype(np.int64) & _MASK))


def noise(x: Floats, y: Floats | float) -> Floats:
    """Smooth hills and valleys, about 1 apart. A row for each of several costs little more."""
    left, top = np.floor(x), np.floor(y)
    corners = _TABLE.take(np.add.outer(_CORNERS, (left + top * _ROW).astype(np.int64)) & _MASK)
    sides = corners[:2] + (corners[2:] - corners[:2]) * ease(y - top)
    return np.asarray(sides[0] + (sides[1] - sides[0]) * ease(x - left))


def ease(part: Floats) -> Floats:
    """From 0 to 1, leaving and arriving slowly."""
    return part * part * (3 - 2 * part)
