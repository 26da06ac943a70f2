"""The whole target swells and sinks, at the pace of calm breath."""

import math

import numpy as np

from lightd.color.pixels import Pixels
from lightd.effects.paint import shaded
from lightd.effects.places import Places
from lightd.parsing.colors import Color

COLOR = 2700
BREATH_S = 6
LOWEST = 0.25  # below this, an 8-bit strip's steps would show


def draw(t: float, at: Places, color: Color) -> Pixels:
    turn = math.tau * t / BREATH_S
    swell = (1 - math.cos(turn + 0.35 * (1 - math.cos(turn)))) / 2  # in is quicker than out
    return shaded(color, np.full(len(at.x), LOWEST + (1 - LOWEST) * swell))
