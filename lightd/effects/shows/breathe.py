"""The whole target swells and sinks, at the pace of calm breath."""

import math

from lightd.effects.paint import Pixels, Places, Shades, blended

COLOR = "2700K"
ONE_HUE = True
BREATH_S = 6
LOWEST = 0.25  # below this, an 8-bit strip's steps would show
CHANGE = 0.3  # of a breath, from one color to the next


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    turn = math.tau * t / BREATH_S
    swell = (1 - math.cos(turn + 0.35 * (1 - math.cos(turn)))) / 2  # in is quicker than out
    # Each breath has the next color, which comes in at the low point.
    breath, since = divmod(t / BREATH_S + CHANGE / 2, 1)
    place = max(breath - 1 + min(since / CHANGE, 1), 0)
    return blended(colors, place, LOWEST + (1 - LOWEST) * swell)
