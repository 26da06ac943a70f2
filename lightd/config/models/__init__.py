"""Every config key, with its default and what it may hold; and the config as a whole."""

from typing import NamedTuple

from lightd.config.models.base import MAX_PIXELS, Section
from lightd.config.models.services import (
    ArtnetConfig,
    DdpConfig,
    DmxConfig,
    InputConfig,
    MqttConfig,
    OpcConfig,
    SacnConfig,
    SocketConfig,
    WebConfig,
)
from lightd.config.models.shapes import GroupConfig, SegmentConfig, ShapeConfig
from lightd.config.models.strips import RelayConfig, StripConfig, wire_order
from lightd.config.models.triggers import (
    ActionConfig,
    ButtonConfig,
    EntryConfig,
    LocationConfig,
    LookConfig,
    SensorConfig,
)
from lightd.text import fold

__all__ = [
    "INPUT_MODELS",
    "MAX_PIXELS",
    "NAMED_MODELS",
    "SINGLE_MODELS",
    "TRIGGER_MODELS",
    "ActionConfig",
    "ArtnetConfig",
    "ButtonConfig",
    "Config",
    "DdpConfig",
    "DmxConfig",
    "EntryConfig",
    "GroupConfig",
    "InputConfig",
    "LocationConfig",
    "LookConfig",
    "MqttConfig",
    "OpcConfig",
    "RelayConfig",
    "SacnConfig",
    "Section",
    "SegmentConfig",
    "SensorConfig",
    "ShapeConfig",
    "SocketConfig",
    "StripConfig",
    "WebConfig",
    "wire_order",
]

NAMED_MODELS: dict[str, type[Section]] = {
    "strips": StripConfig,
    "segments": SegmentConfig,
    "groups": GroupConfig,
}
SINGLE_MODELS: dict[str, type[Section]] = {
    "socket": SocketConfig,
    "mqtt": MqttConfig,
    "web": WebConfig,
    "location": LocationConfig,
}
TRIGGER_MODELS: dict[str, type[Section]] = {
    "schedule": EntryConfig,
    "buttons": ButtonConfig,
    "sensors": SensorConfig,
}
INPUT_MODELS: dict[str, type[InputConfig]] = {
    "ddp": DdpConfig,
    "sacn": SacnConfig,
    "artnet": ArtnetConfig,
    "opc": OpcConfig,
}


class Config(NamedTuple):
    path: str
    strips: dict[str, StripConfig]
    segments: dict[str, SegmentConfig]
    groups: dict[str, GroupConfig]
    socket: SocketConfig | None
    inputs: dict[str, InputConfig]
    mqtt: MqttConfig | None
    web: WebConfig | None
    location: LocationConfig | None
    schedule: dict[str, EntryConfig]
    buttons: dict[str, ButtonConfig]
    sensors: dict[str, SensorConfig]
    spellings: dict[str, str]  # each target's name, by its folded form
    warnings: tuple[str, ...] = ()  # each is "cause; fix"

    @property
    def has_triggers(self) -> bool:
        return bool(self.schedule or self.buttons or self.sensors)

    def target(self, name: str) -> str | None:
        """The strip, segment or group that `name` means, spelled as its own section spells it."""
        return self.spellings.get(fold(name))

    def strips_under(self, target: str) -> list[str]:
        members = self.groups[target].targets if target in self.groups else [target]
        strips = (self.segments[it].strip if it in self.segments else it for it in members)
        return list(dict.fromkeys(strips))

    def chain_pixels(self, target: str) -> int:
        """The length of a target before its own map: LEDs, or a group's members' frames."""
        if section := self.strips.get(target) or self.segments.get(target):
            return section.pixels
        return sum(self.frame_pixels(member) for member in self.groups[target].targets)

    def frame_pixels(self, target: str) -> int:
        shape = self.segments.get(target) or self.groups.get(target)
        return len(shape.map.entries) if shape and shape.map else self.chain_pixels(target)
