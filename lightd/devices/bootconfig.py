"""Reads config.txt and cmdline.txt as the Pi's firmware and kernel do. Touches no file itself."""

import re
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

MAX_LINE_LENGTH = 98  # the firmware ignores the rest of a line
MAX_INCLUDES = 32  # ends a file that includes itself
BUFSIZ_KEY = "spidev.bufsiz"
_MODEL_FILTER = re.compile(r"(pi|cm)[0-9]+[a-z+]?|board-type=.*")


class SpiSetting(NamedTuple):
    selects: int  # how many chip selects the bus gets; none if it is off
    moved_selects: dict[int, int]  # those that are not on their usual pin


class BootConfig(NamedTuple):
    """The lines of config.txt that apply to one board, in order."""

    settings: tuple[tuple[str, str], ...] = ()

    def text(self, key: str) -> str | None:
        return next((value for name, value in reversed(self.settings) if name == key), None)

    def number(self, key: str) -> int | None:
        return _leading_number(self.text(key) or "")

    @property
    def overlays(self) -> list[tuple[str, list[str]]]:
        """Each one's name and parameters."""
        loaded = (re.split("[,:]", value) for key, value in self.settings if key == "dtoverlay")
        return [(name, parameters) for name, *parameters in loaded]

    def is_on(self, interface: str) -> bool:
        """By `dtparam`."""
        on = False
        for key, value in self.settings:
            for parameter in value.split(",") if key in ("dtparam", "device_tree_param") else ():
                name, _, state = parameter.partition("=")
                if name == interface:
                    on = state.lower() in ("", "on", "true", "yes", "y", "1", "okay")
        return on

    def spi_bus(self, bus: int) -> SpiSetting:
        for name, parameters in reversed(self.overlays):
            if match := re.fullmatch(f"spi{bus}-([0-3])cs(-pi5)?", name):
                moved = (re.fullmatch("cs([0-2])_pin=([0-9]{1,2})", it) for it in parameters)
                pins = {int(it[1]): int(it[2]) for it in moved if it}
                return SpiSetting(max(1, int(match[1])), pins)  # spi0-0cs still makes one node
        return SpiSetting(2 if bus == 0 and self.is_on("spi") else 0, {})


def parse_boot_config(
    text: str, filters: Collection[str], include: Callable[[str], str]
) -> BootConfig:
    """`filters` are those that hold on this board; `include` gives another file's text."""
    settings = []
    holds: dict[str, bool] = {}  # filters of one kind replace each other, and kinds combine
    for line in _lines(text, include, lambda: all(holds.values())):
        if match := re.match(r"\[([^\]]*)\]", line):
            name = match[1].lower()
            if name == "all":
                holds.clear()
            else:
                kind = "model" if _MODEL_FILTER.fullmatch(name) else re.split("[=&<>]", name)[0]
                holds["serial" if kind.startswith("0x") else kind] = name in filters
        elif all(holds.values()) and (match := re.match(r"([\w:]+)=(\S*)", line)):
            settings.append((match[1], match[2]))
    return BootConfig(tuple(settings))


def _lines(text: str, include: Callable[[str], str], active: Callable[[], bool]) -> Iterator[str]:
    waiting, included = re.split("[\r\n]", text)[::-1], 0
    while waiting:
        line = waiting.pop()[:MAX_LINE_LENGTH].strip()
        if match := re.match(r"include\s+(\S+)", line):
            if active() and included < MAX_INCLUDES:
                included += 1
                waiting += re.split("[\r\n]", include(match[1]))[::-1]
        else:
            yield line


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
