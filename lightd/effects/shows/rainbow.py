"""Every hue, drifting along a strip or across a matrix. The color is where it starts."""

import colorsys
import math

import numpy as np

from lightd.effects.paint import Pixels, Places, Shade, shaded

COLOR = (255, 0, 0)
TURN_S = 10
LONGEST = 150  # pixels: a longer strip gets more rainbows, so that each can be seen whole
_PRIMARIES = np.array([0, 1, 2]) / 3


def draw(t: float, at: Places, color: Shade) -> Pixels:
    first = colorsys.rgb_to_hsv(*color.channels[:3])[0]
    span = max(at.width + at.height - 1, 8)
    hue = first + (at.x + at.y) * (math.ceil(span / LONGEST) / span) - t / TURN_S % 1
    away = hue[:, None] - _PRIMARIES
    away -= np.rint(away)
    # Each primary gives way to the next along a curve, so that no hue makes a bright seam.
    return shaded(np.maximum(np.cos(1.5 * math.pi * away), 0) ** 0.7, 1)
