"""Keeps the broker's retained messages equal to the targets and presets as they are."""

import asyncio
import json
import time
from collections.abc import Callable, Iterable

from lightd.inputs.mqtt.colors import Gamut
from lightd.inputs.mqtt.lights import Light
from lightd.inputs.mqtt.topics import Topics
from lightd.ops.hub import Hub

ACTIVATE = "ON"  # what Home Assistant sends to a scene
_SETTLE_S = 0.05  # changes this close together make one state message
_POLL_S = 1.0  # while frames show, since nothing says when they turn dark or light
_REST_PER_WORK = 10  # so that following a thousand lights takes a tenth of the loop at most


class Mirror:
    def __init__(self, hub: Hub, topics: Topics, publish: Callable[[str, str], None]) -> None:
        self.lights: dict[str, Light] = {}
        self.light_at: dict[str, str] = {}  # names, by command topic
        self.preset_at: dict[str, str] = {}
        self._hub, self._topics, self._publish = hub, topics, publish
        self._loop = asyncio.get_running_loop()
        self._retained: dict[str, object] = {}  # by topic, as last published
        self._timer: asyncio.TimerHandle | None = None
        self._rest_s = 0.0
        self._stop_observing = hub.observe(self._update_soon)
        self.follow_config()

    def follow_config(self) -> None:
        gamuts: dict[tuple[str, ...], Gamut] = {}
        known, self.lights = self.lights, {}
        for name, look in self._hub.looks().items():
            strips = tuple(part.strip for part in look.layout.parts)
            gamut = gamuts[strips] = gamuts.get(strips) or Gamut(look.strips)
            self.lights[name] = Light(name, gamut, self._topics, known.get(name))
        self.light_at = {self._topics.command("light", name): name for name in self.lights}
        self._update_soon()

    def repeat(self, names: Iterable[str]) -> None:
        """Publish these lights' states again."""
        self._retained |= {self.lights[name].state_topic: None for name in names}
        self._update_soon()

    def repeat_all(self) -> None:
        self._retained = dict.fromkeys(self._retained)
        self._update_soon()

    def update(self) -> None:
        began, topics, looks = time.thread_time(), self._topics, self._hub.looks()
        wanted: dict[str, object] = {}
        for name, light in self.lights.items():
            wanted[light.discovery_topic] = light.discovery
            wanted[light.state_topic] = light.state(looks[name])
        self.preset_at = {topics.command("scene", it): it for it in self._hub.presets.names()}
        for name in self.preset_at.values():
            scene = topics.entity("scene", name) | {"payload_on": ACTIVATE}
            wanted[topics.discovery("scene", name)] = scene
        self._retain(wanted)
        self._rest_s = _REST_PER_WORK * (time.thread_time() - began)
        self._cancel()
        if any(look.frames for look in looks.values()):
            self._update_soon(_POLL_S)

    def remove_if_left_over(self, topic: str, payload: bytes) -> None:
        """A light or scene of ours that the broker still holds, which went while lightd was off."""
        if (
            topic not in self._retained
            and json.dumps(self._topics.availability).encode() in payload
        ):
            for owned in self._topics.owned_with(topic):
                self._publish(owned, "")

    def withdraw(self) -> None:
        self._retain({})

    def close(self) -> None:
        self._stop_observing()
        self._cancel()

    def _retain(self, wanted: dict[str, object]) -> None:
        for topic in self._retained:
            if topic not in wanted:
                self._publish(topic, "")
        for topic, message in wanted.items():
            if message != self._retained.get(topic):
                self._publish(topic, json.dumps(message))
        self._retained = wanted

    def _update_soon(self, after_s: float = _SETTLE_S) -> None:
        due = self._loop.time() + max(after_s, self._rest_s)
        if not self._timer or due < self._timer.when():
            self._cancel()
            self._timer = self._loop.call_at(due, self.update)

    def _cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None
