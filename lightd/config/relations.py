"""Rules that hold between keys and between sections."""

from collections.abc import Collection, Iterator

from lightd.config.chipnames import NO_MIXED_DIES
from lightd.config.models import Config, MqttConfig, WebConfig
from lightd.config.shapes import shape_conflicts
from lightd.text import fold, quoted, some_choices, suggestion


def conflicts(
    config: Config, names: dict[str, Collection[str]], rejected: set[str]
) -> Iterator[str]:
    """Errors between sections. `names` has each kind's, with those that are broken themselves."""
    yield from _shared_names(names)
    yield from _shared_hardware(config, rejected)
    if names["strips"]:
        yield from _references(config, names)
    yield from shape_conflicts(config, {key.rpartition(".")[0] for key in rejected})
    yield from _mixed_dies(config)
    if config.mqtt:
        yield from _mqtt(config.mqtt)
    if config.web:
        yield from _web(config.web)


def _shared_names(names: dict[str, Collection[str]]) -> Iterator[str]:
    places: dict[str, str] = {}
    for kind, taken in names.items():
        for name in taken:
            place = f"{kind}.{name}"
            if (other := places.setdefault(fold(name), place)) != place:
                yield f"{place}: has the same name as {other}; rename one of them"


def _references(config: Config, names: dict[str, Collection[str]]) -> Iterator[str]:
    members = dict.fromkeys((*names["strips"], *names["segments"]))
    targets = members | dict.fromkeys(names["groups"])

    def check(key: str, named: Collection[str], known: Collection[str]) -> Iterator[str]:
        seen = set()
        for name in named:
            found = f"{key}: found {quoted(name)}"
            if name not in targets:
                yield f"{found}{suggestion(name, known)}; allowed: {some_choices(known)}"
            elif name not in known:
                kind = "group" if name in names["groups"] else "segment"
                yield f"{found}, which is a {kind}; allowed: {some_choices(known)}"
            elif name in seen:
                yield f"{found} twice; name each target once"
            seen.add(name)

    for name, segment in config.segments.items():
        yield from check(f"segments.{name}.strip", [segment.strip], names["strips"])
    for name, group in config.groups.items():
        yield from check(f"groups.{name}.targets", group.targets, members)
    for kind, section in config.inputs.items():
        yield from check(f"inputs.{kind}.targets", section.targets, targets)


def shared_wire(config: Config, name: str, other: str) -> str:
    """The error for a strip that has the same output as another."""
    strip = config.strips[name]
    if strip.pin is None:
        cause = (
            f"device: found {quoted(strip.device)}, on the same bus as strip {quoted(other)}; LEDs "
            "have no chip select, so one strip a bus is allowed"
        )
        fix = 'Use another, such as "/dev/spidev1.0", or chain the two as segments'
    else:
        cause = (
            f"pin: found {strip.pin}, the data pin of strip {quoted(other)}; one strip a pin is "
            "allowed"
        )
        fix = "Use another, or chain the two as segments"
    if len(strip.wire_order) != len(config.strips[other].wire_order):
        fix = NO_MIXED_DIES[0].upper() + NO_MIXED_DIES[1:]
    return f"strips.{name}.{cause}. {fix}"


def _shared_hardware(config: Config, rejected: set[str]) -> Iterator[str]:
    outputs: dict[str, str] = {}
    pins: dict[int, tuple[str, bool]] = {}
    for name, strip in config.strips.items():
        is_known = rejected.isdisjoint((f"strips.{name}.device", f"strips.{name}.pin"))
        if {"pin", "device"} <= strip.model_fields_set:
            yield f"strips.{name}: found both pin and device, and each names its wire; keep one"
        elif is_known and (other := outputs.setdefault(strip.key, name)) != name:
            yield shared_wire(config, name, other)
        if relay := strip.relay:
            other, active_low = pins.setdefault(relay.pin, (name, relay.active_low))
            if active_low != relay.active_low:
                yield (
                    f"strips.{name}.relay.active_low: found {quoted(relay.active_low)}; allowed: "
                    f"{quoted(active_low)}, as strip {quoted(other)} has for the same pin"
                )


def _mixed_dies(config: Config) -> Iterator[str]:
    for kind, section in config.inputs.items():
        for name in section.targets if section.format == "native" else ():
            strips = [config.strips[it] for it in config.strips_under(name) if it in config.strips]
            if len({len(strip.chip.dies) for strip in strips}) > 1:
                yield (
                    f'inputs.{kind}.format: found "native", but the strips of group {quoted(name)} '
                    'differ in their number of dies; use "rgb" or "rgbw", or list its members'
                )


def _mqtt(mqtt: MqttConfig) -> Iterator[str]:
    if mqtt.password is not None and mqtt.password_file:
        yield "mqtt: found both password and password_file; keep one"
    if (mqtt.password or mqtt.password_file) and not mqtt.username:
        yield "mqtt.username: missing; a password needs a username"
    if mqtt.ca_file and not mqtt.tls:
        yield "mqtt.ca_file: found without TLS; add tls = true, or remove it"


def _web(web: WebConfig) -> Iterator[str]:
    if web.password is not None and web.password_file:
        yield "web: found both password and password_file; keep one"
    if web.password is not None and not web.password.strip():
        yield "web.password: found an empty one; write a password, or remove the line"
    if web.wled and (web.password or web.password_file):
        yield (
            "web.wled: found true together with a password, but WLED's clients send none; "
            "remove one of the two. `allow` limits who may connect without a password"
        )
