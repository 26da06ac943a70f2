"""A layer holds one source over one target, and knows when each of its pixels was written."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.arrays import Bytes, Indices
from lightd.color.pixels import WIDEST, Pixels, overlay
from lightd.layout import Layout
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Dimmer
from lightd.scene.sources import BLACK, Fill, Frame, Source

NAMED_PRIORITY = 50
UNWRITTEN = 255  # in a saved picture, in place of a pixel's rounding
Serials = int | NDArray[np.int64]
serials = itertools.count(2)  # numbers every write, so that the later of two is known


class LayerOptions(NamedTuple):
    """The layer fields of a request. None leaves a layer's setting as it is."""

    name: str = DEFAULT_LAYER
    priority: int | None = None
    ttl_s: float | None = None
    release_on_close: bool | None = None
    sender: object = None  # the connection that the request came by
    undimmed: bool | None = None
    level: float | None = None  # how bright it shows if it is undimmed
    origin: str | None = None  # the sender, in words
    through_off: bool = False  # it shows though its target was switched off before it began

    @property
    def passing(self) -> bool:
        return self.ttl_s is not None or bool(self.release_on_close)


class KeptPicture(NamedTuple):
    """A frame as it is saved: a row for each pixel, with its rounding, its kind and its values."""

    data: bytes

    @property
    def rows(self) -> Bytes:
        return np.frombuffer(self.data, np.uint8).reshape(-1, 2 + WIDEST)

    def within(self, other: "KeptPicture") -> "KeptPicture | None":
        """Only the pixels that the other has too."""
        rows = self.rows[: len(other.rows)].copy()
        rows[other.rows[: len(rows), 0] == UNWRITTEN, 0] = UNWRITTEN
        return KeptPicture(rows.tobytes()) if (rows[:, 0] != UNWRITTEN).any() else None


def first_priority(name: str) -> int:
    return 0 if name == DEFAULT_LAYER else NAMED_PRIORITY


class Layer:
    def __init__(
        self, name: str, layout: Layout, opaque: bool, drop: Callable[["Layer", Exception], None]
    ) -> None:
        """`drop` is called with a source that has raised, and puts another in its place."""
        self.name, self.layout, self._drop = name, layout, drop
        self.opaque = opaque  # its unwritten pixels are black, and do not show other names
        self.source: Source = Fill(BLACK, layout)
        self.serials: Serials = 0  # for all pixels or for each; 0 is never
        self.priority = first_priority(name)
        self.undimmed, self.level = False, 1.0
        self.ignores: Dimmer | None = None  # a switch that was off before the layer began
        self.ttl_s = self.expires = math.inf
        self.fade_s = 0.0  # that it came with, and goes with when its ttl ends
        self.owner: object = None  # the connection that it goes with
        self.origin: str | None = None

    @property
    def has_backdrop(self) -> bool:
        return self.opaque and not (isinstance(self.serials, int) and self.serials)

    @property
    def last_serial(self) -> int:
        return self.serials if isinstance(self.serials, int) else int(self.serials.max())

    def configure(self, options: LayerOptions, now: float) -> bool:
        """True if that changes how it lies among the others."""
        _, priority, ttl_s, release_on_close, sender, undimmed, level, self.origin, _ = options
        moved = False
        if priority is not None and priority != self.priority:
            self.priority, moved = priority, True
        if undimmed is not None and undimmed != self.undimmed:
            self.undimmed, moved = undimmed, True
        if level is not None and level != self.level:
            self.level, moved = level, True
        if ttl_s is not None:
            self.ttl_s = ttl_s
        if release_on_close is not None:
            self.owner = sender if release_on_close else None
        self.expires = now + self.ttl_s
        return moved

    def write(
        self, pixels: Pixels, offset: int, rounding: int | Bytes, sender: object, now: float
    ) -> bool:
        """True if more than the colors of pixels that it already had have changed."""
        before = self.source
        reshaped = rounding is not before.rounding or before.paint is not None
        if len(pixels.values) == self.layout.pixels:
            reshaped = reshaped or type(self.serials) is not int or not self.serials
            self.source, self.serials = Frame(pixels, rounding, sender), next(serials)
            return reshaped
        count, part = self.layout.pixels, slice(offset, offset + len(pixels.values))
        each = np.full(count, self.serials, np.int64)
        is_blank, grows = not each.any(), not each[part].all()
        whole = overlay(None if is_blank else self.pixels(now), pixels, offset, count)
        roundings = rounding
        if rounding is not before.rounding and not (is_blank and isinstance(rounding, int)):
            roundings = np.full(count, before.rounding, np.uint8)
            roundings[part] = rounding
        each[part] = next(serials)
        self.source, self.serials = Frame(whole, roundings, sender), each
        return reshaped or grows

    def fit(self, layout: Layout) -> None:
        """A fill or an effect covers any layout. Pixels beyond a frame count as never written."""
        before, count = self.layout.pixels, layout.pixels
        self.layout = layout
        try:
            self.source.fit(layout)
        except Exception as error:
            self._drop(self, error)
        if self.source.paint is None and count != before:
            self.serials = np.pad(np.full(before, self.serials, np.int64), (0, count))[:count]

    def pixels(self, now: float) -> Pixels:
        """The same object for as long as the picture is the same."""
        try:
            return self.source.pixels(now)
        except Exception as error:
            self._drop(self, error)
            return self.source.pixels(now)

    def picture(self, parts: list[Indices | slice]) -> KeptPicture:
        """Of these parts of its frame. Equal pictures give equal bytes."""
        values, kinds = self.source.pixels(0)
        whole = np.zeros((len(values), 2 + WIDEST), np.uint8)
        whole[:, 0], whole[:, 1] = self.source.rounding, kinds
        whole[:, 2 : 2 + values.shape[1]] = values
        rows = np.zeros_like(whole)
        rows[:, 0] = UNWRITTEN
        for part in parts:
            rows[part] = whole[part]
        return KeptPicture(rows.tobytes())

    def lay_picture(self, picture: KeptPicture, now: float) -> None:
        """Over what it holds, and cut to its length."""
        rows, count = picture.rows[: self.layout.pixels], self.layout.pixels
        written = np.flatnonzero(rows[:, 0] != UNWRITTEN)
        values, kinds = overlay(self.pixels(now), Pixels(rows[:0, 2:], rows[:0, 1]), 0, count)
        assert not isinstance(kinds, int)
        roundings = np.full(count, self.source.rounding, np.uint8)
        roundings[written], kinds[written] = rows[written, :2].T
        values[written] = rows[written, 2:]
        self.source = Frame(Pixels(values, kinds), roundings, None)
        self.source.is_streamed = False
        self.serials = np.full(count, self.serials, np.int64)
        self.serials[written] = next(serials)

    def holds(self, pixels: Pixels) -> bool:
        """Whether it is this whole frame already."""
        if self.source.paint is not None or not isinstance(self.serials, int):
            return False
        return all(map(np.array_equal, self.source.pixels(0), pixels))
