"""Flames that rise from the foot of a matrix, or from the first pixel of a strip."""

import math

import numpy as np

from lightd.color.pixels import Pixels
from lightd.effects.noise import ease, noise
from lightd.effects.paint import heated
from lightd.effects.places import Places
from lightd.parsing.colors import Color

COLOR = 1900
TALLEST = 60  # pixels: a longer strip gets more fires, back to back


def draw(t: float, at: Places, color: Color) -> Pixels:
    if at.height > 1:
        up = 1 - (at.y + 0.5) / at.height
        across = at.x * (5 / max(at.height, 10))
    else:
        flame, up = np.divmod((at.x + 0.5) * (math.ceil(at.width / TALLEST) / at.width), 1)
        up = np.where(flame % 2, 1 - up, up)
        across = 7 * flame
    tongues = noise(across + 0.3 * math.sin(t), 2 * up - 2.3 * t)
    licks = noise(2.1 * across + 500, 5 * up - 7.1 * t)
    heat = np.clip(1 - up * (0.35 + 0.9 * tongues + 0.5 * licks) - 0.2 * licks, 0, 1)
    return heated(color, 0.55 + 0.75 * heat**3, ease(np.minimum(1.4 * heat, 1)))
