"""A composition says which layer each LED of a strip shows, and makes the picture that follows.

The highest band wins an LED, and within a band the latest write to that very LED. An opaque layer
is black where it has not been written, beneath all that its name has written.
"""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes, Indices, Mask
from lightd.color.converter import Converter
from lightd.color.pixels import FILL, Linear, Pixels
from lightd.layout import Part, compact, span_of
from lightd.scene.fades import Band, Blend, Fade, Frozen
from lightd.scene.layer import Layer

BAND = 1 << 46  # a rank is a band's number times this, plus a serial; 20 years of 100,000 a second

Level = float | Linear
"""For the whole strip, or for each LED where they differ."""


def simplest(each: Linear) -> Level:
    return float(each[0]) if (each == each[0]).all() else each


class Piece:
    """Some of a layer's pixels, and the LEDs that show them."""

    def __init__(self, layer: Layer, leds: Indices, pixels: Indices, converter: Converter) -> None:
        self.layer, self.count = layer, len(leds)
        self.leds, self.pixels, self._converter = compact(leds), compact(pixels), converter
        self._is_whole = isinstance(self.pixels, slice) and self.count == layer.layout.pixels
        self._lit_from: Pixels | None = None
        self._light: Linear

    def read(self, now: float) -> Pixels:
        pixels, places = self.layer.pixels(now), self.pixels
        if self._is_whole:
            return pixels
        values, kind = pixels
        rows = values[places] if isinstance(places, slice) else values.take(places, axis=0)
        return Pixels(rows, kind if isinstance(kind, int) else kind[places])

    def light(self, now: float) -> Linear:
        """The same object for as long as the picture is the same."""
        if (pixels := self.layer.pixels(now)) is not self._lit_from:
            self._light = self._converter.light(pixels if self._is_whole else self.read(now))
            self._lit_from = pixels
        return self._light


class Sheet:
    """A layer as it lies on one strip."""

    def __init__(self, layer: Layer, part: Part, appeared: int, converter: Converter) -> None:
        self.layer, self.part, self._appeared = layer, part, appeared
        self.whole, self.span = Piece(layer, part.leds, part.pixels, converter), span_of(part.leds)
        self.hidden: Mask | None = None  # its LEDs that a person has taken back

    @property
    def band(self) -> Band:
        return self.layer.priority, self._appeared


class Claim(NamedTuple):
    sheet: Sheet
    band: Band
    backdrop: bool = False


class Composition:
    def __init__(
        self, size: int, converter: Converter, claims: list[Claim], fades: Iterable[Fade]
    ) -> None:
        self.pieces: list[Piece] = []
        self.backdrops: list[Piece] = []  # LEDs that an opaque layer keeps black
        self.visible: set[Layer] = set()
        self.steady: set[Layer] = set()  # writing their pixels again would change none of this
        self.fades: list[Fade] = []  # as far as they show, lowest first
        self.own_level = np.full(size, np.nan, np.float32)  # of LEDs that no dimmer reaches
        self.left: Linear | None = None  # of the last picture: as a dimmer's, for each LED
        self._converter, self._canvas = converter, np.zeros((converter.dies, size), np.float32)
        self._painted: dict[Piece, Linear] = {}
        fades = sorted(fades, key=lambda fade: (fade.band, fade.serial))
        bands = sorted({claim.band for claim in claims} | {fade.band for fade in fades})
        floors = {band: number * BAND for number, band in enumerate(bands, 1)}
        top = np.zeros(size, np.int64)
        if claims := [claim for claim in claims if claim.sheet.span]:
            self._share_out(claims, floors, top)
        for fade in fades:
            if (shows := top[fade.leds] < floors[fade.band] + fade.serial).any():
                self.fades.append(fade if shows.all() else fade.part(shows))
        if fading := {fade.band for fade in self.fades}:
            self.steady -= {claim.sheet.layer for claim in claims if claim.band in fading}
        self._blends = [Blend(it, converter, self.own_level) for it in _apart(self.fades, size)]
        self.rounding = self._rounding(size)
        self.moving = [piece for piece in self.pieces if piece.layer.source.moves]
        alone = self.pieces and self.pieces[0].count == size and not self.fades
        self.sole = self.pieces[0] if alone else None  # is the whole picture by itself

    def light(self, now: float, dims: Level, asleep: Collection[Piece] = ()) -> Linear:
        """Before brightness, and not to be changed. Effects that are `asleep` are not drawn."""
        if self.sole and not asleep:
            return self.sole.light(now)
        return self.freeze(now, dims, asleep).light if self.fades else self.unfaded(now, asleep)

    def freeze(self, now: float, dims: Level, asleep: Collection[Piece] = ()) -> Frozen:
        """`dims` is what the dimmers give, for a fade that has one undimmed end."""
        light, kelvins = self.unfaded(now, asleep).copy(), self._kelvins.copy()
        left = np.ones(len(kelvins), np.float32)
        for blend in self._blends:
            blend.lay_over(light, kelvins, left, dims, now)
        self.left = left if left.min(initial=1) < 1 else None
        return Frozen(light, kelvins, self.own_level)

    def unfaded(self, now: float, asleep: Collection[Piece] = ()) -> Linear:
        for piece in self.pieces:
            if piece not in asleep and (light := piece.light(now)) is not self._painted.get(piece):
                self._canvas[:, piece.leds] = self._painted[piece] = light
        return self._canvas

    def with_undimmed(self, dims: Level) -> Level:
        """Each LED's brightness, given what the dimmers make it."""
        if self._is_all_dimmed:
            return dims
        return simplest(np.where(np.isnan(self.own_level), np.float32(dims), self.own_level))

    @cached_property
    def _is_all_dimmed(self) -> bool:
        return bool(np.isnan(self.own_level).all())

    @cached_property
    def _kelvins(self) -> Linear:
        kelvins = np.zeros(len(self.own_level), np.float32)
        for piece in self.pieces:
            if isinstance(paint := piece.layer.source.paint, int):
                kelvins[piece.leds] = paint
        return kelvins

    def _share_out(
        self, claims: list[Claim], floors: dict[Band, int], top: NDArray[np.int64]
    ) -> None:
        """All claims lie end to end in one array, so that a thousand segments cost little."""
        sizes = np.array([claim.sheet.whole.count for claim in claims])
        starts = sizes.cumsum() - sizes
        leds = np.concatenate([claim.sheet.part.leds for claim in claims])
        bases = np.repeat([floors[claim.band] for claim in claims], sizes)
        serials = np.empty(len(leds), np.int64)
        for (sheet, _, backdrop), start in zip(claims, starts.tolist(), strict=True):
            each = 1 if backdrop else sheet.layer.serials  # 1 comes before every write
            place = slice(start, start + sheet.whole.count)
            serials[place] = each if isinstance(each, int) else each[sheet.part.pixels]
            if sheet.hidden is not None:
                serials[place][sheet.hidden] = 0
        ranks = (bases + serials) * (serials > 0)
        np.maximum.at(top, leds, ranks)
        won = (top[leds] == ranks) & (serials > 0)
        safe = np.logical_and.reduceat(won | (serials == 0) | (top[leds] >= bases + BAND), starts)
        counts = np.add.reduceat(won, starts, dtype=np.intp)
        for (sheet, _, backdrop), start, count, is_safe in zip(
            claims, starts.tolist(), counts.tolist(), safe.tolist(), strict=True
        ):
            if is_safe and not backdrop:
                self.steady.add(sheet.layer)
            if count:
                self._show(sheet, backdrop, won[start : start + sheet.whole.count], count)

    def _show(self, sheet: Sheet, backdrop: bool, won: Mask, count: int) -> None:
        layer, part, piece = sheet.layer, sheet.part, sheet.whole
        if count < piece.count:
            piece = Piece(layer, part.leds[won], part.pixels[won], self._converter)
        self.visible.add(layer)
        if layer.undimmed:
            self.own_level[piece.leds] = layer.level
        (self.backdrops if backdrop else self.pieces).append(piece)

    def _rounding(self, size: int) -> int | Bytes:
        roundings = [piece.layer.source.rounding for piece in self.pieces]
        first = roundings[0] if roundings else FILL
        if isinstance(first, int) and all(it is first for it in roundings):
            return first
        each = np.full(size, FILL, np.uint8)
        for piece, rounding in zip(self.pieces, roundings, strict=True):
            each[piece.leds] = rounding if isinstance(rounding, int) else rounding[piece.pixels]
        return each


def _apart(fades: list[Fade], size: int) -> list[list[Fade]]:
    """The fades in their order, in runs that are of one kind and share no LED."""
    runs: list[list[Fade]] = []
    run_at = np.zeros(size if fades else 0, np.intp)  # the last run that has each LED
    for fade in fades:
        if not runs or fade.glides != runs[-1][0].glides or run_at[fade.leds].max() == len(runs):
            runs.append([])
        runs[-1].append(fade)
        run_at[fade.leds] = len(runs)
    return runs
