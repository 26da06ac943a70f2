"""Comets with fading tails, running from the first pixel to the last, each in the next color."""

import math

import numpy as np

from lightd.effects.paint import Pixels, Places, Shades, blended

COLOR = (0, 140, 255)
ONE_HUE = True
PASS_S = 2.5  # from one comet to the next
WIDEST = 60  # pixels between two
TAIL = 0.6  # of that


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    gap = max(at.width / math.ceil(at.width / WIDEST), 4)
    along = at.x + np.abs(at.y - (at.height - 1) / 2) / 2  # an arrowhead, on a matrix
    comet, behind = np.divmod(t / PASS_S % len(colors) * gap + 1 - along, gap)
    head = np.minimum(behind, 1)  # a pixel wide, so that it glides from one to the next
    tail = np.clip(1 - (behind - 1) / (TAIL * gap), 0, 1)
    return blended(colors, comet, head * tail**1.5)
