"""These functions turn an effect's numbers into pixels. All run from 0 to 1, as the eye sees them.

People's own effects use `shaded`, `heated`, `blended` and `rgb_of`, so those must not change.
Each keeps a temperature a temperature, so that a strip makes it with its own white and amber dies.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lightd.color.pixels import Pixels, from_floats, from_kelvins
from lightd.color.temperature import Floats, kelvin_to_rgb
from lightd.effects.blends import SCREEN_GAMMA, Blend
from lightd.effects.places import Places
from lightd.parsing.colors import Color, parse_color

__all__ = ["Pixels", "Places", "Shade", "Shades", "blended", "heated", "rgb_of", "shaded"]


class Shade(np.ndarray[Any, np.dtype[np.float64]]):
    """A color as `draw` gets it: red, green and blue. Arithmetic on it gives plain numbers."""

    given: Color | None = None
    kelvin: int | None = None
    channels: Floats  # red, green, blue, and the fourth die if that was given


Shades = Sequence[Shade]


@lru_cache(maxsize=256)
def shade_of(color: Color) -> Shade:
    channels = rgb_of(color) if isinstance(color, int) else np.divide(color, 255)
    shade: Shade = np.minimum(channels[:3] + channels[3:].sum(), 1).view(Shade)
    shade.flags.writeable = channels.flags.writeable = False  # every picture gets the same one
    shade.given, shade.channels = color, channels
    shade.kelvin = color if isinstance(color, int) else None
    return shade


def rgb_of(kelvin: ArrayLike) -> Floats:
    """Red, green and blue of a temperature, or a row of them for each of several."""
    return np.asarray(kelvin_to_rgb(kelvin).T ** (1 / SCREEN_GAMMA))


def shaded(color: ArrayLike, level: ArrayLike) -> Pixels:
    """The color, or a row of channels for each pixel, at each pixel's level."""
    kelvin, channels = _parts(color)
    if kelvin:
        return from_kelvins(kelvin, _numbers(level))
    return from_floats(_numbers(channels * np.asarray(level)[..., None], 2))


def heated(color: ArrayLike, heat: ArrayLike, level: ArrayLike) -> Pixels:
    """The color itself at a heat of 1, deeper below that and paler above, as a flame is."""
    (kelvin, channels), heat = _parts(color), _numbers(heat)
    if kelvin:
        return from_kelvins(kelvin * heat, _numbers(level))
    top = channels.max() or 1
    return shaded((channels / top) ** (1 / np.maximum(heat * heat, 1e-6))[:, None] * top, level)


def blended(
    colors: Sequence[ArrayLike], place: ArrayLike, level: ArrayLike = 1, by_hue: bool = True
) -> Pixels:
    """Place 0 is the first color, 1 the second, and the first comes again after the last.

    In between lie the hues between the two or, without `by_hue`, a mix of their light.
    """
    if len(colors) == 1:
        return shaded(colors[0], level)
    place, level = _numbers(place), _numbers(level)
    if len(place) < len(level):
        place = place.repeat(len(level))
    return _blend(tuple(map(_given, colors)), by_hue).pixels(place, level)


_blend = lru_cache(maxsize=32)(Blend)


def _parts(color: ArrayLike) -> tuple[int | None, Floats]:
    if isinstance(color, str):
        color = shade_of(parse_color(color))
    if isinstance(color, Shade) and color.given is not None:
        return color.kelvin, color.channels
    return None, np.asarray(color, np.float64)


def _given(color: ArrayLike) -> Color:
    if isinstance(color, Shade) and color.given is not None:
        return color.given
    kelvin, channels = _parts(color)
    return kelvin or tuple(round(255 * min(max(it, 0), 1)) for it in channels.tolist())


def _numbers(values: ArrayLike, dimensions: int = 1) -> Floats:
    numbers = np.array(values, np.float64, ndmin=dimensions)
    if np.count_nonzero(numbers != numbers):
        raise ValueError("some of these values are not numbers (NaN)")
    return numbers
