"""Candle flames: mostly calm, with now and then a draft that makes them gutter."""

import numpy as np

from lightd.effects.noise import noise
from lightd.effects.paint import Pixels, Places, Shade, heated

COLOR = "1900K"
ONE_HUE = True
FLAME = 12  # pixels that flicker together
# The flame's slow sway, its flutter, and the draft in the room.
_FINENESS, _APART, _PACE = np.array([[1, 0, 1.3], [1, 500, 7.1], [1 / 8, 1000, 0.31]]).T[..., None]


def draw(t: float, at: Places, color: Shade) -> Pixels:
    place = (at.x + at.y / 3) / FLAME
    sway, flutter, draft = noise(place * _FINENESS + _APART, t * _PACE)
    dip = 0.2 * sway + (0.06 + 0.36 * draft**3) * flutter
    return heated(color, 1 - 0.25 * dip, 1 - dip)
