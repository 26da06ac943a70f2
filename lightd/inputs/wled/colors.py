"""This module words a light's colors as WLED's `col` and `cct`, and reads them back.

WLED has no field that says which of the two counts. As in Home Assistant, full white with a `cct`
is a temperature, and anything else is a color. What has no exact equal in these terms is noted with
the lights, so that it comes back as it was.
"""

import math

from lightd.color.gamut import Gamut
from lightd.color.temperature import kelvin_to_rgb
from lightd.config.models import StripConfig
from lightd.inputs.wled.values import read_color, read_number
from lightd.ops.hub import Hub
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color
from lightd.scene.sources import BLACK, gives_light

HAS_RGB, HAS_WHITE, HAS_CCT = 1, 2, 4  # the bits of `lc`
_WHITES = {3: (255, 255, 255), 4: (0, 0, 0, 255)}  # by channels
_LEAST_KELVIN, _MOST_KELVIN = 2000, 6535  # what Home Assistant takes a `cct` of 0 and 255 for
_KELVIN_PER_CCT = (_MOST_KELVIN - _LEAST_KELVIN) / 255
_NEUTRAL_CCT, _GAMMA = 127, 2.2


def is_black(color: Color | None) -> bool:
    return color is not None and not gives_light(color)


def cct_of(kelvin: int) -> int:
    return max(0, min(int((kelvin - _LEAST_KELVIN) / _KELVIN_PER_CCT), 255))


def kelvin_of(cct: int) -> int:
    """Of the temperatures that share this `cct`, the round one that a person asked for, if any."""
    least = math.ceil(_LEAST_KELVIN + cct * _KELVIN_PER_CCT)
    round_one = least + -least % 50
    return round_one if cct < 255 and cct_of(round_one) == cct else least


def _with_drift(cct: int) -> list[int]:
    """Home Assistant rounds down to kelvin and back, so its scenes return a `cct` one too low."""
    return [kelvin_of(max(cct - 1, 0)), kelvin_of(cct)]


_SPARE_CCTS = [cct for cct in range(1, 255, 2) if all(it % 100 for it in _with_drift(cct))]


class Colors:
    """Those of one strip, and so of the segments on it."""

    def __init__(self, hub: Hub, strip: StripConfig) -> None:
        self._lights, self._gamut = hub.lights, Gamut([strip])
        self._has_colors, dies = strip.chip.has_colors, len(strip.chip.dies)
        has_white = dies > 3 or not self._has_colors
        self.capabilities = (
            HAS_RGB * self._has_colors | HAS_WHITE * has_white | HAS_CCT * (dies > 1)
        )
        self._channels = 4 if has_white else 3
        self._white_k = strip.white_point if isinstance(strip.white_point, int) else _MOST_KELVIN

    def tell(self, name: str, colors: tuple[Color, ...]) -> tuple[list[list[int]], int]:
        """`col` and `cct`. A slot that has no color is black."""
        first, *others = (*colors, *[BLACK] * 3)[:3]
        levels, cct = self._tell_first(name, first)
        return [list(levels), *(list(self._tell_levels(name, it)) for it in others)], cct

    def read(self, name: str, value: object, cct: object, now: Color | None) -> Color | None:
        """One slot of `col`, the first with the segment's `cct`. None changes nothing."""
        color = read_color(value, list(self._padded(now or ())))
        number = read_number(cct, cct_of(now) if isinstance(now, int) else _NEUTRAL_CCT, MAX_KELVIN)
        if number is not None and color in (None, *_WHITES.values()):
            if number > 255:
                return max(number, MIN_KELVIN)
            return self._lights.meant_by(name, kelvin_of(number))
        if is_black(color):
            return now if is_black(now) else BLACK
        return self._lights.meant_by(name, color) if isinstance(color, tuple) else color

    def _tell_first(self, name: str, color: Color) -> tuple[tuple[int, ...], int]:
        if not isinstance(color, int):
            levels = self._tell_levels(name, color)
            if self._has_colors and levels not in _WHITES.values():
                return levels, _NEUTRAL_CCT
            cct = self._spare_cct(name, color)
        elif self._has_colors and not _LEAST_KELVIN <= color <= _MOST_KELVIN:
            levels, cct = self._tell_levels(name, color), cct_of(color)
            if levels not in _WHITES.values():
                return levels, cct
        else:
            levels, cct = _WHITES[self._channels], cct_of(color)
        for kelvin in _with_drift(cct):
            self._lights.stand_in(name, color, kelvin)
        return levels, cct

    def _tell_levels(self, name: str, color: Color) -> tuple[int, ...]:
        levels = _rgb_of(color) if isinstance(color, int) else color
        if self._has_colors and len(levels) != self._channels:
            nearest = self._gamut.nearest(levels)
            levels = levels if isinstance(nearest, int) else nearest
        told = self._padded(levels)
        if any(told):
            self._lights.stand_in(name, color, told)
        return told

    def _spare_cct(self, name: str, color: Color) -> int:
        """For a color that reads as a temperature: one nearby that nobody picks, nor is taken."""
        nearest = self._gamut.nearest(color)
        wanted = cct_of(nearest if isinstance(nearest, int) else self._white_k)
        nearby = sorted(_SPARE_CCTS, key=lambda cct: abs(cct - wanted))[:8]
        for cct in nearby:
            if self._lights.meant_by(name, kelvin_of(cct)) in (color, kelvin_of(cct)):
                return cct
        return nearby[0]

    def _padded(self, color: Color) -> tuple[int, ...]:
        return (*(_rgb_of(color) if isinstance(color, int) else color), 0, 0, 0, 0)[
            : self._channels
        ]


def _rgb_of(kelvin: int) -> tuple[int, ...]:
    return tuple(round(255 * part ** (1 / _GAMMA)) for part in kelvin_to_rgb(kelvin).tolist())
