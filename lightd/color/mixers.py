"""How each family of dies makes a color: linear RGB or a temperature in, die light out."""

import numpy as np
from numpy.typing import NDArray

from lightd.color.pixels import Light
from lightd.color.temperature import (
    KELVINS,
    LUMINANCE,
    Floats,
    kelvin_to_rgb,
    lumen_shares,
    warmest_first,
    xy_to_rgb,
)
from lightd.config.models import StripConfig

FULL = np.float32(255)
Kelvins = NDArray[np.uint16]
_LUMINANCE = LUMINANCE.astype(np.float32)[:, None]


class Mixer:
    """Red, green and blue dies."""

    def __init__(self, strip: StripConfig) -> None:
        self.looks: Floats = np.eye(3)  # a column for each die: the linear RGB that it shows

    def from_rgb(self, rgb: Light) -> Light:
        return rgb

    def from_rgbw(self, rgbw: Light) -> Light:
        return self.from_rgb(np.minimum(rgbw[:3] + rgbw[3], FULL))

    def from_kelvin(self, kelvin: Kelvins) -> Light:
        return self.from_rgb((FULL * kelvin_to_rgb(kelvin)).astype(np.float32))


class FourthDie(Mixer):
    def __init__(self, strip: StripConfig) -> None:
        point, xy = strip.white_point, strip.chip.dies[3].xy
        if isinstance(point, int):
            color = kelvin_to_rgb(point)
        elif point:
            color = (np.array(point) / 255) ** strip.gamma
        else:
            color = xy_to_rgb(*xy) if xy else np.ones(3)
        self.looks = np.column_stack([np.eye(3), color])
        self._mode = strip.white
        self._color = color.astype(np.float32)[:, None]
        self._parts = np.flatnonzero(color)  # an amber die has no blue, so blue cannot limit it
        self._inverse = 1 / self._color[self._parts]

    def from_rgb(self, rgb: Light) -> Light:
        light = np.zeros((4, rgb.shape[1]), np.float32)
        if self._mode != "none":
            parts = rgb if len(self._parts) == 3 else rgb[self._parts]
            (parts * self._inverse).min(axis=0, initial=FULL, out=light[3])
        if self._mode == "subtract":
            np.maximum(rgb - self._color * light[3], 0, out=light[:3])
        else:
            light[:3] = rgb
        return light

    def from_rgbw(self, rgbw: Light) -> Light:
        return rgbw


class OneWhite(Mixer):
    def __init__(self, strip: StripConfig) -> None:
        self.looks = _looks(strip)

    def from_rgb(self, rgb: Light) -> Light:
        return np.minimum(_luminance(rgb), FULL)[None]

    def from_kelvin(self, kelvin: Kelvins) -> Light:
        return np.full((1, len(kelvin)), FULL)


class TunableWhite(Mixer):
    """Several whites. RGB white gives the lumens of the brightest die."""

    def __init__(self, strip: StripConfig) -> None:
        dies = strip.chip.dies
        lumens = np.array([die.lumens for die in dies])
        self._strength = lumens / lumens.max()
        self.looks = _looks(strip) * self._strength
        self._levels = lumen_shares(dies) / self._strength[:, None]
        self._warmest, self._next_warmest = warmest_first(dies)[:2]
        self._coolness = _coolness(kelvin_to_rgb(KELVINS))

    def from_rgb(self, rgb: Light) -> Light:
        light = self._look_up(_coolness(rgb), self._coolness) * _luminance(rgb)
        # The amber die is weak: what it cannot give comes from its neighbor, to keep the lightness.
        missing = np.maximum(light[self._warmest] - FULL, 0) * self._strength[self._warmest]
        light[self._next_warmest] += missing / self._strength[self._next_warmest]
        return np.minimum(light, FULL).astype(np.float32)

    def from_kelvin(self, kelvin: Kelvins) -> Light:
        levels = self._look_up(kelvin, KELVINS)
        return np.asarray(FULL * levels / levels.max(axis=0), np.float32)

    def _look_up(self, places: Floats | Kelvins, scale: Floats) -> Floats:
        return np.array([np.interp(places, scale, row) for row in self._levels])


def make_mixer(strip: StripConfig) -> Mixer:
    dies = strip.chip.dies
    if dies[0].name == "red":
        return (FourthDie if len(dies) == 4 else Mixer)(strip)
    return (OneWhite if len(dies) == 1 else TunableWhite)(strip)


def _looks(strip: StripConfig) -> Floats:
    return xy_to_rgb(*np.array([die.xy for die in strip.chip.dies]).T)


def _luminance(rgb: Light) -> Light:
    return np.asarray((rgb * _LUMINANCE).sum(axis=0))


def _coolness(rgb: Light | Floats) -> Floats:
    """Rises along the black-body curve, and unlike a temperature is smooth for every color."""
    return np.asarray((rgb[2] - rgb[0]) / np.maximum(rgb.sum(axis=0), 1e-9), np.float64)
