"""Rules that hold between keys and between sections."""

from collections.abc import Iterator

from lightd.config.models import Config, StripConfig
from lightd.text import choices, fold, quoted, suggestion


def conflicts(
    config: Config, strips: list[str], segments: list[str], rejected: set[str]
) -> Iterator[str]:
    """Errors between sections. The name lists include sections that are broken in themselves."""
    names: dict[str, str] = {}
    for kind, group in (("strips", strips), ("segments", segments)):
        for name in group:
            place = f"{kind}.{name}"
            if (other := names.setdefault(fold(name), place)) != place:
                yield f"{place}: has the same name as {other}; rename one of them"
    yield from _shared_hardware(config, rejected)
    for name, segment in config.segments.items():
        strip = config.strips.get(config.target(segment.strip) or "")
        if segment.pixels % (segment.width or 1):
            yield f"segments.{name}.width: allowed: one that divides its {segment.pixels} pixels"
        if strips and fold(segment.strip) not in map(fold, strips):
            yield _unknown(f"segments.{name}.strip", segment.strip, strips)
        elif strip and segment.start + segment.pixels > strip.pixels:
            yield (
                f"segments.{name}: found start = {segment.start} and pixels = {segment.pixels}, "
                f"which runs off strip {quoted(segment.strip)}; allowed: start + pixels at most "
                f"{strip.pixels}"
            )
    for kind, section in config.inputs.items():
        for index, target in enumerate(section.targets):
            if names and fold(target) not in names:
                yield _unknown(f"inputs.{kind}.targets", target, strips + segments)
            elif fold(target) in map(fold, section.targets[:index]):
                yield f"inputs.{kind}.targets: found {quoted(target)} twice; name each target once"
    if web := config.web:
        if web.password is not None and web.password_file:
            yield "web: found both password and password_file; keep one"
        if web.password is not None and not web.password.strip():
            yield "web.password: found an empty one; write a password, or remove the line"
        if web.wled and (web.password or web.password_file):
            yield (
                "web.wled: found true together with a password, but WLED's clients send none; "
                "remove one of the two. `allow` limits who may connect without a password"
            )
    if mqtt := config.mqtt:
        if mqtt.password is not None and mqtt.password_file:
            yield "mqtt: found both password and password_file; keep one"
        if (mqtt.password or mqtt.password_file) and not mqtt.username:
            yield "mqtt.username: missing; a password needs a username"
        if mqtt.ca_file and not mqtt.tls:
            yield "mqtt.ca_file: found without TLS; add tls = true, or remove it"


def idle_keys(config: Config) -> Iterator[str]:
    """Warnings for keys that are valid but do nothing where they stand."""
    for name, strip in config.strips.items():
        for key in sorted(strip.model_fields_set & _keys_without_effect(strip)):
            yield f"strips.{name}.{key} has no effect on a {strip.chip.name}; remove it"
    for name, segment in config.segments.items():
        if segment.serpentine and not segment.width:
            yield f"segments.{name}.serpentine has no effect without width; add the row length"


def _keys_without_effect(strip: StripConfig) -> set[str]:
    keys = {"encoding", "one_bit", "reset_us"} if strip.chip.clocked else {"end_frame", "hdr"}
    return keys if len(strip.chip.dies) == 4 else keys | {"white", "white_point"}


def _unknown(key: str, name: str, known: list[str]) -> str:
    return f"{key}: found {quoted(name)}; allowed: {choices(known)}{suggestion(name, known)}"


def _shared_hardware(config: Config, rejected: set[str]) -> Iterator[str]:
    buses: dict[int, str] = {}
    pins: dict[int, tuple[str, bool]] = {}
    for name, strip in config.strips.items():
        if f"strips.{name}.device" not in rejected and buses.setdefault(strip.bus, name) != name:
            yield (
                f"strips.{name}.device: found {quoted(strip.device)}, on the same bus as strip "
                f"{quoted(buses[strip.bus])}; LEDs have no chip select, so one strip a bus is "
                'allowed. Use another, such as "/dev/spidev1.0", or chain the two as segments'
            )
        if relay := strip.relay:
            other, active_low = pins.setdefault(relay.pin, (name, relay.active_low))
            if active_low != relay.active_low:
                yield (
                    f"strips.{name}.relay.active_low: found {quoted(relay.active_low)}; allowed: "
                    f"{quoted(active_low)}, as strip {quoted(other)} has for the same pin"
                )
