"""WLED's night light takes the strips to a brightness, or off, after some minutes or over them."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from lightd.alarm import Alarm
from lightd.inputs.wled.values import read_flag, read_number
from lightd.lights.change import Change
from lightd.lights.state import Reading
from lightd.ops.hub import Hub

Lights = dict[str, Reading]


class NightLight:
    """Its fade is one of lightd's own: it outlasts a restart, and a later change cuts it short."""

    def __init__(self, hub: Hub, write: Callable[[dict[str, Any], float], None]) -> None:
        """`write` carries out a request of WLED's, with a fade."""
        self._hub, self._write = hub, write
        self._settings = {"dur": 60, "mode": 1, "tbri": 0}
        self._alarm = Alarm(self._ring)
        self._lit: Lights = {}  # as they were when it began, until they are switched off
        self._is_fading = False
        self._stop_observing = hub.lights.observe_off(self._note_off)

    def describe(self) -> dict[str, Any]:
        left_s = math.ceil(self._alarm.at - time.monotonic()) if self._is_on else -1
        return {"on": self._is_on, **self._settings, "rem": left_s}

    def follow(self, lights: Lights) -> Lights:
        """To lightd a light is off as soon as its fade begins, and to WLED when that ends."""
        if not self._is_fading:
            return lights
        if not any(it.fade_s for it in lights.values() if it.layout.kind == "strip"):
            self._end()
        lit = self._lit.keys() & lights.keys()
        return lights | {name: lights[name]._replace(on=True) for name in lit}

    def write(self, fields: object, transition_s: float) -> None:
        if not isinstance(fields, dict):
            return
        before = dict(self._settings)
        for key, least, most in (("dur", 1, 255), ("mode", 0, 3), ("tbri", 0, 255)):
            if (number := read_number(fields.get(key), before[key], most)) is not None:
                self._settings[key] = max(number, least)
        was_on, wanted = self._is_on, read_flag(fields.get("on"), self._is_on)
        if was_on and (wanted is False or self._settings != before):
            self._call_off(transition_s)
        if (was_on if wanted is None else wanted) and not self._is_on:
            self._start()

    def close(self) -> None:
        self._alarm.cancel()
        self._stop_observing()

    @property
    def _is_on(self) -> bool:
        return self._alarm.at < math.inf

    def _start(self) -> None:
        seconds = 60 * self._settings["dur"]
        lit = {name: it for name, it in self._hub.lights.read().items() if it.on}
        if self._settings["mode"]:
            self._write({"bri": self._settings["tbri"]}, seconds)
            self._is_fading = any(it.fade_s for it in self._hub.lights.read().values())
        self._lit = lit
        self._alarm.within(seconds)

    def _call_off(self, fade_s: float) -> None:
        """The strips go back to where they were."""
        lit = self._lit if self._is_fading else {}
        self._end()
        strips = {name: it for name, it in lit.items() if name in self._hub.scene.stacks}
        changes = {name: Change(on=True, brightness=it.brightness) for name, it in strips.items()}
        self._hub.lights.change(changes, fade_s)

    def _note_off(self, names: Iterable[str]) -> None:
        gone = set(names)
        self._lit = {
            name: it
            for name, it in self._lit.items()
            if name not in gone and not gone.issuperset(part.strip for part in it.layout.parts)
        }
        if not self._lit:
            self._end()

    def _ring(self) -> None:
        has_faded = self._is_fading
        self._end()
        if not has_faded:
            self._write({"bri": self._settings["tbri"]}, 0)

    def _end(self) -> None:
        self._alarm.cancel()
        self._lit, self._is_fading = {}, False
        self._hub.scene.announce()
