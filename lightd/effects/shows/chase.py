"""Comets with fading tails, running from the first pixel to the last."""

import math

import numpy as np

from lightd.color.pixels import Pixels
from lightd.effects.paint import shaded
from lightd.effects.places import Places
from lightd.parsing.colors import Color

COLOR = (0, 140, 255)
STEP_S = 1 / 40  # its heads have sharp edges
PASS_S = 2.5  # from one comet to the next
WIDEST = 60  # pixels between two
TAIL = 0.6  # of that


def draw(t: float, at: Places, color: Color) -> Pixels:
    gap = max(at.width / math.ceil(at.width / WIDEST), 4)
    along = at.x + np.abs(at.y - (at.height - 1) / 2) / 2  # an arrowhead, on a matrix
    behind = (t / PASS_S % 1 * gap + 1 - along) % gap
    head = np.minimum(behind, 1)  # a pixel wide, so that it glides from one to the next
    tail = np.clip(1 - (behind - 1) / (TAIL * gap), 0, 1)
    return shaded(color, head * tail**1.5)
