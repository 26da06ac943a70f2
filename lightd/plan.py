"""A config fitted to a board: everything that can be worked out before a device is opened."""

from collections.abc import Iterator
from typing import NamedTuple

from lightd.config.models import Config, DmxConfig, InputConfig, SacnConfig, StripConfig, wire_order
from lightd.devices.board import Board
from lightd.devices.header import Node, pin_conflicts, taken_pins
from lightd.errors import ConfigError
from lightd.protocol import pixel_bytes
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
    return Plan(config, board, strips, inputs)


def fit_strips(config: Config, board: Board) -> tuple[dict[str, StripPlan], dict[str, NoFitError]]:
    strips, misfits, orders = {}, {}, _orders(config)
    for name, strip in config.strips.items():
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
    paths = {name: strip.device for name, strip in config.strips.items()}
    for name, problem in pin_conflicts(board, paths):
        yield f"strips.{name}.device: {problem}"
    taken = taken_pins(board, paths.values())
    for name, strip in config.strips.items():
        if strip.relay and (user := taken.get(strip.relay.pin)):
            free = next((pin for pin in (17, 22, 23, 24, 27) if pin not in taken), 22)
            yield (
                f"strips.{name}.relay.pin: found {strip.relay.pin}, a pin of SPI{Node.at(user).bus}"
                f" ({user}); allowed: one that no configured bus uses, such as {free}"
            )
    for kind, section in config.inputs.items():
        if isinstance(section, DmxConfig):
            most = 63999 if isinstance(section, SacnConfig) else 32767
            if (last := _plan_input(kind, config).universes[-1]) > most:
                yield (
                    f"inputs.{kind}.universe: found {section.universe}, so the targets end in "
                    f"universe {last}; allowed: one that lets them end by {most}"
                )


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
