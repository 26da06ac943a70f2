"""Which layer each LED of a strip shows, worked out once, and the picture that follows from it.

The highest band wins an LED, and within a band the latest write to that very LED. An opaque layer
is black where it has not been written, beneath all that its name has written.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes
from lightd.color.converter import Converter
from lightd.color.pixels import FILL, Linear
from lightd.scene.fades import blend
from lightd.scene.layers import Layer
from lightd.scene.sheets import Band, Fade, Piece, Places, Sheet, compact

_BAND = 1 << 46  # a rank is a band's number times this, plus a turn; 20 years of 100,000 a second


class Claim(NamedTuple):
    sheet: Sheet
    band: Band
    backdrop: bool = False


class Arrangement:
    def __init__(
        self, size: int, converter: Converter, claims: list[Claim], fades: Iterable[Fade]
    ) -> None:
        self.pieces: list[Piece] = []
        self.visible: set[Layer] = set()
        self.steady: set[Layer] = set()  # writing their pixels again would change none of this
        self.fades: list[tuple[Fade, Places, Linear]] = []  # those that show, lowest first
        self.undimmed = np.zeros(size, np.bool_)
        self._converter, self._canvas = converter, np.zeros((converter.dies, size), np.float32)
        self._painted: dict[Piece, Linear] = {}
        fades = sorted(fades, key=lambda fade: (fade.band, fade.turn))
        bands = sorted({claim.band for claim in claims} | {fade.band for fade in fades})
        floors = {band: number * _BAND for number, band in enumerate(bands, 1)}
        top = np.zeros(size, np.int64)
        if claims := [claim for claim in claims if claim.sheet.span]:
            self._share_out(claims, floors, top)
        for fade in fades:
            if (shows := top[fade.leds] < floors[fade.band] + fade.turn).any():
                self.fades.append((fade, compact(fade.leds[shows]), fade.frozen[:, shows]))
        if fading := {fade.band for fade, _, _ in self.fades}:
            self.steady -= {claim.sheet.layer for claim in claims if claim.band in fading}
        self.rounding = self._rounding(size)
        self.moving = [piece for piece in self.pieces if piece.layer.running]
        alone = self.pieces and self.pieces[0].count == size and not self.fades
        self.sole = self.pieces[0] if alone else None  # is the whole picture by itself

    def light(self, now: float, asleep: Collection[Piece] = ()) -> Linear:
        """Before brightness, and not to be changed. Effects that are `asleep` are not drawn."""
        if self.sole and not asleep:
            return self.sole.light(now)
        picture = self.unfaded(now, asleep)
        if self.fades:
            picture = picture.copy()
        for fade, leds, frozen in self.fades:
            if (progress := fade.period.progress(now)) < 1:
                gamma = 1 if fade.glides else self._converter.gamma
                picture[:, leds] = blend(frozen, picture[:, leds], progress, gamma)
        return picture

    def unfaded(self, now: float, asleep: Collection[Piece] = ()) -> Linear:
        for piece in self.pieces:
            if piece not in asleep and (light := piece.light(now)) is not self._painted.get(piece):
                self._canvas[:, piece.leds] = self._painted[piece] = light
        return self._canvas

    def _share_out(
        self, claims: list[Claim], floors: dict[Band, int], top: NDArray[np.int64]
    ) -> None:
        """All claims lie end to end in one array, so that a thousand segments cost little."""
        sizes = np.array([claim.sheet.whole.count for claim in claims])
        starts = sizes.cumsum() - sizes
        leds = np.concatenate([claim.sheet.part.leds for claim in claims])
        bases = np.repeat([floors[claim.band] for claim in claims], sizes)
        turns = np.empty(len(leds), np.int64)
        for (sheet, _, backdrop), start in zip(claims, starts.tolist(), strict=True):
            each = 1 if backdrop else sheet.layer.turns  # 1 comes before every write
            place = slice(start, start + sheet.whole.count)
            turns[place] = each if isinstance(each, int) else each[sheet.part.pixels]
        ranks = (bases + turns) * (turns > 0)
        np.maximum.at(top, leds, ranks)
        won = (top[leds] == ranks) & (turns > 0)
        safe = np.logical_and.reduceat(won | (turns == 0) | (top[leds] >= bases + _BAND), starts)
        counts = np.add.reduceat(won, starts, dtype=np.intp)
        for (sheet, _, backdrop), start, count, is_safe in zip(
            claims, starts.tolist(), counts.tolist(), safe.tolist(), strict=True
        ):
            if is_safe and not backdrop:
                self.steady.add(sheet.layer)
            if count:
                self._show(sheet, backdrop, won[start : start + sheet.whole.count], count)

    def _show(self, sheet: Sheet, backdrop: bool, won: NDArray[np.bool_], count: int) -> None:
        layer, part, piece = sheet.layer, sheet.part, sheet.whole
        if count < piece.count:
            piece = Piece(layer, part.leds[won], part.pixels[won], self._converter)
        self.visible.add(layer)
        if layer.undimmed:
            self.undimmed[piece.leds] = True
        if not backdrop:
            self.pieces.append(piece)

    def _rounding(self, size: int) -> int | Bytes:
        first = self.pieces[0].layer.rounding if self.pieces else FILL
        if isinstance(first, int) and all(it.layer.rounding is first for it in self.pieces):
            return first
        each = np.full(size, FILL, np.uint8)
        for piece in self.pieces:
            rounding = piece.layer.rounding
            each[piece.leds] = rounding if isinstance(rounding, int) else rounding[piece.pixels]
        return each
