"""Curtains of northern light that drift and fold: the colors, or one and the hues after it."""

import numpy as np

from lightd.effects.noise import ease, noise
from lightd.effects.paint import Pixels, Places, Shades, blended, shaded

COLOR = (0, 255, 70)
FOLD = 25  # pixels, on a long strip
DRIFT_S = 5


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    x = at.x / min(max(at.width / 3, 4), FOLD)
    sway = noise(x / 2 + 0.05 * t, at.y / at.height / 2 + 0.13 * t)
    curtain = noise(x + 2 * sway - 0.11 * t + 500, 0.17 * t)
    turn, level = ease(np.clip(1.6 * sway - 0.4, 0, 1)), 0.15 + 0.85 * ease(curtain)
    if len(colors) > 1:
        # Two or three colors hang in the sky at a time, and the rest of a longer list drift in.
        drift = t / DRIFT_S if len(colors) > 3 else 0
        return blended(colors, turn * min(len(colors) - 1, 2) + drift, level)
    # Turning the channels round moves a hue a third of the way about the wheel.
    first = colors[0].channels
    second = first[[2, 0, 1, 3][: len(first)]]
    return shaded(np.sqrt(first**2 + (second**2 - first**2) * turn[:, None]), level)
