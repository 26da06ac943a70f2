"""The buses on the Pi's header: which pins they take, and what config.txt needs to enable them."""

import itertools
from collections.abc import Collection, Iterator
from typing import NamedTuple

from lightd.devices.board import Board
from lightd.devices.families import PI5, buses_of

PI5_BUSES_WITH_DMA = 4  # it has 8 channels, and each enabled bus takes two
ONE_SELECT = "dtoverlay=spi0-1cs"  # enables SPI0 without GPIO7, which is another bus's clock
# Where GPIO0 to GPIO27 are on the header.
HEADER_PINS: tuple[int, ...] = (27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33)
HEADER_PINS += (8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13)


class Node(NamedTuple):
    bus: int
    chip_select: int

    @classmethod
    def at(cls, path: str) -> "Node":
        return cls(*map(int, path.removeprefix("/dev/spidev").split(".")))

    def __str__(self) -> str:
        return f"/dev/spidev{self.bus}.{self.chip_select}"


class Remedy(NamedTuple):
    cause: str
    fix: str
    lines: tuple[str, ...] = ()  # the fix, where it is lines for config.txt


def pin_words(gpio: int) -> str:
    return f"GPIO{gpio} (header pin {HEADER_PINS[gpio]})"


def taken_pins(board: Board, paths: Collection[str]) -> dict[int, str]:
    """Each pin that these devices take, with the device."""
    taken: dict[int, str] = {}
    for node in map(Node.at, paths):
        # dtparam=spi=on takes both of SPI0's chip selects, needed or not.
        selects = board.boot.spi_bus(node.bus).selects or (0 if node.bus else 2)
        widest = Node(node.bus, max(node.chip_select, selects - 1))
        taken |= dict.fromkeys(_pins(board, widest), str(node))
    return taken


def pin_conflicts(board: Board, paths: dict[str, str]) -> Iterator[tuple[str, str]]:
    """From each strip's device: those that cannot exist beside an earlier one, and why."""
    nodes = {name: Node.at(path) for name, path in paths.items()}
    for (other, first), (name, second) in itertools.combinations(nodes.items(), 2):
        if board.family and (shared := _shared(board, first, second)):
            fix = "Move one of them to another bus"
            if Node(0, 1) in (first, second):
                fix = f'Put "{Node(0, 0)}" in place of "{Node(0, 1)}", which is the same data pin'
            why = f'which needs {shared}, as does strip "{other}" on "{first}"'
            yield name, f'found "{second}", {why}; allowed: buses that share no pin. {fix}'


def why_missing(board: Board, path: str, beside: Collection[str] = ()) -> Remedy:
    """For a device that does not exist. `beside` are the others that must exist along with it."""
    node, cause = Node.at(path), f"{path} does not exist"
    if board.is_foreign:
        return Remedy(
            f"{cause}, and lightd does not know how this board ({board.model}) switches SPI on",
            "See its maker's manual, then set `device` to one that `ls /dev/spidev*` lists",
        )
    pins = board.pins(node.bus)
    if pins is None or node.chip_select >= len(pins.selects):
        return Remedy(
            f"{cause}, and this board ({board.model}) has no such bus on its header",
            f'Set device = "{Node(0, 0)}", or another that `ls /dev/spidev*` lists',
        )
    if node == Node(0, 1) and board.boot.spi_bus(0).selects == 1:
        return Remedy(
            f"{cause}, since {board.config_txt} has {ONE_SELECT}",
            f'Set device = "{Node(0, 0)}", which is the same data pin',
        )
    for rival in _enabled(board):
        if Node(0, 1) not in (node, rival) and (shared := _shared(board, node, rival)):
            return Remedy(
                f"{cause}, and SPI{rival.bus}, which {board.config_txt} enables, takes {shared}",
                f"Remove the dtoverlay=spi{rival.bus} line, or use another bus",
            )
    lines = [] if board.boot.spi_bus(node.bus).selects > node.chip_select else [_line(board, node)]
    if crowding := crowded_by_spi0(board, [path, *beside]):
        if not lines:
            return crowding
        lines = [ONE_SELECT, *lines] if node.bus else [ONE_SELECT]
    if not lines:
        return Remedy(
            f"{cause}, though {board.config_txt} enables it",
            "Reboot; if it is still missing, remove any overlay that takes this SPI bus",
        )
    elsewhere = "" if board.family else ". Without a Pi, use `lightd run --simulate`"
    fix = add_lines_fix(board, lines) + elsewhere
    return Remedy(f"{cause}: SPI is switched off for this bus", fix, tuple(lines))


def crowded_by_spi0(board: Board, paths: Collection[str] = ()) -> Remedy | None:
    """Whether SPI0's second chip select takes another bus's pin, once these devices are enabled."""
    nodes = [*map(Node.at, paths), *_enabled(board)]
    if board.boot.spi_bus(0).selects != 1 and any(node.bus == 0 for node in nodes):
        for node in nodes:
            if board.family and (shared := _shared(board, Node(0, 1), node)):
                cause = f"SPI{node.bus} needs {shared}, which SPI0 takes for {Node(0, 1)}"
                return Remedy(cause, add_lines_fix(board, [ONE_SELECT]), (ONE_SELECT,))
    return None


def short_of_dma(board: Board, paths: Collection[str]) -> list[str]:
    """On a Pi 5 with more users of DMA than it can serve: all of them. Any may be the loser."""
    buses = {node.bus for node in (*map(Node.at, paths), *_enabled(board))}
    users = [f"SPI{bus}" for bus in sorted(buses)] + ["I2S"] * board.boot.is_on("i2s")
    return users if board.family == PI5 and len(users) > PI5_BUSES_WITH_DMA else []


def add_lines_fix(board: Board, lines: Collection[str]) -> str:
    them = "them" if len(lines) > 1 else "it"
    return (
        f"Add {' and '.join(lines)} to {board.config_txt} and reboot "
        f"(`sudo lightd doctor --fix` adds {them})"
    )


def _line(board: Board, node: Node) -> str:
    suffix = "-pi5" if board.family == PI5 and node.bus > 1 else ""
    overlay = f"dtoverlay=spi{node.bus}-{node.chip_select + 1}cs{suffix}"
    return overlay if node.bus else "dtparam=spi=on"


def _enabled(board: Board) -> list[Node]:
    """The last node of each bus that config.txt enables."""
    counts = {bus: board.boot.spi_bus(bus).selects for bus in buses_of(board.family)}
    return [Node(bus, selects - 1) for bus, selects in counts.items() if selects]


def _pins(board: Board, node: Node) -> set[int]:
    """A node comes with all the chip selects before its own."""
    return board.pins_taken(node.bus, node.chip_select + 1)


def _shared(board: Board, one: Node, other: Node) -> str:
    shared = _pins(board, one) & _pins(board, other) if one.bus != other.bus else set()
    return ", ".join(f"GPIO{pin}" for pin in sorted(shared))
