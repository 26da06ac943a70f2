"""A blend is a table of the colors that lie between those of a list, worked out once."""

import colorsys

import numpy as np

from lightd.color.pixels import KELVIN, MAX_WORD, PARTS, RGB16, RGBW16, SUM, WORD, Pixels
from lightd.color.temperature import Floats
from lightd.parsing.colors import Color

SCREEN_GAMMA = 2.2
_ROWS = 2048  # at least; neighbors in a gradient then differ by less than a level
_WORDS = PARTS[KELVIN].stop
_KELVIN_WORD = -2  # of a sum, and of a temperature alone
_PRIMARIES = np.array([0, 1, 2]) / 3


class Blend:
    """A row holds the words of a pixel of kind SUM, so that each color is made in its own way."""

    def __init__(self, colors: tuple[Color, ...], by_hue: bool) -> None:
        self._steps = -(-_ROWS // len(colors))  # from one color to the next
        way = np.arange(self._steps)[:, None] / self._steps
        pairs = zip(colors, colors[1:] + colors[:1], strict=True)
        table = np.concatenate([_between(*pair, way, by_hue) for pair in pairs])
        self._kelvins = (table[:, _KELVIN_WORD] + 0.5).astype(WORD)
        table[:, _KELVIN_WORD] = 0
        kinds = set(map(_kind, colors))
        self._kind = kinds.pop() if len(kinds) == 1 else SUM
        words = PARTS.get(self._kind, slice(None))
        # Dozens of blends are cached, and as floats they would slowly take up 5 MB.
        self._table = (table[:, words] * MAX_WORD + 0.5).astype(WORD, order="C")

    def pixels(self, place: Floats, level: Floats) -> Pixels:
        rows = np.rint(place * self._steps).astype(np.int64) % len(self._table)
        words = self._table.take(rows, axis=0).astype(np.float64)
        words *= np.maximum(np.minimum(level, 1), 0)[:, None]
        if self._kind in (KELVIN, SUM):
            words[:, _KELVIN_WORD] = self._kelvins.take(rows)
        return Pixels((words + 0.5).astype(WORD).view(np.uint8), self._kind)


def _kind(color: Color) -> int:
    if isinstance(color, int):
        return KELVIN
    return RGB16 if len(color) == 3 else RGBW16


def _between(first: Color, second: Color, way: Floats, by_hue: bool) -> Floats:
    """A row for each share of the way."""
    ends = np.zeros((2, _WORDS))
    for end, color in zip(ends, (first, second), strict=True):
        end[PARTS[_kind(color)]] = (0, 1) if isinstance(color, int) else np.divide(color, 255)
    light = ends**SCREEN_GAMMA
    rows: Floats = ((1 - way) * light[0] + way * light[1]) ** (1 / SCREEN_GAMMA)
    if kelvins := [color for color in (first, second) if isinstance(color, int)]:
        # The eye sees even steps in the inverse of a temperature.
        rows[:, _KELVIN_WORD] = 1 / ((1 - way[:, 0]) / kelvins[0] + way[:, 0] / kelvins[-1])
    elif by_hue and _kind(first) == _kind(second):
        start = PARTS[_kind(first)].start
        rgb = slice(start, start + 3)
        rows[:, rgb] = _round_the_wheel(ends[0, rgb], ends[1, rgb], way)
    return rows


def _round_the_wheel(first: Floats, second: Floats, way: Floats) -> Floats:
    """The short way, since the straight way between opposite colors leads through gray."""
    first_hue, second_hue = (colorsys.rgb_to_hsv(*end)[0] for end in (first, second))
    turn = second_hue - first_hue
    if abs(turn) > 0.5 + 1e-9:  # opposites go by the same side in both directions
        turn -= round(turn)
    # White and black have no hue, so each end pulls on the hue as much as it has color.
    first_pull, second_pull = (1 - way) * np.ptp(first), way * np.ptp(second)
    chroma = first_pull + second_pull
    away = first_hue + turn * second_pull / np.maximum(chroma, 1e-12) - _PRIMARIES
    pure = np.clip(2 - 6 * np.abs(away - np.rint(away)), 0, 1)
    rgb = (1 - way) * first.min() + way * second.min() + chroma * pure
    # Yellow lights two dies where red lights one, and would make a bright band.
    wanted = (1 - way) * _strength(first) + way * _strength(second)
    scale = wanted / np.maximum(_strength(rgb), 1e-12)
    return np.asarray(rgb * np.minimum(scale, 1 / np.maximum(rgb.max(axis=1)[:, None], 1e-12)))


def _strength(rgb: Floats) -> Floats:
    """The level at which one die would give as much light."""
    return np.asarray((rgb**SCREEN_GAMMA).sum(axis=-1, keepdims=True) ** (1 / SCREEN_GAMMA))
