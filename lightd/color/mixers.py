"""How each family of dies makes a color: linear RGB or a temperature in, die light out."""

import numpy as np
from numpy.typing import NDArray

from lightd.color.pixels import Linear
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
Kelvins = NDArray[np.int64]
_LUMINANCE = LUMINANCE.astype(np.float32)
_TINY = np.float32(1e-20)  # keeps black from dividing by zero


class Mixer:
    """Red, green and blue dies."""

    def __init__(self, strip: StripConfig) -> None:
        self.looks: Floats = np.eye(3)  # a column for each die: the linear RGB that it shows

    def from_rgb(self, rgb: Linear) -> Linear:
        return rgb

    def from_rgbw(self, rgbw: Linear) -> Linear:
        return self.from_rgb(np.minimum(rgbw[:3] + rgbw[3], FULL))

    def from_kelvin(self, kelvin: Kelvins) -> Linear:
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
        self._neutral = bool((color == 1).all())  # the usual case, with nothing to multiply
        self._parts = np.flatnonzero(color)  # an amber die has no blue, so blue cannot limit it
        self._inverse = 1 / self._color[self._parts]

    def from_rgb(self, rgb: Linear) -> Linear:
        light = np.empty((4, rgb.shape[1]), np.float32)
        colors, fourth = light[:3], light[3]
        if self._mode == "none":
            colors[:], fourth[:] = rgb, 0
            return light
        parts = rgb if len(self._parts) == 3 else rgb[self._parts]
        room = parts if self._neutral else parts * self._inverse
        np.minimum.reduce(room, out=fourth, initial=FULL)
        if self._mode == "add":
            colors[:] = rgb
        elif self._neutral:
            np.subtract(rgb, fourth, colors)
        else:
            np.abs(rgb - self._color * fourth, colors)  # below 0 is only float noise
        return light

    def from_rgbw(self, rgbw: Linear) -> Linear:
        return rgbw


class TwoWhites(Mixer):
    """Three colors, and a warm and a cool die of equal lumens. RGB white is the cool die alone."""

    def __init__(self, strip: StripConfig) -> None:
        dies = strip.chip.dies[3:]
        whites = xy_to_rgb(*np.array([die.xy for die in dies]).T).round(3)
        whites /= np.einsum("c,cd->d", LUMINANCE, whites)
        self.looks = np.column_stack([np.eye(3), whites])
        self._mode = strip.white
        self._whites = whites.astype(np.float32)
        # From a color to the mix of the two that has the same red and the same blue.
        (warm_r, cool_r), _, (warm_b, cool_b) = self._whites
        self._matching = np.array([[cool_b, 0, -cool_r], [-warm_b, 0, warm_r]], np.float32)
        self._matching /= warm_r * cool_b - cool_r * warm_b
        self._shares = lumen_shares(dies)

    def from_rgb(self, rgb: Linear) -> Linear:
        light = np.zeros((5, rgb.shape[1]), np.float32)
        light[:3] = rgb
        if self._mode != "none":
            mix = np.maximum(np.einsum("dc,cn->dn", self._matching, rgb), 0)
            given = np.einsum("cd,dn->cn", self._whites, mix)
            room = (rgb / (given + _TINY)).min(axis=0, initial=1)
            np.minimum(mix * room, FULL, out=light[3:])
            if self._mode == "subtract":
                np.maximum(rgb - given * room, 0, out=light[:3])
        return light

    def from_rgbw(self, rgbw: Linear) -> Linear:
        return rgbw.take([0, 1, 2, 3, 3], axis=0)

    def from_kelvin(self, kelvin: Kelvins) -> Linear:
        light = super().from_kelvin(kelvin)
        if self._mode == "subtract":
            shares = np.array([np.interp(kelvin, KELVINS, row) for row in self._shares])
            between = shares.all(axis=0)  # beyond the two whites, the colors make up the rest
            light[:3, between], light[3:, between] = 0, shares[:, between]
        return np.asarray(light / light.max(axis=0) * FULL)


class OneWhite(Mixer):
    def __init__(self, strip: StripConfig) -> None:
        self.looks = _looks(strip)

    def from_rgb(self, rgb: Linear) -> Linear:
        return np.minimum(_luminance(rgb), FULL)[None]

    def from_kelvin(self, kelvin: Kelvins) -> Linear:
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

    def from_rgb(self, rgb: Linear) -> Linear:
        light = self._look_up(_coolness(rgb), self._coolness) * _luminance(rgb)
        # The amber die is weak: what it cannot give comes from its neighbor, to keep the lightness.
        missing = np.maximum(light[self._warmest] - FULL, 0) * self._strength[self._warmest]
        light[self._next_warmest] += missing / self._strength[self._next_warmest]
        return np.minimum(light, FULL).astype(np.float32)

    def from_kelvin(self, kelvin: Kelvins) -> Linear:
        levels = self._look_up(kelvin, KELVINS)
        return np.asarray(FULL * levels / levels.max(axis=0), np.float32)

    def _look_up(self, places: Floats | Kelvins, scale: Floats) -> Floats:
        return np.array([np.interp(places, scale, row) for row in self._levels])


def make_mixer(strip: StripConfig) -> Mixer:
    dies = strip.chip.dies
    if strip.chip.has_colors:
        return {3: Mixer, 4: FourthDie, 5: TwoWhites}[len(dies)](strip)
    return (OneWhite if len(dies) == 1 else TunableWhite)(strip)


def _looks(strip: StripConfig) -> Floats:
    return xy_to_rgb(*np.array([die.xy for die in strip.chip.dies]).T)


def _luminance(rgb: Linear) -> Linear:
    return np.asarray(np.einsum("c,cn->n", _LUMINANCE, rgb))


def _coolness(rgb: Linear | Floats) -> Floats:
    """Rises along the black-body curve, and unlike a temperature is smooth for every color."""
    return np.asarray((rgb[2] - rgb[0]) / np.maximum(rgb.sum(axis=0), 1e-9), np.float64)
