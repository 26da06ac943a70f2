"""Stars that flare and fade, each in its own time, over a faint glow."""

import numpy as np

from lightd.effects.noise import chance, ease
from lightd.effects.paint import Pixels, Places, Shades, blended

COLOR = "2700K"
ONE_HUE = True
LIFE_S = 3  # of a star, give or take a third
GLOW = 0.16  # any less, and 8 bits could not keep its hue


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    pace = (0.75 + 0.75 * chance(at.number, -1)) / LIFE_S
    life, age = np.divmod(t * pace + chance(at.number, -2), 1)
    peak = np.maximum(2.5 * chance(at.number, life) - 1.5, 0)  # most stay away
    flare = ease(np.minimum(age / 0.2, (1 - age) / 0.8))
    # The colors take turns along the pixels, as on a string of fairy lights.
    return blended(colors, at.x + at.y, GLOW + (1 - GLOW) * np.sqrt(peak) * flare)
