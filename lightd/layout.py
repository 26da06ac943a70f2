"""A target is an index map: for each of its pixels, a strip and a place on it, or nothing."""

from typing import NamedTuple

import numpy as np

from lightd.arrays import Indices
from lightd.config.models import Config


class Part(NamedTuple):
    """What one strip shows of a target."""

    strip: str
    leds: Indices  # places on the strip, rising, each once; before its `skip` and `reverse`
    pixels: Indices  # for each of those, the pixel of a frame that it shows


class Layout(NamedTuple):
    kind: str  # "strip", "segment" or "group"
    pixels: int  # in a frame, which runs row by row; gaps count
    width: int | None  # of a matrix
    parts: tuple[Part, ...]  # one for each strip that it lies on


def make_layouts(config: Config) -> dict[str, Layout]:
    """Every target by name: the strips first."""
    layouts = {}
    for name, strip in config.strips.items():
        leds = np.arange(strip.pixels)
        layouts[name] = Layout("strip", strip.pixels, None, (Part(name, leds, leds),))
    for strip_name in config.strips:
        for name, shape in config.segments_of(strip_name).items():
            rows = np.arange(shape.pixels).reshape(-1, shape.width or shape.pixels)
            if shape.serpentine:
                rows[1::2] = rows[1::2, ::-1]
            leds = layouts[strip_name].parts[0].leds[shape.start : shape.start + shape.pixels]
            part = Part(strip_name, leds, rows.ravel()[:: -1 if shape.reverse else 1])
            layouts[name] = Layout("segment", shape.pixels, shape.width, (part,))
    return layouts
