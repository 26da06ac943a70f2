"""A layer, or a fade, as it lies on one strip."""

from typing import NamedTuple

import numpy as np

from lightd.arrays import Indices
from lightd.color.pixels import Light, Pixels
from lightd.layout import Part
from lightd.scene.fades import Period
from lightd.scene.layers import Layer

Band = tuple[int, int]
"""A priority, and when the name appeared on the strip. Within a band, the later write is on top."""

Places = Indices | slice


class Sheet(NamedTuple):
    layer: Layer
    part: Part
    appeared: int

    @property
    def band(self) -> Band:
        return self.layer.priority, self.appeared


class Fade(NamedTuple):
    """What was showing, frozen, giving way to whatever lies beneath it now."""

    layer: Layer | None  # the one that it leads to, and ends with
    band: Band
    turn: int
    leds: Indices
    frozen: Light
    period: Period
    glides: bool = False  # in linear light, and at the wire's rate


def compact(places: Indices) -> Places:
    """A slice where one will do, since numpy then copies nothing."""
    if len(places) and (np.diff(places) == 1).all():
        return slice(int(places[0]), int(places[-1]) + 1)
    return places


def pick(pixels: Pixels, places: Places) -> Pixels:
    values, kind = pixels
    rows = values[places] if isinstance(places, slice) else values.take(places, axis=0)
    return Pixels(rows, kind if isinstance(kind, int) else kind[places])
