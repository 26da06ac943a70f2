"""A strip or a segment: where its pixels lie, and the settings that users give it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lightd.config.models import SegmentConfig
from lightd.parsing.colors import Color
from lightd.scene.fades import Period, Ramp


class Fill(NamedTuple):
    turn: int  # later fills have higher numbers
    color: Color


class Target:
    def __init__(self, name: str, shape: SegmentConfig, brightness: float = 1.0) -> None:
        self.name = name
        self.on = True
        self.brightness = brightness
        self.brightness_chosen = False  # by a user, so it outranks the config after a restart
        self.fill: Fill | None = None  # the last lasting fill of the default layer
        self.ramp = Ramp(brightness, brightness)
        self.place(shape)

    def place(self, shape: SegmentConfig) -> None:
        self.shape, self.pixels = shape, shape.pixels
        self.span = slice(shape.start, shape.start + shape.pixels)
        self.mask = (1 << shape.pixels) - 1 << shape.start  # a bit for each pixel of the strip
        order = np.arange(shape.pixels).reshape(-1, shape.width or shape.pixels)
        if shape.serpentine:
            order[1::2] = order[1::2, ::-1]
        # For each pixel along the strip, its place in a frame; None where they are the same.
        self.order: NDArray[np.intp] | None = None
        if shape.reverse or shape.serpentine:
            self.order = order.ravel()[:: -1 if shape.reverse else 1]

    def set(self, on: bool | None, brightness: float | None, period: Period) -> None:
        if on is not None:
            self.on = on
        if brightness is not None:
            self.brightness, self.brightness_chosen = brightness, True
        self.ramp = Ramp(self.ramp.at(period.start), self.brightness * self.on, period)
