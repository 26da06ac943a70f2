"""This module says where targets lie: which ones share LEDs, and which is which after an edit."""

import zlib
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lightd.arrays import Indices
from lightd.config.models import Config
from lightd.layout import Layout, compact
from lightd.text import fold


class Overlaps:
    """Numbers the LEDs of all strips in one run, and tells which targets share some."""

    def __init__(self, layouts: Mapping[str, Layout]) -> None:
        strips = {name: it.pixels for name, it in layouts.items() if it.kind == "strip"}
        self.first_led = dict(zip(strips, accumulate(strips.values(), initial=0), strict=False))
        self.size = sum(strips.values())
        self.leds: dict[str, Indices | slice] = {}  # in the order of a layout's parts
        self.counts: dict[str, int] = {}
        bounds = []
        for name, layout in layouts.items():
            parts = (self.first_led[part.strip] + part.leds for part in layout.parts)
            leds = np.concatenate([np.empty(0, np.intp), *parts])
            self.leds[name], self.counts[name] = compact(leds), len(leds)
            bounds.append((leds.min(initial=self.size), leds.max(initial=-1)))
        self._names, self._numbers = list(layouts), np.arange(self.size)
        self._firsts, self._lasts = np.array(bounds, np.intp).reshape(-1, 2).T
        self._bounds = dict(zip(layouts, bounds, strict=True))

    def around(self, name: str) -> list[str]:
        """The other targets that have some of its LEDs."""
        first, last = self._bounds[name]
        near = np.flatnonzero((self._firsts <= last) & (self._lasts >= first)).tolist()
        others = (self._names[at] for at in near)
        return [other for other in others if other != name and self._shared(name, other)]

    def holds(self, outer: str, inner: str) -> bool:
        """Whether the first has all the LEDs of the second."""
        count = self.counts[inner]
        return self.counts[outer] >= count and self._shared(outer, inner) == count

    def _shared(self, first: str, second: str) -> int:
        a, b = self.leds[first], self.leds[second]
        if isinstance(a, slice) and isinstance(b, slice):
            return max(0, int(min(a.stop, b.stop) - max(a.start, b.start)))
        return int(np.isin(self._numbers[a], self._numbers[b], assume_unique=True).sum())


class TargetPlace(NamedTuple):
    kind: str
    strips: tuple[str, ...]  # that a segment or a group lies on
    mark: str  # a strip's bus or pin, or a checksum of the LEDs of any other target


TargetPlaces = dict[str, TargetPlace | None]
"""By name. None if it is not known where a target was."""


def places_of(config: Config, layouts: Mapping[str, Layout]) -> TargetPlaces:
    places: TargetPlaces = {
        name: TargetPlace("strip", (), it.key) for name, it in config.strips.items()
    }
    for name, layout in layouts.items():
        if name not in places:
            leds = b"/".join(part.leds.astype("<u4").tobytes() for part in layout.parts)
            strips = tuple(part.strip for part in layout.parts)
            places[name] = TargetPlace(layout.kind, strips, f"{zlib.crc32(leds):08x}")
    return places


def match_targets(old: TargetPlaces, new: TargetPlaces) -> dict[str, str]:
    """The one rule for which target is which. Gives the new name of each old one that is there.

    A target is the one that had its name, in any letter case. Failing that, it is the one that
    was in its place and whose name has gone.
    """
    folded = {fold(name): name for name in old if name not in new}
    by_name = {name: name if name in old else folded.get(fold(name)) for name in new}
    matches = {was: name for name, was in by_name.items() if was is not None}
    for strips_first in (True, False):  # the places of the others are told by their strips' names
        vacant: dict[TargetPlace, list[str]] = {}
        for name, place in old.items():
            if place and name not in matches and (place.kind == "strip") == strips_first:
                vacant.setdefault(_renamed(place, matches), []).append(name)
        for name, place in new.items():
            if place and by_name[name] is None and vacant.get(place):
                by_name[name] = was = vacant[place].pop(0)
                matches[was] = name
    return matches


def with_absent(old: TargetPlaces, new: TargetPlaces, matches: Mapping[str, str]) -> TargetPlaces:
    """The new places, and those of targets that have left, until another is put there."""
    taken, absent = set(new.values()), {}
    for name, place in old.items():
        if name not in matches:
            place = place and _renamed(place, matches)
            absent[name] = None if place in taken else place
    return absent | new


def _renamed(place: TargetPlace, names: Mapping[str, str]) -> TargetPlace:
    return place._replace(strips=tuple(names.get(it, it) for it in place.strips))
