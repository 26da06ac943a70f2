"""From an effect's numbers to pixels. All run from 0 to 1, as the eye sees them."""

import numpy as np

from lightd.color.pixels import Pixels, from_floats, from_kelvins
from lightd.color.temperature import Floats, kelvin_to_rgb
from lightd.parsing.colors import Color

_SCREEN_GAMMA = 2.2


def colored(channels: Floats) -> Pixels:
    """From a row each of red, green, blue and perhaps the fourth die."""
    return from_floats(channels.T)


def channels_of(color: Color | Floats) -> Floats:
    """A column for a color, or one for each of some temperatures as a screen shows them."""
    if isinstance(color, tuple):
        return np.divide(color, 255, dtype=np.float64).reshape(-1, 1)
    return np.asarray(kelvin_to_rgb(np.atleast_1d(color)) ** (1 / _SCREEN_GAMMA))


def shaded(color: Color, level: Floats) -> Pixels:
    """A temperature stays one, so that a strip makes it with its own white and amber dies."""
    if isinstance(color, int):
        return from_kelvins(color, level)
    return colored(channels_of(color) * level)


def heated(color: Color, heat: Floats, level: Floats) -> Pixels:
    """The color itself at a heat of 1, deeper below that and paler above, as a flame is."""
    if isinstance(color, int):
        return from_kelvins(color * heat, level)
    channels = channels_of(color)
    top = channels.max() or 1
    return colored((channels / top) ** (1 / (heat * heat)) * (top * level))
