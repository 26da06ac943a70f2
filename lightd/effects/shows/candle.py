"""Candle flames: mostly calm, with now and then a draft that makes them gutter."""

import numpy as np

from lightd.color.pixels import Pixels
from lightd.effects.noise import noise
from lightd.effects.paint import heated
from lightd.effects.places import Places
from lightd.parsing.colors import Color

COLOR = 1900
FLAME = 12  # pixels that flicker together


def draw(t: float, at: Places, color: Color) -> Pixels:
    place = (at.x + at.y / 3) / FLAME
    # One call for all three: the flame's slow sway, its flutter, and the draft in the room.
    x = np.concatenate([place, place + 500, place / 8 + 1000])
    y = np.repeat([1.3 * t, 8.3 * t, 0.31 * t], len(place))
    sway, flutter, draft = noise(x, y).reshape(3, -1)
    dip = 0.2 * sway + (0.06 + 0.36 * draft**3) * flutter
    return heated(color, 1 - 0.25 * dip, 1 - dip)
