"""One strip's way from a sender's values to the light of its dies, and back to a picture."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS
from lightd.color.mixers import make_mixer
from lightd.color.pixels import (
    KELVIN,
    LINEAR,
    MAX_WORD,
    NATIVE,
    PARTS,
    RGB,
    RGB16,
    RGBC,
    RGBW,
    RGBW16,
    SUM,
    WORD,
    Linear,
    Pixels,
)
from lightd.config.models import StripConfig
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN
from lightd.wire.encode import Levels

_STEP_K = 10  # between the temperatures in the table: about a level


def balance_of(strip: StripConfig) -> Linear:
    """A column with each die's gain."""
    gains = np.ones((len(strip.chip.dies), 1), np.float32)
    gains[: len(strip.balance), 0] = strip.balance
    return gains


class Converter:
    def __init__(self, strip: StripConfig) -> None:
        self.dies, self.gamma = len(strip.chip.dies), strip.gamma
        self._mixer = make_mixer(strip)
        self._balance = balance_of(strip)
        self._lumens = np.array([die.lumens for die in strip.chip.dies], np.float32)
        # For each kind: the value of full light, the values in a pixel, and what mixes them.
        self._readers: dict[int, tuple[int, int, Callable[[Linear], Linear]]] = {
            RGB: (255, 3, self._mixer.from_rgb),
            RGBW: (255, 4, self._mixer.from_rgbw),
            NATIVE: (255, self.dies, lambda light: light),
            RGB16: (MAX_WORD, 3, self._mixer.from_rgb),
            RGBW16: (MAX_WORD, 4, self._mixer.from_rgbw),
        }

    def light(self, pixels: Pixels) -> Linear:
        values, kinds = pixels
        if isinstance(kinds, int):
            return self._light(values, kinds)
        light = np.empty((self.dies, len(values)), np.float32)
        for kind in np.flatnonzero(np.bincount(kinds)):
            chosen = kinds == kind
            light[:, chosen] = self._light(values[chosen], int(kind))
        return light

    def whites(self, kelvins: Linear) -> Linear:
        """The light of these temperatures."""
        return self._whites.take((kelvins / _STEP_K + 0.5).astype(np.intp), axis=1, mode="clip")

    def lumens(self, light: Linear) -> Linear:
        """Of each pixel, in no particular unit."""
        return np.asarray(np.einsum("d,dn->n", self._lumens, light))

    def appearance(self, levels: Levels) -> Bytes:
        """RGB for a screen, a row for each pixel. Balance is taken to have evened the dies out."""
        light = levels.dies / np.maximum(self._balance, 1e-3) / 255
        if levels.current is not None:
            light *= levels.current / CURRENT_STEPS
        rgb = np.einsum("cd,dn->nc", self._mixer.looks, light)
        rgb /= np.maximum(rgb.max(axis=1, keepdims=True), 1)
        return np.asarray(255 * rgb ** (1 / self.gamma) + 0.5, np.uint8)

    @cached_property
    def _whites(self) -> Linear:
        kelvin = np.arange(0, MAX_KELVIN + 1, _STEP_K)
        return self._mixer.from_kelvin(kelvin.clip(MIN_KELVIN))

    def _light(self, values: Bytes, kind: int) -> Linear:
        gamma, kind = (1.0, kind - LINEAR) if kind >= LINEAR else (self.gamma, kind)
        if kind == SUM:
            parts = (values[:, 2 * words.start : 2 * words.stop] for words in PARTS.values())
            return np.asarray(np.minimum(sum(map(self._light, parts, PARTS)), np.float32(255)))
        if kind == KELVIN:
            kelvin, level = values[:, :4].view(WORD).T
            steps = (kelvin + _STEP_K // 2) // _STEP_K
            whites: Linear = self._whites.take(steps, axis=1, mode="clip")
            whites *= (level / np.float32(MAX_WORD)) ** np.float32(gamma)
            return whites
        if kind == RGBC:
            rgbw = np.zeros((4, len(values)), np.float32)  # so that no white is taken out
            currents = (values[:, 3] & CURRENT_STEPS) / np.float32(CURRENT_STEPS)
            rgbw[:3] = _curve(255, gamma).take(values.T[:3]) * currents
            return self._mixer.from_rgbw(rgbw)
        full, count, mix = self._readers[kind]
        if full == MAX_WORD:
            values = values[:, : 2 * count].view(WORD)
        elif values.shape[1] < count:  # native, from before a reload changed the chip
            values = np.pad(values, ((0, 0), (0, count - values.shape[1])))
        return mix(_curve(full, gamma).take(values.T[:count], None, None, "wrap"))


@lru_cache(maxsize=16)
def _curve(full: int, gamma: float) -> Linear:
    """The light of each value up to `full`."""
    return (255 * (np.arange(full + 1) / full) ** gamma).astype(np.float32)
