"""A config fitted to a board: everything that can be worked out before a device is opened."""

from collections.abc import Iterator
from typing import NamedTuple

from lightd.config.models import Config, DmxConfig, InputConfig, SacnConfig, StripConfig, wire_order
from lightd.config.relations import shared_wire
from lightd.config.triggers import trigger_pin_conflicts
from lightd.devices import pio
from lightd.devices.board import Board
from lightd.devices.header import Node, pin_conflicts, taken_pins
from lightd.errors import ConfigError
from lightd.protocol import pixel_bytes
from lightd.text import quoted
from lightd.wire.timing import MAX_FPS, NoFitError, Timing, plan_timing


class StripPlan(NamedTuple):
    name: str
    config: StripConfig
    timing: Timing
    # Runs of pixels, counted as a segment's `start` is, whose dies come in another order.
    orders: tuple[tuple[range, str], ...] = ()

    @property
    def max_fps(self) -> float:
        return min(1 / self.timing.period_s, self.config.max_fps or MAX_FPS, MAX_FPS)


class Span(NamedTuple):
    """The bytes that one target takes of an input's channels."""

    target: str
    start: int
    stop: int
    pixel_bytes: int


class InputPlan(NamedTuple):
    kind: str
    config: InputConfig
    targets: tuple[tuple[str, int, int], ...]  # name, pixels and dies
    names_format: bool = False  # two configs are equal whether or not they spell a default out

    def spans(self, format: str) -> list[Span]:
        spans, start = [], 0
        for name, pixels, dies in self.targets:
            width = pixel_bytes(format, dies)
            spans.append(Span(name, start, start + pixels * width, width))
            start += pixels * width
        return spans

    @property
    def channels(self) -> int:
        return self.spans(self.config.format)[-1].stop

    @property
    def stride(self) -> int:
        """Channels used of each universe: by default the most that makes whole pixels."""
        assert isinstance(self.config, DmxConfig)
        has_four = all(span.pixel_bytes == 4 for span in self.spans(self.config.format))
        return self.config.channels_per_universe or (512 if has_four else 510)

    @property
    def universes(self) -> range:
        assert isinstance(self.config, DmxConfig)
        first = self.config.start_channel - 1
        last = first + self.channels - 1
        base = self.config.universe
        return range(base + first // self.stride, base + last // self.stride + 1)


class Plan(NamedTuple):
    config: Config
    board: Board
    strips: dict[str, StripPlan]
    inputs: dict[str, InputPlan]


def make_plan(config: Config, board: Board) -> Plan:
    strips, misfits = fit_strips(config, board)
    inputs = {kind: _plan_input(kind, config) for kind in config.inputs}
    # One size for all the strips, so that one reboot is enough.
    bufsiz = max((misfit.bufsiz or 0 for misfit in misfits.values()), default=0)
    problems = [
        f"strips.{name}.{misfit.key}: {misfit}"
        + (f". {bufsiz_fix(bufsiz, board)}" if misfit.bufsiz else "")
        for name, misfit in misfits.items()
    ]
    problems += other_problems(config, board)
    if problems:
        raise ConfigError(*(f"{config.path}: {problem}" for problem in problems))
    return Plan(place_strips(config, board), board, strips, inputs)


def place_strips(config: Config, board: Board) -> Config:
    """The config with each `pin` worked out, which takes the board.

    A bus's data pin becomes that bus's `device`. Only a strip on PIO keeps its `pin`.
    """
    strips = dict(config.strips)
    for name, strip in strips.items():
        if strip.pin is not None and (bus := board.bus_on(strip.pin)) is not None:
            device = str(Node(bus, 0))
            strips[name] = strip.model_copy(update={"device": device, "pin": None})
        elif strip.on_pio:
            device = f"/dev/{pio_overlay(strip).name}"
            strips[name] = strip.model_copy(update={"device": device})
    return config._replace(strips=strips)


def pio_overlay(strip: StripConfig) -> pio.Overlay:
    """The overlay that a strip on PIO needs."""
    assert strip.pin is not None
    return pio.wanted_overlay(strip.pin, strip.wire_pixels, len(strip.wire_order))


def data_pin(strip: StripConfig, board: Board) -> int | None:
    """The GPIO on which a placed strip's data leaves, if that is known."""
    if strip.on_pio:
        return strip.pin
    pins = board.pins(strip.bus)
    return pins.mosi if pins else None


def strip_pins(config: Config, board: Board) -> dict[int, str]:
    """Each GPIO that the strips' signals take, with words for it such as "a pin of SPI0 (...)"."""
    strips = place_strips(config, board).strips
    on_spi = taken_pins(board, [strip.device for strip in strips.values() if not strip.on_pio])
    return {
        strip.pin: f"the data pin of strip {quoted(name)}"
        for name, strip in strips.items()
        if strip.pin is not None
    } | {pin: f"a pin of SPI{Node.at(path).bus} ({path})" for pin, path in on_spi.items()}


def fit_strips(config: Config, board: Board) -> tuple[dict[str, StripPlan], dict[str, NoFitError]]:
    strips, misfits, orders = {}, {}, _orders(config)
    for name, strip in place_strips(config, board).strips.items():
        try:
            strips[name] = StripPlan(name, strip, plan_timing(strip, board), tuple(orders[name]))
        except NoFitError as misfit:
            misfits[name] = misfit
    return strips, misfits


def bufsiz_fix(bufsiz: int, board: Board) -> str:
    return (
        f"Add spidev.bufsiz={bufsiz} to the one line in {board.cmdline_txt} and reboot "
        "(`sudo lightd doctor --fix` adds it)"
    )


def other_problems(config: Config, board: Board) -> Iterator[str]:
    """What keeps a config from running, other than a strip's timing."""
    yield from _wiring_problems(config, board)
    for kind, section in config.inputs.items():
        if isinstance(section, DmxConfig):
            most = 63999 if isinstance(section, SacnConfig) else 32767
            if (last := _plan_input(kind, config).universes[-1]) > most:
                yield (
                    f"inputs.{kind}.universe: found {section.universe}, so the targets end in "
                    f"universe {last}; allowed: one that lets them end by {most}"
                )


def _wiring_problems(config: Config, board: Board) -> Iterator[str]:
    strips, taken = place_strips(config, board).strips, strip_pins(config, board)
    paths = {name: strip.device for name, strip in strips.items() if not strip.on_pio}
    for name, problem in pin_conflicts(board, paths):
        yield f"strips.{name}.device: {problem}"
    free = next((pin for pin in (17, 22, 23, 24, 27) if pin not in taken), 22)
    allowed = f"allowed: one that no configured bus or strip uses, such as {free}"
    bus_pins = taken_pins(board, paths.values())
    on_pio = [name for name, strip in strips.items() if strip.on_pio]
    outputs: dict[str, str] = {}
    for name, strip in strips.items():
        if (other := outputs.setdefault(strip.key, name)) != name:
            yield shared_wire(config, name, other)
        if strip.pin is not None and strip.pin in bus_pins:
            yield f"strips.{name}.pin: found {strip.pin}, {taken[strip.pin]}; {allowed}"
        if name in on_pio[pio.MAX_STRIPS :]:
            yield (
                f"strips.{name}.pin: found {strip.pin}, but PIO drives at most {pio.MAX_STRIPS} "
                "strips; put this one on an SPI bus, such as pin = 10, or chain two as segments"
            )
        if strip.relay and (user := taken.get(strip.relay.pin)):
            yield f"strips.{name}.relay.pin: found {strip.relay.pin}, {user}; {allowed}"
    if config.buttons or config.sensors:
        alone = {name: config._replace(strips={name: strip}) for name, strip in strips.items()}
        pins = {name: strip_pins(it, board) for name, it in alone.items()}
        yield from trigger_pin_conflicts(config, pins)


def _orders(config: Config) -> dict[str, list[tuple[range, str]]]:
    orders: dict[str, list[tuple[range, str]]] = {name: [] for name in config.strips}
    for segment in config.segments.values():
        if segment.order:
            order = wire_order(segment.order, config.strips[segment.strip].chip)
            orders[segment.strip].append((range(segment.start, segment.stop), order))
    return orders


def _plan_input(kind: str, config: Config) -> InputPlan:
    section, targets = config.inputs[kind], []
    for name in section.targets or config.strips:
        dies = max(len(config.strips[strip].chip.dies) for strip in config.strips_under(name))
        targets.append((name, config.frame_pixels(name), dies))
    return InputPlan(kind, section, tuple(targets), "format" in section.model_fields_set)
