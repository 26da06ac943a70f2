"""Every config key, with its default and what it may hold."""

from collections.abc import Sequence
from ipaddress import IPv4Network
from typing import Annotated, Any, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    InstanceOf,
    ValidationInfo,
    field_validator,
)
from pydantic import PlainValidator as Read

from lightd.chips import CLOCKED_CLOCK_HZ, MIN_RESET_US, ONE_WIRE_CLOCK_HZ, Chip
from lightd.config import values
from lightd.config.ledmap import GAP, MAX_FRAME_PIXELS, LedMap
from lightd.config.values import choice, listed, number, whole
from lightd.parsing.colors import Color
from lightd.parsing.units import FPS, FRACTION, HERTZ, MICROSECONDS, MILLIAMPS, SECONDS
from lightd.text import fold

MAX_PIXELS = 20_000
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")
LOCAL_NETWORKS = ("127.0.0.0/8", "169.254.0.0/16", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16")


def _spelled(name: str, info: ValidationInfo) -> str:
    """A target's name as its own section spells it, so that nothing later has to fold names."""
    spellings: dict[str, str] = info.context or {}
    return spellings.get(fold(name), name)


def _all_spelled(names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
    return tuple(_spelled(name, info) for name in names)


def wire_order(order: str, chip: Chip) -> str:
    """An `order` with a letter for each slot. Raises ValueError unless it names each die."""
    if order == chip.initials and len(order) == 1:
        return chip.order
    if sorted(order) != sorted(chip.order):
        dies = ", ".join(die.name for die in chip.dies)
        raise ValueError(f'the first letters of {dies} in any order, such as "{chip.order}"')
    return order


Flag = Annotated[bool, Read(values.flag)]
Text = Annotated[str, Read(values.text)]
Port = Annotated[int, Read(whole(1, 65535))]
Pixels = Annotated[int, Read(whole(1, MAX_PIXELS))]
Secret = Annotated[str, Read(values.secret)]
Order = Annotated[str, Read(values.order)]
Name = Annotated[str, Read(values.text), AfterValidator(_spelled)]
Names = Annotated[tuple[str, ...], Read(listed(values.text, "names")), AfterValidator(_all_spelled)]


class Section(BaseModel):
    # A model is built when a file first uses its section, which a Pi Zero's start-up notices.
    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, arbitrary_types_allowed=True
    )


class RelayConfig(Section):
    pin: Annotated[int, Read(whole(0, 27, " (the BCM number, not the header's)"))]
    active_low: Flag = False
    on_delay_s: Annotated[float, Read(number(0, 5, SECONDS))] = 0.05
    off_delay_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 2.0


class StripConfig(Section):
    """None stands for a default that comes from the chip or the board."""

    chip: Annotated[Chip, Read(values.chip)]
    pixels: Pixels
    device: Annotated[str, Read(values.device)] = "/dev/spidev0.0"
    order: Order | None = None
    skip: Annotated[int, Read(whole(0, MAX_PIXELS))] = 0
    reverse: Flag = False
    encoding: Annotated[str | int, Read(choice("auto", 3, 4))] = "auto"
    one_bit: Annotated[str, Read(choice("1110", "1100"))] | None = None
    clock_hz: int | None = None
    clock_check: Flag = True
    reset_us: Annotated[float, Read(number(MIN_RESET_US, 100_000, MICROSECONDS))] | None = None
    end_frame: Annotated[str, Read(choice("ones", "zeros"))] | None = None
    max_fps: Annotated[float, Read(number(0.2, 1_000_000, FPS))] | None = None
    refresh_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 1.0
    brightness: Annotated[float, Read(number(0, 1, FRACTION))] = 1.0
    gamma: Annotated[float, Read(number(0.5, 5))] = 2.2
    balance: Annotated[tuple[float, ...], Read(listed(number(0, 1, FRACTION), "gains"))] = ()
    white: Annotated[str, Read(choice("subtract", "add", "none"))] = "subtract"
    white_point: Annotated[Color | None, Read(values.white_point)] = None
    dither: Flag = False
    hdr: Flag | None = None
    max_ma: Annotated[float, Read(number(0, 10_000_000, MILLIAMPS))] | None = None
    die_ma: Annotated[
        tuple[float, ...], Read(listed(number(0.1, 1000, MILLIAMPS), "currents"))
    ] = ()
    startup: Annotated[str | Color, Read(values.startup)] = "restore"
    shutdown: Annotated[str, Read(choice("off", "keep"))] = "off"
    relay: RelayConfig | None = None

    @field_validator("order")
    @classmethod
    def _order_names_each_die(cls, order: str, info: ValidationInfo) -> str:
        return wire_order(order, info.data["chip"]) if "chip" in info.data else order

    @field_validator("clock_hz", mode="plain")
    @classmethod
    def _clock_suits_the_chip(cls, value: object, info: ValidationInfo) -> int:
        chip = info.data.get("chip")
        least, most = ONE_WIRE_CLOCK_HZ if chip and not chip.clocked else CLOCKED_CLOCK_HZ
        span = f'{least / 1e6:g} to {most / 1e6:g} MHz, written as "3.2MHz"'
        why = f" ({span}); leave it out to have it planned"
        return whole(least, most, why, HERTZ)(value)

    @field_validator("balance", "die_ma")
    @classmethod
    def _one_for_each_die(cls, numbers: tuple[float, ...], info: ValidationInfo) -> Any:
        if chip := info.data.get("chip"):
            count, dies = len(chip.dies), ", ".join(die.name for die in chip.dies)
            if info.field_name == "balance" and len(numbers) > count:
                raise ValueError(f"at most {count}, for the dies {dies}")
            if info.field_name == "die_ma" and len(numbers) not in (1, count):
                raise ValueError(f"one number, or one for each of the dies {dies}")
            if len(numbers) == 1 and info.field_name == "balance":
                return numbers * count
        return numbers

    @field_validator("max_ma")
    @classmethod
    def _budget_covers_the_idle_draw(cls, max_ma: float, info: ValidationInfo) -> float:
        if {"chip", "pixels", "skip"} <= info.data.keys():
            idle_ma = info.data["chip"].idle_ma * (info.data["pixels"] + info.data["skip"])
            if max_ma < idle_ma:
                amperes = f'; for amperes, write "{max_ma:g}A"' if 0 < max_ma <= 100 else ""
                raise ValueError(
                    f"at least the {idle_ma:g} mA that this strip draws when idle{amperes}"
                )
        return max_ma

    @property
    def bus(self) -> int:
        return int(self.device.removeprefix("/dev/spidev").partition(".")[0])

    @property
    def chip_select(self) -> int:
        return int(self.device.rpartition(".")[2])

    @property
    def wire_order(self) -> str:
        return self.order or self.chip.order

    @property
    def wire_pixels(self) -> int:
        return self.skip + self.pixels


class ShapeConfig(Section):
    """How a chain of pixels is laid out as a picture."""

    reverse: Flag = False
    width: Annotated[int, Read(whole(1, MAX_FRAME_PIXELS))] | None = None
    corner: Annotated[str, Read(choice(*CORNERS))] = "top-left"
    wiring: Annotated[str, Read(choice("rows", "columns"))] = "rows"
    serpentine: Flag = False
    tiles: Annotated[tuple[int, int], Read(values.tiles)] = (1, 1)
    map: InstanceOf[LedMap] | None = None


class GroupConfig(ShapeConfig):
    targets: Names


class SegmentConfig(ShapeConfig):
    strip: Name
    start: Annotated[int, Read(whole(0, MAX_PIXELS - 1))] = 0
    pixels: Pixels
    order: Order | None = None

    @property
    def stop(self) -> int:
        return self.start + self.pixels

    def leds(self) -> Sequence[int]:
        """The places on its strip that it draws on."""
        span = range(self.start, self.stop)[:: -1 if self.reverse else 1]
        if not self.map:
            return span
        return [span[led] for led in self.map.entries if GAP < led < self.pixels]


class SocketConfig(Section):
    path: Text | None = None
    mode: Annotated[int, Read(values.file_mode)] = 0o660
    group: Text | None = None


class ListenerConfig(Section):
    bind: Annotated[str, Read(values.address)] = "0.0.0.0"
    port: Port
    allow: Annotated[tuple[IPv4Network, ...], Read(listed(values.network, "senders"))] = tuple(
        IPv4Network(network) for network in LOCAL_NETWORKS
    )


class WebConfig(ListenerConfig):
    port: Port = 80
    password: Secret | None = Field(default=None, repr=False)
    password_file: Text | None = None
    wled: Flag = False
    wled_udp_port: Port = 21324


class InputConfig(ListenerConfig):
    targets: Names = ()
    format: Annotated[str, Read(choice("rgb", "rgbw", "native"))] = "rgb"
    linear: Flag = False
    priority: Annotated[int, Read(whole(0, 255))] = 100
    timeout_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 2.5
    smoothing_s: Annotated[float, Read(number(0, 5, SECONDS))] = 0.0
    delay_s: Annotated[float, Read(number(0, 2, SECONDS))] = 0.0
    start_channel: Annotated[int, Read(whole(1, 2**32))] = 1


class DdpConfig(InputConfig):
    port: Port = 4048


class OpcConfig(InputConfig):
    port: Port = 7890


class DmxConfig(InputConfig):
    universe: int
    channels_per_universe: Annotated[int, Read(whole(1, 512))] | None = None


class SacnConfig(DmxConfig):
    port: Port = 5568
    universe: Annotated[int, Read(whole(1, 63999))] = 1


class ArtnetConfig(DmxConfig):
    port: Port = 6454
    universe: Annotated[int, Read(whole(0, 32767))] = 0
    # The standard repeats a still universe every 4 s; this outlasts the loss of one.
    timeout_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 10.0


class MqttConfig(Section):
    host: Annotated[str, Read(values.host)]
    port: Port | None = None
    username: Text | None = None
    password: Secret | None = Field(default=None, repr=False)
    password_file: Text | None = None
    tls: Flag = False
    ca_file: Text | None = None
    topic: Annotated[str, Read(values.topic)] | None = None
    discovery_prefix: Annotated[str, Read(values.topic)] = "homeassistant"


NAMED_MODELS: dict[str, type[Section]] = {
    "strips": StripConfig,
    "segments": SegmentConfig,
    "groups": GroupConfig,
}
SINGLE_MODELS: dict[str, type[Section]] = {
    "socket": SocketConfig,
    "mqtt": MqttConfig,
    "web": WebConfig,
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
    spellings: dict[str, str]  # each target's name, by its folded form
    warnings: tuple[str, ...] = ()  # each is "cause; fix"

    def target(self, name: str) -> str | None:
        """The strip, segment or group that `name` means, spelled as its own section spells it."""
        return self.spellings.get(fold(name))

    def segments_of(self, strip: str) -> dict[str, SegmentConfig]:
        return {name: it for name, it in self.segments.items() if it.strip == strip}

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
