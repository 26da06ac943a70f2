"""This module words the lights as WLED's `state`, and a write to that as one batch of changes."""

import re
import time
from typing import Any

from lightd.inputs.wled.ids import effect_ids, keep, recall
from lightd.inputs.wled.nightlight import Lights, NightLight
from lightd.inputs.wled.segments import Entry, Segment, make_segments
from lightd.inputs.wled.streams import Streams
from lightd.inputs.wled.values import read_flag, read_number
from lightd.lights.change import Change
from lightd.ops.hub import Hub

_TRANSITION_S = 0.1  # WLED's unit
_LONGEST_TRANSITION = 65535
_SCENE_KEYS, _SCENE_GAP_S = {"on", "bri", "fx", "col"}, 0.5
_PRESET_STEP = re.compile(r"(?:([0-9]{1,3})~([0-9]{1,3}))?~(-?)")


class WledState:
    """A strip has one brightness where WLED has two, which multiply: `bri` and its `seg.bri`."""

    def __init__(self, hub: Hub, streams: Streams) -> None:
        self._hub, self._streams = hub, streams
        self._transition = self._last_preset = 0
        self.night_light = NightLight(hub, self._change)
        self.follow()

    def follow(self) -> None:
        """After a reload."""
        self.effect_ids, self.segments = effect_ids(self._hub), make_segments(self._hub)
        strips = (it for it in self.segments.values() if it.is_strip)
        self.strips = sorted(strips, key=lambda it: it.start)
        self._scene: dict[Segment, Entry] = {}
        self._scene_ends_at = 0.0

    def read(self) -> dict[str, Any]:
        lights = self._lights()
        master, levels = self._levels(lights)
        return {
            "on": self._is_on(lights),
            "bri": master,
            "transition": self._transition,
            "ps": self._showing_preset() or -1,
            "pl": -1,
            "nl": self.night_light.describe(),
            "udpn": {"send": False, "recv": False, "sgrp": 0, "rgrp": 0},
            "lor": self._streams.override,
            "mainseg": min(self.segments),
            "seg": [
                {"id": id, **it.describe(lights[it.name], self.effect_ids), "bri": levels[it.name]}
                for id, it in self.segments.items()
            ],
        }

    def write(self, request: dict[str, Any]) -> None:
        """Whatever is not understood is ignored, as WLED's clients expect."""
        lasting, once = (
            read_number(request.get(key), most=_LONGEST_TRANSITION) for key in ("transition", "tt")
        )
        self._transition = self._transition if lasting is None else lasting
        fade_s = _TRANSITION_S * (self._transition if once is None else once)
        if request.get("on") == "t":  # before a preset switches the lights
            request = request | {"on": not self._is_on(self._lights())}
        if request.get("ps") != self._showing_preset() or not self._is_echo(request):
            self._apply_preset(request.get("ps"), fade_s)
        if not self._is_echo(request):
            self._change(request, fade_s)
        self.night_light.write(request.get("nl"), fade_s)
        if (override := read_number(request.get("lor"), most=2)) is not None:
            self._streams.set_override(override)
        if (live := read_flag(request.get("live"), self._streams.is_live)) is not None:
            self._streams.hold() if live else self._streams.end_all()

    def _lights(self) -> Lights:
        return self.night_light.follow(self._hub.lights.read())

    def _is_on(self, lights: Lights) -> bool:
        return any(lights[strip.name].on for strip in self.strips)

    def _levels(self, lights: Lights) -> tuple[int, dict[str, int]]:
        """`bri`, and each `seg.bri`. The `bri` that a client chose holds while it fits."""
        strips = {it.name: lights[it.name].brightness for it in self.strips}
        match recall(self._hub, "bri"):
            case [int(master), chosen_for] if chosen_for == strips and 0 < master <= 255:
                most = max(master / 255, *strips.values())
            case _:
                most = max(strips.values()) or 1
                master = max(1, round(255 * max(strips.values())))
        levels = {name: round(255 * it.brightness) for name, it in lights.items()}
        return master, levels | {name: round(255 * it / most) for name, it in strips.items()}

    def _is_echo(self, request: dict[str, Any]) -> bool:
        """Whether a client puts back all that it read, which must not even hurry a fade."""
        keys = ("on", "bri", "seg")
        now = self.read() if request.keys() >= set(keys) else None
        return now is not None and all(request[key] == now[key] for key in keys)

    def _change(self, request: dict[str, Any], fade_s: float) -> None:
        lights, entries = self._lights(), self._with_scene(self._entries(request.get("seg")))
        is_on, (old_master, levels) = self._is_on(lights), self._levels(lights)
        all_on, master = _on_and_bri(request, is_on, old_master)
        if all_on and is_on and request.keys() & {"bri", "ps"}:
            all_on = None  # Home Assistant says `on` as it dims, and means those that are on
        changes = {}
        for segment in dict.fromkeys([*self.strips, *entries]):
            light, entry = lights[segment.name], entries.get(segment, {})
            change = segment.translate(entry, light, self.effect_ids) if entry else Change()
            on, bri = _on_and_bri(entry, light.on, levels[light.name])
            is_named = on is not None or change != Change()
            if all_on is not None and segment.is_strip:
                on = all_on and on is not False
            elif all_on is False and is_named:
                on = False
            brightness = None
            if bri != levels[light.name] or (segment.is_strip and master != old_master):
                brightness = bri * (master if segment.is_strip else 255) / 255**2
                if on is None and not is_named:
                    on = light.on  # the master only dims it
            elif "bri" in entry and on is not None:
                brightness = light.brightness  # exactly, so that the rules see a reading
            if (change := change._replace(on=on, brightness=brightness or None)) != Change():
                changes[light.name] = change
        self._hub.lights.change(changes, fade_s)
        for segment, entry in entries.items():
            if (selected := read_flag(entry.get("sel"), segment.is_selected)) is not None:
                segment.is_selected = selected
            if isinstance(entry.get("i"), list):
                segment.paint(entry["i"], lights[segment.name])
        if any(it.brightness for it in changes.values()):
            strips = {it.name: self._hub.scene.find(it.name).brightness for it in self.strips}
            keep(self._hub, "bri", [master, strips])

    def _entries(self, seg: object) -> dict[Segment, Entry]:
        if isinstance(seg, dict) and "id" not in seg:
            return {segment: seg for segment in self.segments.values() if segment.is_selected}
        entries: dict[Segment, Entry] = {}
        for position, entry in enumerate(seg if isinstance(seg, list) else [seg]):
            id = entry.get("id", position) if isinstance(entry, dict) else None
            if isinstance(entry, dict) and type(id) is int and id in self.segments:
                entries.setdefault(self.segments[id], {}).update(entry)
        return entries

    def _with_scene(self, entries: dict[Segment, Entry]) -> dict[Segment, Entry]:
        """Home Assistant restores a scene light by light, in any order, each with all its fields.

        A strip that comes after its segments makes one batch with them, or it would cover them.
        """
        is_part = len(entries) == 1 and all(it.keys() >= _SCENE_KEYS for it in entries.values())
        if not is_part or time.monotonic() > self._scene_ends_at:
            self._scene = {}
        if is_part:
            self._scene_ends_at = time.monotonic() + _SCENE_GAP_S
            if any(segment.is_strip for segment in entries):
                return self._scene | entries
            self._scene |= entries
        return entries

    def _showing_preset(self) -> int | None:
        return self._hub.presets.numbers().get(self._hub.presets.showing() or "")

    def _apply_preset(self, value: object, fade_s: float) -> None:
        """A number, or a step: "~" and "~-" through all presets, and "1~3~" through those."""
        if value is None:
            return
        names = {number: name for name, number in self._hub.presets.numbers().items()}
        showing = self._showing_preset()
        if isinstance(value, str) and (step := _PRESET_STEP.fullmatch(value)):
            least, most, way = int(step[1] or 0), int(step[2] or 255), -1 if step[3] else 1
            numbers = sorted(it for it in names if least <= it <= most)[::way]
            ahead = [it for it in numbers if (it - (showing or self._last_preset)) * way > 0]
            wanted = next(iter(ahead + numbers), None)
        else:
            wanted = read_number(value)
        if wanted in names:
            self._last_preset = wanted
            if wanted != showing or self._hub.presets.cycle:
                fields = {"action": "apply", "name": names[wanted], "fade_s": fade_s}
                self._hub.call({"op": "preset", **fields})


def _on_and_bri(fields: dict[str, Any], on: bool, bri: int) -> tuple[bool | None, int]:
    """A `bri` of 0 switches off and keeps the level. Any other switches on, unless `on` says no."""
    new_on, new_bri = read_flag(fields.get("on"), on), read_number(fields.get("bri"), bri)
    if new_bri == 0:
        return False, bri
    return (new_on, bri) if new_bri is None else (new_on is not False, new_bri)
