"""Reads config.txt and cmdline.txt as the Pi's firmware and kernel do. Touches no file itself."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

MAX_LINE_LENGTH = 98  # the firmware ignores the rest of a line
MAX_INCLUDES = 32  # ends a file that includes itself
BUFSIZ_KEY = "spidev.bufsiz"
_DTPARAM = ("dtparam", "device_tree_param")
_ON = ("", "on", "true", "yes", "y", "1", "okay")
_MODEL_FILTER = re.compile(r"(pi|cm)[0-9]+[a-z+]?|board-type=.*")


class SpiSetting(NamedTuple):
    selects: int  # how many chip selects the bus gets; none if it is off
    moved_selects: dict[int, int]  # those that are not on their usual pin
    selects_take_pins: bool = True
    has_miso: bool = True


class Overlay(NamedTuple):
    name: str
    parameters: dict[str, str]
    line: str  # as it is written
    line_number: int | None  # in config.txt, from 0; None in a file that it includes

    def number(self, key: str) -> int | None:
        return _leading_number(self.parameters.get(key, ""))

    def is_on(self, key: str) -> bool:
        return self.parameters.get(key, "off").lower() in _ON


class BootConfig(NamedTuple):
    """The lines of config.txt that apply to one board, in order."""

    settings: tuple[tuple[str, str], ...] = ()
    line_numbers: tuple[int | None, ...] = ()  # of each setting, as an Overlay has it

    def without(self, lines: Collection[str]) -> "BootConfig":
        """As it was before these lines were added at its end."""
        kept = list(zip(self.settings, self.line_numbers, strict=True))
        for line in lines:
            if added := [it for it in kept if "=".join(it[0]) == line]:
                kept.remove(added[-1])
        return BootConfig(*zip(*kept, strict=True))

    def text(self, key: str) -> str | None:
        return next((value for name, value in reversed(self.settings) if name == key), None)

    def number(self, key: str) -> int | None:
        return _leading_number(self.text(key) or "")

    @property
    def loaded(self) -> list[Overlay]:
        """The overlays. A `dtparam` line also sets parameters of the overlay above it."""
        overlays: list[Overlay] = []
        for (key, value), number in zip(self.settings, self.line_numbers, strict=True):
            if key == "dtoverlay":
                name, *words = re.split("[,:]", value)
                overlays.append(Overlay(name, _parameters(words), f"{key}={value}", number))
            elif key in _DTPARAM and overlays:
                overlays[-1].parameters.update(_parameters(value.split(",")))
        return overlays

    @property
    def parameters(self) -> dict[str, str]:
        """All that `dtparam` sets."""
        values = (value for key, value in self.settings if key in _DTPARAM)
        return _parameters(word for value in values for word in value.split(","))

    def is_on(self, interface: str) -> bool:
        return self.parameters.get(interface, "off").lower() in _ON

    def spi_bus(self, bus: int) -> SpiSetting:
        for overlay in reversed(self.loaded):
            if match := re.fullmatch(f"spi{bus}-([0-3])cs(-pi5)?", overlay.name):
                pins = {select: overlay.number(f"cs{select}_pin") for select in range(3)}
                moved = {select: pin for select, pin in pins.items() if pin is not None}
                count, has_miso = int(match[1]), not overlay.is_on("no_miso")
                return SpiSetting(count or 1, moved, count > 0, has_miso)  # 0cs still has a node
        return SpiSetting(2 if bus == 0 and self.is_on("spi") else 0, {})


def _parameters(words: Iterable[str]) -> dict[str, str]:
    return {key: value for key, _, value in (word.partition("=") for word in words)}


def parse_boot_config(
    text: str, filters: Collection[str], include: Callable[[str], str]
) -> BootConfig:
    """`filters` are those that hold on this board; `include` gives another file's text."""
    settings, line_numbers = [], []
    holds: dict[str, bool] = {}  # filters of one kind replace each other, and kinds combine
    for number, line in _lines(text, include, lambda: all(holds.values())):
        if match := re.match(r"\[([^\]]*)\]", line):
            name = match[1].lower()
            if name == "all":
                holds.clear()
            else:
                kind = "model" if _MODEL_FILTER.fullmatch(name) else re.split("[=&<>]", name)[0]
                holds["serial" if kind.startswith("0x") else kind] = name in filters
        elif all(holds.values()) and (match := re.match(r"([\w:]+)=(\S*)", line)):
            settings.append((match[1], match[2]))
            line_numbers.append(number)
    return BootConfig(tuple(settings), tuple(line_numbers))


def split_lines(text: str) -> list[str]:
    """With their ends, and only where the firmware sees one."""
    return re.findall("[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text)


def _lines(
    text: str, include: Callable[[str], str], active: Callable[[], bool]
) -> Iterator[tuple[int | None, str]]:
    waiting: list[tuple[int | None, str]] = list(enumerate(split_lines(text)))
    waiting.reverse()
    included = 0
    while waiting:
        number, line = waiting.pop()
        line = line[:MAX_LINE_LENGTH].strip()
        if match := re.match(r"include\s+(\S+)", line):
            if active() and included < MAX_INCLUDES:
                included += 1
                waiting += [(None, it) for it in reversed(split_lines(include(match[1])))]
        else:
            yield number, line


def kernel_words(cmdline: str) -> list[re.Match[str]]:
    """The words that reach the kernel: those of the first line, before any `--`."""
    words = []
    for word in re.finditer(r'(?:[^ \t"]|"[^"]*"?)+', re.split("[\r\n]", cmdline)[0]):
        if word[0] == "--":
            break
        words.append(word)
    return words


def cmdline_bufsiz(cmdline: str) -> int | None:
    """The buffer size that this command line gives spidev. The last word for it wins."""
    pairs = (word[0].partition("=") for word in reversed(kernel_words(cmdline)))
    value = next((value for key, _, value in pairs if key == BUFSIZ_KEY), "").strip('"')
    return _leading_number(value) if re.fullmatch("[1-9][0-9]*|0x[0-9a-fA-F]+", value) else None


def _leading_number(text: str) -> int | None:
    match = re.match("0x[0-9a-fA-F]{1,8}|[0-9]{1,10}", text)
    return int(match[0], 16 if "x" in match[0] else 10) if match else None
