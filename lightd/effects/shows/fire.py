"""Flames that rise from the foot of a matrix, or from the first pixel of a strip."""

import math

import numpy as np

from lightd.effects.noise import ease, noise
from lightd.effects.paint import Pixels, Places, Shades, blended, heated

COLOR = "1900K"
TALLEST = 60  # pixels: a longer strip gets more fires, back to back
# How fine and how quick the great tongues are, and the small licks on them.
_ACROSS, _UP, _PACE = np.array([[1, 2, 2.3], [2.1, 5, 7.1]]).T[..., None]


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    if at.height > 1:
        up = 1 - (at.y + 0.5) / at.height
        across = at.x * (5 / max(at.height, 10))
    else:
        flame, up = np.divmod((at.x + 0.5) * (math.ceil(at.width / TALLEST) / at.width), 1)
        up = np.where(flame % 2, 1 - up, up)
        across = 7 * flame
    tongues, licks = noise((across + 0.3 * math.sin(t) + 500) * _ACROSS, up * _UP - t * _PACE)
    heat = np.maximum(1 - up * (0.35 + 0.9 * tongues + 0.5 * licks) - 0.2 * licks, 0)
    level = ease(np.minimum(1.4 * heat, 1))
    if len(colors) > 1:  # they run from the tips to the heart
        return blended(colors, np.clip(1.8 * heat - 0.65, 0, 1) * (len(colors) - 1), level)
    return heated(colors[0], 0.55 + 0.75 * heat**3, level)
