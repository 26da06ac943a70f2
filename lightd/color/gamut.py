"""A gamut gives a strip's colors in the few terms that remote controls have for them."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from lightd.chips import Chip
from lightd.color.converter import Converter
from lightd.color.pixels import from_colors
from lightd.config.models import StripConfig
from lightd.parsing.colors import Color
from lightd.wire.encode import Levels

LEAST_KELVIN, MOST_KELVIN = 2000, 6500
# Between the round numbers that people pick, so that these stand for nothing else.
_KELVINS = range(LEAST_KELVIN + 3, MOST_KELVIN, 10)
_WHITES: dict[str, Color] = {"rgbw": (0, 0, 0, 255), "color_temp": 4000}


def color_modes(chip: Chip) -> list[str]:
    if not chip.has_colors:
        return ["color_temp" if len(chip.dies) > 1 else "brightness"]
    return ["rgbw" if chip.dies[-1].name == "white" else "rgb", "color_temp"]


class Gamut:
    """The colors of a light that lies on these strips."""

    def __init__(self, strips: Sequence[StripConfig]) -> None:
        each = [color_modes(strip.chip) for strip in strips]
        self.modes = each[0]
        if any(modes != each[0] for modes in each):
            has_colors = any(strip.chip.has_colors for strip in strips)
            self.modes = ["rgb", "color_temp"] if has_colors else ["color_temp"]
        self._strip = max(strips, key=lambda strip: len(strip.chip.dies))
        self.nearest = lru_cache(maxsize=1024)(self._nearest)

    @property
    def white(self) -> Color:
        """For a light that is switched on and has never had a color."""
        return _WHITES.get(self.modes[0], (255, 255, 255))

    @cached_property
    def _converter(self) -> Converter:
        return Converter(self._strip.model_copy(update={"balance": ()}))

    def _nearest(self, color: Color) -> Color:
        """The color in one of `modes` that gives the same light, or else comes closest."""
        mode = self.modes[0]
        if isinstance(color, int) or mode in ("brightness", "rgbw"[: len(color)]):
            return color
        light = self._converter.light(from_colors([color]))
        if mode == "rgbw":
            values = 255 * (light[:, 0] / 255) ** (1 / self._strip.gamma)
            return tuple(round(float(value)) for value in values)
        if mode == "rgb":
            levels = Levels(light.round().astype(np.uint8), None)
            return tuple(self._converter.appearance(levels)[0].tolist())
        whites = self._converter.light(from_colors(_KELVINS))
        likeness = (whites * light).sum(axis=0) / np.linalg.norm(whites, axis=0)
        return _KELVINS[int(likeness.argmax())]
