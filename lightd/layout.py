"""A target is an index map: for each of its pixels, a strip and a place on it, or nothing.

Each target is a chain of pixels, laid out as a picture. A segment's chain is a run of LEDs, and a
group's is its members' frames, end to end.
"""

from typing import Any, NamedTuple

import numpy as np

from lightd.arrays import Indices
from lightd.config.ledmap import GAP, MAX_FRAME_PIXELS
from lightd.config.models import Config, GroupConfig, SegmentConfig, ShapeConfig

# Every run of numbers is a view of this, so a plain segment costs no memory.
_COUNTING: Indices = np.arange(MAX_FRAME_PIXELS)
_COUNTING.flags.writeable = False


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
    """Every target by name: the strips first, and the groups last. Arrays may be shared."""
    layouts = {}
    for name, strip in config.strips.items():
        leds = _COUNTING[: strip.pixels]
        layouts[name] = Layout("strip", strip.pixels, None, (Part(name, leds, leds),))
    for name, segment in config.segments.items():
        parts = (_segment_part(segment),)
        layouts[name] = Layout("segment", config.frame_pixels(name), segment.width, parts)
    for name, group in config.groups.items():
        joined = _group_parts(group, [layouts[member] for member in group.targets])
        layouts[name] = Layout("group", config.frame_pixels(name), group.width, joined)
    return layouts


def shape_fields(config: Config, name: str) -> dict[str, Any]:
    """A segment's or a group's place and shape, as status and `lightd check` give them."""
    shape, pixels = config.segments.get(name) or config.groups[name], config.frame_pixels(name)
    place: dict[str, Any]
    if isinstance(shape, SegmentConfig):
        place = {"strip": shape.strip, "start": shape.start, "order": shape.order}
    else:
        place = {"targets": list(shape.targets), "strips": config.strips_under(name)}
    return place | {
        "pixels": pixels,
        "leds": config.chain_pixels(name),
        "width": shape.width,
        "height": shape.width and pixels // shape.width,
        "reverse": shape.reverse,
        "corner": shape.corner,
        "wiring": shape.wiring,
        "serpentine": shape.serpentine,
        "tiles": list(shape.tiles),
        "map": shape.map.path if shape.map else None,
    }


def _segment_part(segment: SegmentConfig) -> Part:
    leds, pixels = _COUNTING[segment.start : segment.stop], _along_chain(segment, segment.pixels)
    if segment.map:
        leds, pixels = leds[pixels != GAP], pixels[pixels != GAP]
    return Part(segment.strip, leds, pixels)


def _group_parts(group: GroupConfig, members: list[Layout]) -> tuple[Part, ...]:
    chain = _along_chain(group, sum(member.pixels for member in members))
    pieces: dict[str, list[Indices]] = {}
    start = 0
    for member in members:
        for strip, leds, pixels in member.parts:
            pieces.setdefault(strip, []).append(np.stack((leds, chain[start + pixels])))
        start += member.pixels
    parts = []
    for strip, found in pieces.items():
        leds, pixels = np.concatenate(found, axis=1)
        order = np.argsort(leds)
        if len(shown := order[pixels[order] != GAP]):
            parts.append(Part(strip, leds[shown], pixels[shown]))
    return tuple(parts)


def _along_chain(shape: ShapeConfig, length: int) -> Indices:
    """For each place in a chain, the pixel of the picture that it shows, or GAP."""
    if shape.map:
        entries = np.array(shape.map.entries, np.intp)
        named = np.flatnonzero(entries != GAP)
        pixels = np.full(length, GAP, np.intp)
        np.maximum.at(pixels, entries[named], named)  # of two entries for one LED, the later wins
    elif shape.width:
        pixels = _matrix(shape, length // shape.width, shape.width)
    else:
        pixels = _COUNTING[:length]
    return pixels[::-1] if shape.reverse else pixels


def _matrix(shape: ShapeConfig, height: int, width: int) -> Indices:
    across, down = shape.tiles
    picture = _COUNTING[: height * width].reshape(down, height // down, across, width // across)
    panels = picture.swapaxes(1, 2)  # by panel down, panel across, row and column
    if shape.corner.startswith("bottom"):
        panels = np.flip(panels, 2)
    if shape.corner.endswith("right"):
        panels = np.flip(panels, 3)
    lines = panels.swapaxes(2, 3) if shape.wiring == "columns" else panels
    if shape.serpentine:
        lines = lines.copy()
        lines[:, :, 1::2] = lines[:, :, 1::2, ::-1]
    return lines.ravel()


def span_of(places: Indices) -> range:
    return range(places[0], places[-1] + 1) if len(places) else range(0)


def compact(places: Indices) -> Indices | slice:
    """A slice where one will do, since numpy then copies nothing."""
    span = span_of(places)
    is_run = len(span) == len(places) and (places[1:] > places[:-1]).all()
    return slice(span.start, span.stop) if is_run else places
