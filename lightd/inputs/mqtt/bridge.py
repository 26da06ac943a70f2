"""The bridge takes Home Assistant's commands to the lights, and runs the link from start to end."""

import time
from typing import Any

from lightd import bugs
from lightd.alarm import Alarm
from lightd.config.models import MqttConfig
from lightd.errors import LightdError
from lightd.inputs.mqtt.broker import Broker, Message
from lightd.inputs.mqtt.entity import parse_command
from lightd.inputs.mqtt.mirror import ACTIVATE, Mirror
from lightd.inputs.mqtt.topics import Topics
from lightd.lights.change import Change
from lightd.ops.hub import Hub
from lightd.text import quoted

QUIET_S = 0.1  # commands this close together count as one scene's
LONGEST_BATCH_S = 0.5


def _place(config: MqttConfig) -> tuple[str, str, str]:
    return config.host, Topics(config).base, config.discovery_prefix


class Bridge:
    def __init__(self, config: MqttConfig, hub: Hub) -> None:
        self.config, self._hub, self._topics = config, hub, Topics(config)
        self._batch: dict[str, Change] = {}
        self._batch_began = 0.0
        self._alarm = Alarm(self._obey)
        self._commands = self._rejects = 0
        self._last_reject: str | None = None
        topics = self._topics
        self._broker = Broker(config, topics.node, topics.availability, self._begin, self._receive)
        self._mirror = Mirror(hub, topics, self._broker.publish)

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

    def warnings(self) -> list[str]:
        return []  # whatever is wrong is in its `error`

    def announce(self) -> None:
        """The config has changed."""
        self._mirror.follow_config()

    def hand_over(self, successor: MqttConfig | None) -> None:
        """Close, taking everything out of Home Assistant unless a successor will keep it."""
        if not successor or _place(successor) != _place(self.config):
            self._mirror.withdraw()
        self.close()

    def close(self) -> None:
        self._alarm.cancel()
        self._mirror.close()
        self._broker.close()

    def _begin(self) -> None:
        self._broker.subscribe(self._topics.subscriptions)
        self._mirror.repeat_all()
        self._mirror.update()
        self._broker.publish(self._topics.availability, "online")

    def _receive(self, message: Message) -> None:
        if message.topic == self._topics.home_status:
            if message.payload == b"online":
                self._mirror.repeat_all()
        elif message.topic.endswith("/config"):
            self._mirror.remove_if_left_over(message.topic, message.payload)
        elif not message.retained:  # a retained command would replay at every start
            try:
                self._take(message)
                self._commands += 1
            except (ValueError, LightdError) as error:
                self._reject(error)
            except Exception as error:  # a bug fails the one command
                self._reject(bugs.report("mqtt", error))

    def _take(self, message: Message) -> None:
        if (name := self._mirror.light_at.get(message.topic)) is not None:
            change = parse_command(message.payload).checked(self._hub.scene.effects)
            self._gather(name, self._mirror.lights[name].meaning(change))
        elif (name := self._mirror.preset_at.get(message.topic)) is not None:
            plain = message.payload == ACTIVATE.encode()
            fade_s = 0 if plain else parse_command(message.payload).fade_s
            self._obey()
            self._hub.call({"op": "preset", "action": "apply", "name": name, "fade_s": fade_s})
        else:
            raise ValueError(f"{quoted(message.topic)} is the topic of no light or preset")

    def _gather(self, name: str, change: Change) -> None:
        now = time.monotonic()
        self._batch_began = self._batch_began if self._batch else now
        self._batch[name] = self._batch.get(name, Change()).then(change)
        quiet_s = QUIET_S if len(self._mirror.lights) > 1 else 0
        self._alarm.cancel()
        self._alarm.by(min(now + quiet_s, self._batch_began + LONGEST_BATCH_S))

    def _obey(self) -> None:
        self._alarm.cancel()
        batch = {name: it for name, it in self._batch.items() if name in self._mirror.lights}
        self._batch = {}
        try:
            self._hub.lights.change(batch)
        except LightdError as error:
            self._reject(error)
        self._mirror.repeat(batch)  # Home Assistant waits for an answer, changed or not

    def _reject(self, error: Exception) -> None:
        self._rejects += 1
        self._last_reject = str(error)
