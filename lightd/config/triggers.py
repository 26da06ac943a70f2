"""These rules hold between the keys of a trigger, and between triggers and other sections."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from lightd.config.models import ActionConfig, Config, LookConfig, SensorConfig
from lightd.text import quoted, some_choices, suggestion

_EFFECT_KEYS = ("colors", "speed", "size", "value")
_LIGHT_KEYS = ("on", "brightness", "brightness_by", "color", "effect", *_EFFECT_KEYS)
_PLAIN_PINS = (17, 27, 22, 23, 24, 25, 5, 6, 16, 26)  # those that are seldom wanted for a bus


def looks_of(config: Config) -> dict[str, LookConfig]:
    """Every action, and what each sensor shows, by its place in the config."""
    looks: dict[str, LookConfig] = {f"schedule.{name}": it for name, it in config.schedule.items()}
    for name, button in config.buttons.items():
        looks |= {f"buttons.{name}.{gesture}": it for gesture, it in button.actions.items()}
    return looks | {f"sensors.{name}": it for name, it in config.sensors.items()}


def trigger_conflicts(config: Config, found: Collection[str]) -> Iterator[str]:
    """`found` are the errors so far. A section that has one may lack a key that was meant."""
    looks = looks_of(config)
    buttons = {f"buttons.{name}": button for name, button in config.buttons.items()}
    for place, section in (looks | buttons).items():
        yield from _unknown_targets(place, section.target, config.spellings.values())
    for place, look in looks.items():
        if any(it.startswith(f"{place}.") for it in found):
            continue
        if isinstance(look, ActionConfig):
            yield from _action(place, look)
        elif isinstance(look, SensorConfig):
            yield from _sensor(place, look)
        if look.color is not None and look.colors:
            yield f"{place}: found both color and colors; keep one"
    if not config.location and not any(it.startswith("location") for it in found):
        yield from _sun_without_location(config)


def trigger_pin_conflicts(config: Config, strip_pins: Mapping[str, Iterable[int]]) -> Iterator[str]:
    """`strip_pins` has the pins that each strip takes, with all those of its bus."""
    users = {pin: f"strip {quoted(name)}" for name, pins in strip_pins.items() for pin in pins}
    for name, strip in config.strips.items():
        if strip.relay:
            users.setdefault(strip.relay.pin, f"the relay of strip {quoted(name)}")
    pins = {("button", name): it.pin for name, it in config.buttons.items()}
    pins |= {("sensor", name): it.pin for name, it in config.sensors.items()}
    free = [pin for pin in _PLAIN_PINS if pin not in users and pin not in pins.values()]
    for (kind, name), pin in pins.items():
        if pin in users:
            example = f", such as {free[0]}" if free else ""
            yield (
                f"{kind}s.{name}.pin: found {pin}, which {users[pin]} has; "
                f"allowed: a pin that nothing else uses{example}"
            )
        users.setdefault(pin, f"{kind} {quoted(name)}")


def _unknown_targets(place: str, named: Collection[str], known: Collection[str]) -> Iterator[str]:
    for name in named:
        if known and name not in known:
            near = suggestion(name, known)
            yield f"{place}.target: found {quoted(name)}{near}; allowed: {some_choices(known)}"


def _action(place: str, action: ActionConfig) -> Iterator[str]:
    given = [key for key in _LIGHT_KEYS if key in action.model_fields_set]
    if not action.preset and not given:
        yield f'{place}: found nothing to do; add on = true, a color, or preset = "evening"'
    if action.preset and (given or action.target):
        yield (
            f"{place}: found both preset and {given[0] if given else 'target'}, but a preset "
            "sets every light as it was saved; keep one of the two"
        )
    if len(action.preset) > 1 and action.every_s is None:
        yield f'{place}.every_s: missing; presets that take turns need it, such as every_s = "5m"'
    if len(action.preset) < 2 and action.every_s is not None:
        yield (
            f"{place}.every_s: found without presets to take turns; "
            'remove it, or list them: preset = ["candy", "gold"]'
        )
    if action.brightness is not None and action.brightness_by is not None:
        yield f"{place}: found both brightness and brightness_by; keep one"


def _sensor(place: str, sensor: SensorConfig) -> Iterator[str]:
    for key in _EFFECT_KEYS:
        if key in sensor.model_fields_set and not sensor.effect:
            yield f'{place}.{key}: found without an effect; remove it, or add effect = "candle"'


def _sun_without_location(config: Config) -> Iterator[str]:
    times = [(f"schedule.{name}.at", entry.at) for name, entry in config.schedule.items()]
    for name, sensor in config.sensors.items():
        times += [(f"sensors.{name}.between", time) for time in sensor.between or ()]
    for key, time in {key: time for key, time in times if time.sun}.items():
        yield (
            f"{key}: found {quoted(str(time))}, but no location to work the sun out for; add "
            "[location], with your own latitude = 52.52 and longitude = 13.40 below it"
        )
