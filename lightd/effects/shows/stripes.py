"""The colors repeat from the first pixel, `size` pixels each. One color takes turns with black."""

import numpy as np

from lightd.effects.paint import Pixels, Places, Shades, blended

COLORS = ["#ff0000", "#ffffff"]
SPEED = 0
SIZE = 4
PIXELS_A_SECOND = 4


def draw(t: float, at: Places, colors: Shades, size: int) -> Pixels:
    stripe, into = np.divmod(at.x - t * PIXELS_A_SECOND, size)
    edge = np.maximum(into - (size - 1), 0)  # the share of a pixel that the next stripe covers
    if len(colors) == 1:
        return blended([colors[0], (0, 0, 0)], stripe + edge, by_hue=False)
    return blended(colors, stripe + edge, by_hue=False)
