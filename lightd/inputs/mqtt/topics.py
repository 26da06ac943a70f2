"""Where things live on the broker. Users' names never reach a topic as they are."""

import re
import socket
import zlib
from typing import Any

from lightd import __version__
from lightd.config.models import MqttConfig


def slug(name: str) -> str:
    """The name in the letters that a discovery topic allows. Different names stay different."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return name if safe == name else f"{safe}-{zlib.crc32(name.encode()):08x}"


class Topics:
    def __init__(self, config: MqttConfig) -> None:
        self.base = config.topic or f"lightd/{slug(socket.gethostname())}"
        self.prefix = config.discovery_prefix
        self.node = slug(self.base.replace("/", "_"))
        self.availability = f"{self.base}/status"
        self.home_status = f"{self.prefix}/status"

    @property
    def subscriptions(self) -> list[str]:
        commands = [f"{self.base}/+/set", f"{self.base}/preset/+/set"]
        announced = [f"{self.prefix}/{kind}/+/config" for kind in ("light", "scene")]
        return [*commands, self.home_status, *announced]

    def state(self, target: str) -> str:
        return f"{self.base}/{slug(target)}/state"

    def command(self, kind: str, name: str) -> str:
        """`kind` is Home Assistant's: a target is a "light", and a preset a "scene"."""
        return f"{self.base}/{'preset/' if kind == 'scene' else ''}{slug(name)}/set"

    def discovery(self, kind: str, name: str) -> str:
        return f"{self.prefix}/{kind}/{self._unique_id(kind, name)}/config"

    def entity(self, kind: str, name: str) -> dict[str, Any]:
        """What every discovery message holds."""
        return {
            "name": name,
            "unique_id": self._unique_id(kind, name),
            "device": {"identifiers": [self.node], "name": self.base, "sw_version": __version__},
            "origin": {"name": "lightd", "sw_version": __version__},
            "command_topic": self.command(kind, name),
            "availability_topic": self.availability,
        }

    def owned_with(self, discovery: str) -> list[str]:
        """The retained topics of the entity with this discovery topic, if that is one of ours."""
        for kind in ("light", "scene"):
            stem = self.discovery(kind, "").removesuffix("/config")
            name = discovery.removeprefix(stem).removesuffix("/config")
            if discovery == self.discovery(kind, name):
                return [discovery, self.state(name)] if kind == "light" else [discovery]
        return []

    def _unique_id(self, kind: str, name: str) -> str:
        return f"{self.node}_{'preset_' if kind == 'scene' else ''}{slug(name)}"
