"""One layer: a picture over one target, and the senders who wait to hear that it was shown."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lightd.color.palette import Palette
from lightd.color.pixels import RGB, Light, Pixels, from_colors
from lightd.errors import LightdError
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Crossfade
from lightd.scene.targets import Target

Receipt = Callable[[bool | LightdError], None]
"""Called once: with whether a frame was shown, or with the fault that kept it off the wire."""

NAMED_PRIORITY = 50


class LayerOptions(NamedTuple):
    """The layer fields of a request. None leaves a layer's setting as it is."""

    name: str = DEFAULT_LAYER
    priority: int | None = None
    ttl_s: float | None = None
    release_on_close: bool | None = None
    sender: object = None


class Layer:
    def __init__(self, name: str, target: Target, named_turn: int) -> None:
        self.name, self.target = name, target
        self.priority = 0 if name == DEFAULT_LAYER else NAMED_PRIORITY
        self.named_turn = named_turn  # when its name appeared on the strip
        self.written_turn = named_turn
        self.ttl_s = self.expires = math.inf
        self.owner: object = None  # the connection that it goes with
        self.fade: Crossfade | None = None
        self.leaving = False  # released, and still fading out
        self.visible = False
        self.color: Color | None = None  # while it holds nothing but a fill
        self.unshown: range | None = None  # the pixels of the last frame, until it is rendered
        self.waiting: list[tuple[range, Receipt]] = []
        self.pixels = Pixels(np.zeros((target.pixels, 4), np.uint8), RGB)
        self._blank = True
        self._light: Light | None = None

    @property
    def rank(self) -> tuple[int, int, int]:
        return self.priority, self.named_turn, self.written_turn

    def configure(self, options: LayerOptions, now: float) -> None:
        if options.priority is not None:
            self.priority = options.priority
        if options.ttl_s is not None:
            self.ttl_s = options.ttl_s
        if options.release_on_close is not None:
            self.owner = options.sender if options.release_on_close else None
        self.expires = now + self.ttl_s

    def paint(self, color: Color) -> None:
        values, kind = from_colors([color])
        self.write(Pixels(np.broadcast_to(values, (self.target.pixels, 4)), kind), 0)
        self.color = color

    def write(self, pixels: Pixels, offset: int) -> None:
        if len(pixels.values) == self.target.pixels:
            self.pixels = pixels
        else:
            values, kinds = self._editable()
            part = slice(offset, offset + len(pixels.values))
            values[part, : pixels.values.shape[1]] = pixels.values
            if self._blank and isinstance(pixels.kind, int):
                kinds = pixels.kind  # zeros are black in every format
            elif not (isinstance(kinds, int) and np.array_equal(kinds, pixels.kind)):
                kinds = np.full(len(values), kinds, np.uint8)
                kinds[part] = pixels.kind
            self.pixels = Pixels(values, kinds)
        self.color, self._light, self._blank = None, None, False

    def refit(self) -> None:
        """After a reload: a fill covers the target's new length, and a frame is cut or padded."""
        self.fade = self._light = None
        if self.color is not None:
            self.paint(self.color)
            return
        values, kinds = self._editable()
        if not isinstance(kinds, int):
            kinds = np.resize(kinds, len(values))
        self.pixels = Pixels(values, kinds)

    def light(self, palette: Palette) -> Light:
        """Its light, in the order of the strip. Not to be changed."""
        if self._light is None:
            light, order = palette.light(self.pixels), self.target.order
            self._light = light if order is None else light.take(order, axis=1)
        return self._light

    def _editable(self) -> Pixels:
        """Whole frames are kept as they came; a change in place needs a full-size copy."""
        values, kinds = self.pixels
        if values.shape != (self.target.pixels, 4) or not values.flags.writeable:
            kept = values[: self.target.pixels]
            values = np.zeros((self.target.pixels, 4), np.uint8)
            values[: len(kept), : kept.shape[1]] = kept
        return Pixels(values, kinds)
