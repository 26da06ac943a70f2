"""One strip's way from a sender's values to the light of its dies, and back to a picture."""

import numpy as np

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS
from lightd.color.mixers import make_mixer
from lightd.color.pixels import KELVIN, LINEAR, NATIVE, RGB, Light, Pixels
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels


def balance_of(strip: StripConfig) -> Light:
    """A column with each die's gain."""
    gains = np.ones((len(strip.chip.dies), 1), np.float32)
    gains[: len(strip.balance), 0] = strip.balance
    return gains


class Palette:
    def __init__(self, strip: StripConfig) -> None:
        self.dies, self.gamma = len(strip.chip.dies), strip.gamma
        self._mixer = make_mixer(strip)
        self._balance = balance_of(strip)
        linear = np.arange(256, dtype=np.float32)
        self._curves = ((255 * (np.arange(256) / 255) ** strip.gamma).astype(np.float32), linear)

    def light(self, pixels: Pixels) -> Light:
        values, kinds = pixels
        if isinstance(kinds, int):
            return self._light(values, kinds)
        light = np.empty((self.dies, len(values)), np.float32)
        for kind in np.flatnonzero(np.bincount(kinds)):
            chosen = kinds == kind
            light[:, chosen] = self._light(values[chosen], int(kind))
        return light

    def appearance(self, levels: Levels) -> Bytes:
        """RGB for a screen, a row for each pixel. Balance is taken to have evened the dies out."""
        light = levels.dies / np.maximum(self._balance, 1e-3) / 255
        if levels.current is not None:
            light *= levels.current / CURRENT_STEPS
        rgb = np.einsum("cd,dn->nc", self._mixer.looks, light)
        rgb /= np.maximum(rgb.max(axis=1, keepdims=True), 1)
        return np.asarray(255 * rgb ** (1 / self.gamma) + 0.5, np.uint8)

    def _light(self, values: Bytes, kind: int) -> Light:
        linear, kind = divmod(kind, LINEAR)
        if kind == KELVIN:
            kelvin = values[:, 0].astype(np.int64) * 256 + values[:, 1]
            return self._mixer.from_kelvin(kelvin) * (kelvin > 0)
        curve = self._curves[linear]
        if kind == NATIVE:
            return curve.take(values.T[: self.dies])
        if kind == RGB:
            return self._mixer.from_rgb(curve.take(values.T[:3]))
        return self._mixer.from_rgbw(curve.take(values.T))
