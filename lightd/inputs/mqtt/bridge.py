"""Keeps Home Assistant's lights and the scene in step."""

import asyncio
import json
import socket
import time
from typing import Any

from lightd.config.models import MqttConfig
from lightd.errors import LightdError
from lightd.inputs.mqtt import lights
from lightd.inputs.mqtt.broker import Broker, Message
from lightd.scene.scene import Scene

_GATHER_S = 0.05  # changes this close together make one state message


def _topics(config: MqttConfig) -> lights.Topics:
    base = config.topic or f"lightd/{lights.slug(socket.gethostname())}"
    return lights.Topics(base, config.discovery_prefix)


class Bridge:
    def __init__(self, config: MqttConfig, scene: Scene) -> None:
        self.config, self._scene, self._topics = config, scene, _topics(config)
        self._states: dict[str, str] = {}  # as last published, for each announced target
        self._timer: asyncio.TimerHandle | None = None
        self._commands = self._rejects = 0
        self._last_reject: str | None = None
        topics = self._topics
        self._broker = Broker(config, topics.node, topics.availability, self._begin, self._receive)
        scene.observers.append(self._note_change)

    def status(self) -> dict[str, Any]:
        return {
            "host": self.config.host,
            "port": self._broker.port,
            "topic": self._topics.base,
            "connected": self._broker.connected,
            "commands": self._commands,
            "rejects": self._rejects,
            "last_reject": self._last_reject,
            "error": self._broker.error,
        }

    def announce(self) -> None:
        """Publish every target's discovery and state, and withdraw those that are gone."""
        self._withdraw(self._states.keys() - self._scene.places.keys())
        for name, place in self._scene.places.items():
            payload = json.dumps(lights.discovery(place, self._topics))
            self._broker.publish(self._topics.discovery(name), payload)
        self._states.clear()
        self._publish_states()

    def hand_over(self, successor: MqttConfig | None) -> None:
        """Close, taking the lights out of Home Assistant unless a successor will keep them."""
        same = successor and (successor.host, _topics(successor)) == (
            self.config.host,
            self._topics,
        )
        if not same:
            self._withdraw(set(self._states))
        self.close()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._scene.observers.remove(self._note_change)
        self._broker.close()

    def _begin(self) -> None:
        base, prefix = self._topics
        self._broker.subscribe([f"{base}/+/set", f"{prefix}/status", f"{prefix}/light/+/config"])
        self.announce()
        self._broker.publish(self._topics.availability, "online")

    def _withdraw(self, names: set[str]) -> None:
        for name in names:
            self._broker.publish(self._topics.discovery(name), "")
            self._broker.publish(self._topics.state(name), "")

    def _note_change(self) -> None:
        if not self._timer:
            self._timer = asyncio.get_running_loop().call_later(_GATHER_S, self._publish_changes)

    def _publish_changes(self) -> None:
        self._timer = None
        self._publish_states()

    def _publish_states(self) -> None:
        for name, place in self._scene.places.items():
            if (payload := json.dumps(lights.state(place))) != self._states.get(name):
                self._states[name] = payload
                self._broker.publish(self._topics.state(name), payload)

    def _receive(self, message: Message) -> None:
        if message.topic == f"{self._topics.discovery_prefix}/status":
            if message.payload == b"online":
                self.announce()
        elif message.topic.endswith("/config"):
            self._remove_if_left_over(message)
        elif not message.retained:  # a retained command would replay at every start
            self._obey(message)

    def _obey(self, message: Message) -> None:
        places = self._scene.places
        name = next((it for it in places if self._topics.command(it) == message.topic), None)
        try:
            if name is None:
                raise ValueError("a command for a light that does not exist")
            command = lights.parse_command(message.payload)
            lights.obey(command, self._scene, places[name], time.monotonic())
            self._commands += 1
            self._states[name] = ""  # Home Assistant waits for an answer, changed or not
            self._note_change()
        except (ValueError, LightdError) as error:
            self._rejects += 1
            self._last_reject = str(error)

    def _remove_if_left_over(self, message: Message) -> None:
        """A light of ours that the broker still holds, whose target went while lightd was off."""
        topics = self._topics
        if message.topic in map(topics.discovery, self._scene.places):
            return
        stem = f"{topics.discovery_prefix}/light/{topics.node}_"
        name = message.topic.removeprefix(stem).removesuffix("/config")
        ours = json.dumps(topics.availability).encode() in message.payload
        if ours and message.topic == topics.discovery(name):
            self._withdraw({name})
