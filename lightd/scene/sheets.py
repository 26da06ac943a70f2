"""A layer, or a fade, as it lies on one strip."""

from typing import NamedTuple

from lightd.arrays import Indices
from lightd.color.converter import Converter
from lightd.color.pixels import Linear, Pixels
from lightd.layout import Part
from lightd.scene.fades import Period
from lightd.scene.layers import Layer

Band = tuple[int, int]
"""A priority, and when the name appeared on the strip. Within a band, the later write is on top."""

Places = Indices | slice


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
    def __init__(self, layer: Layer, part: Part, appeared: int, converter: Converter) -> None:
        self.layer, self.part, self._appeared = layer, part, appeared
        self.whole, self.span = Piece(layer, part.leds, part.pixels, converter), span_of(part.leds)

    @property
    def band(self) -> Band:
        return self.layer.priority, self._appeared


class Fade(NamedTuple):
    """What was showing, frozen, giving way to whatever lies beneath it now."""

    layer: Layer | None  # the one that it leads to, and ends with
    band: Band
    turn: int
    leds: Indices
    frozen: Linear
    period: Period
    glides: bool = False  # in linear light, and at the wire's rate


def span_of(leds: Indices) -> range:
    return range(leds[0], leds[-1] + 1) if len(leds) else range(0)


def compact(places: Indices) -> Places:
    """A slice where one will do, since numpy then copies nothing."""
    span = span_of(places)
    is_run = len(span) == len(places) and (places[1:] > places[:-1]).all()
    return slice(span.start, span.stop) if is_run else places
