"""A bar fills `value` of the target. Several colors lie along its whole length, as on a meter."""

import math

import numpy as np

from lightd.effects.paint import Pixels, Places, Shades, blended

COLOR = (0, 255, 60)
ONE_HUE = True
VALUE = 0.5
STEP_S = math.inf


def draw(t: float, at: Places, colors: Shades, value: float) -> Pixels:
    filled = round(value * at.width, 6)  # float noise would light one pixel more
    along = at.x / max(at.width - 1, 1)
    return blended(colors, along * (len(colors) - 1), np.clip(filled - at.x, 0, 1))
