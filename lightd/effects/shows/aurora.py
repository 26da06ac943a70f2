"""Curtains of northern light that drift and fold: the color, and the hues after it."""

import numpy as np

from lightd.color.pixels import Pixels
from lightd.effects.noise import ease, noise
from lightd.effects.paint import channels_of, colored
from lightd.effects.places import Places
from lightd.parsing.colors import Color

COLOR = (0, 255, 70)
FOLD = 25  # pixels, on a long strip


def draw(t: float, at: Places, color: Color) -> Pixels:
    x = at.x / min(max(at.width / 3, 4), FOLD)
    sway = noise(x / 2 + 0.05 * t, at.y / at.height / 2 + 0.13 * t)
    curtain = noise(x + 2 * sway - 0.11 * t + 500, 0.17 * t)
    # Turning the channels round moves a hue a third of the way about the wheel.
    first = channels_of(color)
    second = first[[2, 0, 1, 3][: len(first)]]
    turn = ease(np.clip(1.6 * sway - 0.4, 0, 1))
    mixed = np.sqrt(first**2 + (second**2 - first**2) * turn)
    return colored(mixed * (0.15 + 0.85 * ease(curtain)))
