"""WLED's `state` object: reading it off the lights, and carrying out a write to it."""

from collections.abc import Iterator
from typing import Any

from lightd.inputs.wled.dimmers import Dimmers
from lightd.inputs.wled.segments import Segment, make_segments
from lightd.inputs.wled.streams import Streams
from lightd.inputs.wled.values import read_flag, read_number
from lightd.ops.hub import Hub
from lightd.scene.looks import Look

Looks = dict[str, Look]
Entries = dict[Segment, dict[str, Any]]

_TRANSITION_S = 0.1  # WLED's unit
_LONGEST_TRANSITION = 65535


class State:
    def __init__(self, hub: Hub, streams: Streams) -> None:
        self._hub, self._streams = hub, streams
        self._dimmers = Dimmers()
        self._transition = 0
        self._preset: tuple[int, object] = (-1, None)  # the last applied, and the looks it gave
        self.follow()

    def follow(self) -> None:
        """After a reload."""
        self.segments = make_segments(self._hub)
        self.strips = [segment for segment in self.segments if segment.is_strip]

    def read(self) -> dict[str, Any]:
        looks, (preset, applied) = self._looks(), self._preset
        return {
            "on": self._is_on(looks),
            "bri": self._dimmers.master,
            "transition": self._transition,
            "ps": preset if applied == _settings(looks) else -1,
            "pl": -1,
            "nl": {"on": False, "dur": 60, "mode": 1, "tbri": 0, "rem": -1},
            "udpn": {"send": False, "recv": False, "sgrp": 0, "rgrp": 0},
            "lor": self._streams.override,
            "mainseg": 0,
            "seg": [
                {"id": id, **it.describe(looks[it.name]), "bri": self._bri(looks[it.name])}
                for id, it in enumerate(self.segments)
            ],
        }

    def write(self, request: dict[str, Any]) -> None:
        """Whatever is not understood is ignored, as WLED's clients expect."""
        lasting, once = (
            read_number(request.get(key), most=_LONGEST_TRANSITION) for key in ("transition", "tt")
        )
        self._transition = self._transition if lasting is None else lasting
        fade_s = _TRANSITION_S * (self._transition if once is None else once)
        entries = dict(self._entries(request.get("seg")))
        looks = self._looks()
        self._switch_and_dim(request, entries, looks, fade_s)
        self._light(entries, looks, fade_s)
        self._apply_preset(read_number(request.get("ps")), fade_s)
        if (override := read_number(request.get("lor"), most=2)) is not None:
            self._streams.set_override(override)
        if (live := read_flag(request.get("live"), self._streams.is_live)) is not None:
            self._streams.hold() if live else self._streams.end_all()

    def _looks(self) -> Looks:
        looks = self._hub.looks()
        self._dimmers.follow({it.name: looks[it.name].brightness for it in self.strips})
        return looks

    def _is_on(self, looks: Looks) -> bool:
        return any(looks[strip.name].on for strip in self.strips)

    def _bri(self, look: Look) -> int:
        return self._dimmers.own.get(look.name, round(255 * look.brightness))

    def _entries(self, seg: object) -> Iterator[tuple[Segment, dict[str, Any]]]:
        if isinstance(seg, dict) and "id" not in seg:
            yield from ((segment, seg) for segment in self.segments if segment.is_selected)
            return
        merged: dict[int, dict[str, Any]] = {}
        for position, entry in enumerate(seg if isinstance(seg, list) else [seg]):
            if isinstance(entry, dict) and type(id := entry.get("id", position)) is int:
                merged.setdefault(id, {}).update(entry)
        yield from ((it, merged[id]) for id, it in enumerate(self.segments) if id in merged)

    def _switch_and_dim(
        self, request: dict[str, Any], entries: Entries, looks: Looks, fade_s: float
    ) -> None:
        dimmers = self._dimmers
        all_on, master = _on_and_bri(request, self._is_on(looks), dimmers.master)
        master_moved, dimmers.master = master != dimmers.master, master
        for segment in dict.fromkeys([*self.strips, *entries]):
            look = looks[segment.name]
            old_bri = self._bri(look)
            on, bri = _on_and_bri(entries.get(segment, {}), look.on, old_bri)
            brightness = bri / 255 if bri != old_bri else None
            if segment.is_strip:
                dimmers.own[segment.name] = bri
                on = all_on if on is None or all_on is False else on
                if master_moved or bri != old_bri:
                    brightness = dimmers.brightness(segment.name)
            if brightness is not None or on not in (None, look.on):
                fields = {"on": on, "brightness": brightness, "fade_s": fade_s}
                self._hub.call({"op": "set", "target": segment.name, **fields})

    def _light(self, entries: Entries, looks: Looks, fade_s: float) -> None:
        are_fresh = True
        for segment in self.segments:  # strips first, or one would cover its segments' new colors
            if not (entry := entries.get(segment)):
                continue
            if (selected := read_flag(entry.get("sel"), segment.is_selected)) is not None:
                segment.is_selected = selected
            if not are_fresh and segment.is_echo(entry, looks[segment.name]):
                looks, are_fresh = self._looks(), True  # an earlier entry may have covered it
            if not segment.is_echo(entry, looks[segment.name]):
                segment.write_light(entry, looks[segment.name], fade_s)
                are_fresh = False

    def _apply_preset(self, wanted: int | None, fade_s: float) -> None:
        for name, number in self._hub.presets.numbers().items():
            if number == wanted:
                self._hub.call({"op": "preset", "action": "apply", "name": name, "fade_s": fade_s})
                self._preset = number, _settings(self._looks())


def _settings(looks: Looks) -> object:
    return [(it.on, it.brightness, it.color, it.effect, it.drawn) for it in looks.values()]


def _on_and_bri(fields: dict[str, Any], on: bool, bri: int) -> tuple[bool | None, int]:
    """A `bri` of 0 switches off and keeps the level. Any other switches on, unless `on` says no."""
    new_on, new_bri = read_flag(fields.get("on"), on), read_number(fields.get("bri"), bri)
    if new_bri == 0:
        return False, bri
    return (new_on, bri) if new_bri is None else (new_on is not False, new_bri)
