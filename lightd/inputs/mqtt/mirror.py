"""The mirror keeps the broker's retained messages equal to the targets and presets as they are."""

import json
import time
from collections.abc import Callable, Iterable

from lightd.color.gamut import Gamut
from lightd.inputs.mqtt.entity import Entity
from lightd.inputs.mqtt.topics import Topics
from lightd.inputs.turns import Work
from lightd.ops.hub import Hub

ACTIVATE = "ON"  # what Home Assistant sends to a scene
_SETTLE_S = 0.05  # changes this close together make one state message
_POLL_S = 1.0  # while frames show, since nothing says when they turn dark or light
_MOST_SHARE = 0.1  # of the loop, however many lights there are to follow


class Mirror:
    def __init__(self, hub: Hub, topics: Topics, publish: Callable[[str, str], None]) -> None:
        self.lights: dict[str, Entity] = {}
        self.light_at: dict[str, str] = {}  # names, by command topic
        self.preset_at: dict[str, str] = {}
        self._hub, self._topics, self._publish = hub, topics, publish
        self._retained: dict[str, object] = {}  # by topic, as last published
        self._work = Work(self.update, _MOST_SHARE)
        self._stop_observing = hub.observe(self._update_soon)
        self.follow_config()

    def follow_config(self) -> None:
        gamuts: dict[tuple[str, ...], Gamut] = {}
        known, self.lights = self.lights, {}
        for name, light in self._hub.lights.read().items():
            strips = tuple(part.strip for part in light.layout.parts)
            gamut = gamuts[strips] = gamuts.get(strips) or Gamut(light.strips)
            self.lights[name] = Entity(name, self._hub, gamut, self._topics)
            self.lights[name].had_effect = name in known and known[name].had_effect
        self.light_at = {self._topics.command("light", name): name for name in self.lights}
        self._update_soon()

    def repeat(self, names: Iterable[str]) -> None:
        """Publish these lights' states again."""
        self._retained |= {self.lights[name].state_topic: None for name in names}
        self._update_soon()

    def repeat_all(self) -> None:
        self._retained = dict.fromkeys(self._retained)
        self._update_soon()

    def update(self) -> bool:
        topics, readings = self._topics, self._hub.lights.read()
        wanted: dict[str, object] = {}
        for name, light in self.lights.items():
            wanted[light.discovery_topic] = light.discovery
            wanted[light.state_topic] = light.state(readings[name])
        self.preset_at = {topics.command("scene", it): it for it in self._hub.presets.names()}
        for name in self.preset_at.values():
            scene = topics.entity("scene", name) | {"payload_on": ACTIVATE}
            wanted[topics.discovery("scene", name)] = scene
        self._retain(wanted)
        if any(light.frames for light in readings.values()):
            self._work.by(time.monotonic() + _POLL_S)
        return False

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
        self._work.cancel()

    def _retain(self, wanted: dict[str, object]) -> None:
        for topic in self._retained:
            if topic not in wanted:
                self._publish(topic, "")
        for topic, message in wanted.items():
            if message != self._retained.get(topic):
                self._publish(topic, json.dumps(message))
        self._retained = wanted

    def _update_soon(self) -> None:
        self._work.by(time.monotonic() + _SETTLE_S)
