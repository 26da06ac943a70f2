"""From an effect's numbers to pixels. All run from 0 to 1, as the eye sees them."""

import numpy as np

from lightd.color.pixels import RGB, RGBW, Pixels
from lightd.color.temperature import Floats, kelvin_to_rgb
from lightd.parsing.colors import Color


def colored(channels: Floats) -> Pixels:
    """From a row each of red, green, blue and perhaps the fourth die."""
    return Pixels((255 * channels.T + 0.5).astype(np.uint8), RGB if len(channels) == 3 else RGBW)


def channels_of(color: Color) -> Floats:
    """A column. A temperature is given as a screen shows it."""
    if isinstance(color, int):
        return kelvin_to_rgb([color]) ** (1 / 2.2)
    return np.array(color)[:, None] / 255


def shaded(color: Color, level: Floats) -> Pixels:
    return colored(channels_of(color) * level)
