"""Which layer each LED of a strip shows, worked out once, and the picture that follows from it.

The highest band wins an LED, and within a band the latest write to that very LED. An opaque layer
is black where it has not been written, beneath all that its name has written.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from lightd.arrays import Bytes, Indices
from lightd.color.palette import Palette
from lightd.color.pixels import FILL, Light, Pixels
from lightd.scene.fades import blend
from lightd.scene.layers import Layer
from lightd.scene.sheets import Band, Fade, Places, Sheet, compact, pick

_BAND = 1 << 46  # a rank is a band's number times this, plus a turn; 20 years of 100,000 a second


class Claim(NamedTuple):
    sheet: Sheet
    band: Band
    backdrop: bool = False


class Piece:
    """The LEDs that one layer shows."""

    def __init__(self, layer: Layer, leds: Indices, pixels: Indices) -> None:
        self.layer, self.leds, self.pixels = layer, compact(leds), compact(pixels)
        self.count = len(leds)
        self._is_whole = isinstance(self.pixels, slice) and self.count == layer.layout.pixels
        self.painted: Pixels | None = None

    def read(self, now: float) -> Pixels:
        pixels = self.layer.pixels(now)
        return pixels if self._is_whole else pick(pixels, self.pixels)


class Arrangement:
    def __init__(
        self, size: int, palette: Palette, claims: list[Claim], fades: Iterable[Fade]
    ) -> None:
        self.pieces: list[Piece] = []
        self.visible: set[Layer] = set()
        self.steady: set[Layer] = set()  # writing their pixels again would change none of this
        self.fades: list[tuple[Fade, Places, Light]] = []  # those that show, lowest first
        self.undimmed = np.zeros(size, np.bool_)
        self._palette = palette
        self._canvas = np.zeros((palette.dies, size), np.float32)
        self._arrange(claims, sorted(fades, key=lambda fade: (fade.band, fade.turn)))
        self.rounding = self._rounding(size)
        self.moving = [piece for piece in self.pieces if piece.layer.running]
        alone = self.pieces and self.pieces[0].count == size and not self.fades
        self.sole = self.pieces[0] if alone else None  # is the whole picture by itself

    def light(self, now: float, asleep: Collection[Piece] = ()) -> Light:
        """Before brightness, and not to be changed. Effects that are `asleep` are not drawn."""
        if self.sole and not asleep:
            return self._palette.light(self.sole.read(now))
        picture = self.unfaded(now, asleep)
        if self.fades:
            picture = picture.copy()
        for fade, leds, frozen in self.fades:
            if (progress := fade.period.progress(now)) < 1:
                gamma = 1 if fade.glides else self._palette.gamma
                picture[:, leds] = blend(frozen, picture[:, leds], progress, gamma)
        return picture

    def unfaded(self, now: float, asleep: Collection[Piece] = ()) -> Light:
        for piece in self.pieces:
            if piece not in asleep and (pixels := piece.layer.pixels(now)) is not piece.painted:
                self._canvas[:, piece.leds] = self._palette.light(piece.read(now))
                piece.painted = pixels
        return self._canvas

    def _arrange(self, claims: list[Claim], fades: list[Fade]) -> None:
        bands = sorted({claim.band for claim in claims} | {fade.band for fade in fades})
        floors = {band: number * _BAND for number, band in enumerate(bands, 1)}
        top, all_ranks = np.zeros(len(self.undimmed), np.int64), []
        for (layer, part, _), band, backdrop in claims:
            turns = layer.turns if isinstance(layer.turns, int) else layer.turns[part.pixels]
            ranks = floors[band] if backdrop else (floors[band] + turns) * (turns > 0)
            top[part.leds] = np.maximum(top[part.leds], ranks)
            all_ranks.append(ranks)
        for ((layer, part, _), band, backdrop), ranks in zip(claims, all_ranks, strict=True):
            best = top[part.leds]
            won = (best == ranks) & (best > 0)
            if won.any():
                self.visible.add(layer)
                self.undimmed[part.leds[won]] = layer.undimmed
                if not backdrop:
                    self.pieces.append(Piece(layer, part.leds[won], part.pixels[won]))
            if not backdrop and (won | (ranks == 0) | (best >= floors[band] + _BAND)).all():
                self.steady.add(layer)
        for fade in fades:
            shows = top[fade.leds] < floors[fade.band] + fade.turn
            if shows.any():
                self.fades.append((fade, compact(fade.leds[shows]), fade.frozen[:, shows]))
        fading = {fade.band for fade, _, _ in self.fades}
        self.steady -= {claim.sheet.layer for claim in claims if claim.band in fading}

    def _rounding(self, size: int) -> int | Bytes:
        each = np.full(size, FILL, np.uint8)
        kinds = set()
        for piece in self.pieces:
            rounding = piece.layer.rounding
            each[piece.leds] = rounding if isinstance(rounding, int) else rounding[piece.pixels]
            kinds.add(rounding if isinstance(rounding, int) else -1)
        return kinds.pop() if len(kinds) == 1 and -1 not in kinds else each if kinds else FILL
