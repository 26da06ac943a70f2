"""What this machine is: its SPI clock, buffer and buses. An unknown board is never refused."""

import os
import re
from typing import NamedTuple

from lightd.devices.bootconfig import BootConfig, cmdline_bufsiz, parse_boot_config

STOCK_BUFSIZ = 4096
DMA_MIN_BYTES, DMA_MAX_BYTES = 96, 65532  # a Pi 0-4 sends only these sizes without gaps


class Family(NamedTuple):
    filter: str  # its section in config.txt
    core_mhz: int  # the clock that SPI is divided from
    idle_mhz: int


PI1, PI2 = Family("pi1", 250, 250), Family("pi2", 250, 250)
ZERO, PI3 = Family("pi0", 400, 250), Family("pi3", 400, 250)
PI4, PI5 = Family("pi4", 500, 200), Family("pi5", 200, 200)

_SOCS = {"bcm2835": PI1, "bcm2836": PI2, "bcm2837": PI3, "bcm2711": PI4, "bcm2712": PI5}
_MODEL_FILTERS = {
    "Zero W": ("pi0w",),
    "Zero 2": ("pi0w", "pi02"),
    "Pi 3 Model . Plus": ("pi3+",),
    "Pi 400": ("pi400",),
    "Pi 500": ("pi500",),
    "Compute Module Rev": ("cm1",),
    "Compute Module 3": ("cm3",),
    "Compute Module 3 Plus": ("cm3+", "pi3+"),
    "Compute Module 4 ": ("cm4",),
    "Compute Module 4S": ("cm4s",),
    "Compute Module 5": ("cm5",),
}


class BusPins(NamedTuple):
    """BCM numbers."""

    miso: int
    mosi: int
    sclk: int
    selects: tuple[int, ...]


_PINS = {0: BusPins(9, 10, 11, (8, 7)), 1: BusPins(19, 20, 21, (18, 17, 16))}
_LOW, _MIDDLE = BusPins(1, 2, 3, (0, 24)), BusPins(5, 6, 7, (4, 25))
_SPI5 = BusPins(13, 14, 15, (12, 26))
_MORE_PINS = {
    PI4: {3: _LOW, 4: _MIDDLE, 5: _SPI5, 6: BusPins(19, 20, 21, (18, 27))},
    PI5: {2: _LOW, 3: _MIDDLE, 5: _SPI5},
}


class Board(NamedTuple):
    model: str = "unknown board"
    family: Family | None = None
    bufsiz: int = STOCK_BUFSIZ
    boot_dir: str = "/boot/firmware"
    boot: BootConfig = BootConfig()
    added_dma: frozenset[int] = frozenset()  # buses that an overlay has given DMA

    @property
    def is_bcm_spi(self) -> bool:
        """Whether SPI runs from the core clock, as on every Pi before the 5."""
        return self.family not in (None, PI5)

    @property
    def core_mhz(self) -> int | None:
        """The top rate of the clock that SPI is divided from."""
        if self.family is None or self.family == PI5:
            return self.family.core_mhz if self.family else None
        is_4k = self.family == PI4 and self.boot.number("hdmi_enable_4kp60")
        chosen = self.boot.number("core_freq") or self.boot.number("gpu_freq")
        return chosen or (550 if is_4k else self.family.core_mhz)

    @property
    def idle_mhz(self) -> int | None:
        """What that clock falls to on an idle Pi, by config.txt."""
        top = self.core_mhz
        if not (self.family and top and self.is_bcm_spi) or self.boot.number("force_turbo"):
            return top
        chosen = self.boot.number("core_freq_min") or self.boot.number("gpu_freq_min")
        return min(top, chosen or self.family.idle_mhz)

    @property
    def config_txt(self) -> str:
        return f"{self.boot_dir}/config.txt"

    @property
    def cmdline_txt(self) -> str:
        name = self.boot.text("cmdline") or "cmdline.txt"
        prefix = "" if name.startswith("/") else self.boot.text("os_prefix") or ""
        return f"{self.boot_dir}/{prefix}{name.lstrip('/')}"

    def real_clock_hz(self, request_hz: int) -> float:
        """The controller divides by an even number, and never runs faster than asked."""
        if self.core_mhz is None:
            return request_hz
        divider = -(-self.core_mhz * 10**6 // request_hz)
        return self.core_mhz * 1e6 / (divider + divider % 2)

    def has_dma(self, bus: int) -> bool:
        return not self.is_bcm_spi or bus == 0 or bus in self.added_dma

    def pins(self, bus: int) -> BusPins | None:
        return (_PINS | _MORE_PINS.get(self.family or PI4, {})).get(bus)

    def line_that_enables(self, bus: int, chip_select: int) -> str | None:
        """The line in config.txt that makes /dev/spidevB.C, if this board has that bus."""
        pins = self.pins(bus)
        if pins is None or chip_select >= len(pins.selects):
            return None
        suffix = "-pi5" if self.family == PI5 and bus > 1 else ""
        return f"dtoverlay=spi{bus}-{chip_select + 1}cs{suffix}" if bus else "dtparam=spi=on"

    def asks_for(self, line: str) -> bool:
        """Whether config.txt already has the effect of a line from `line_that_enables`."""
        overlay = line.partition("dtoverlay=")[2]
        return self.boot.has_overlay(overlay) if overlay else self.boot.spi_on

    def steady_clock_lines(self) -> list[str]:
        """Lines for config.txt that keep the core clock still, leaving a chosen top rate alone."""
        tuned = any(map(self.boot.number, ("core_freq", "gpu_freq", "core_freq_min")))
        if self.family in (ZERO, PI3) and not tuned:
            return ["core_freq=250", "core_freq_min=250"]
        return [f"core_freq={self.core_mhz}", f"core_freq_min={self.core_mhz}"]


def read_text(path: str) -> str:
    """A system file, byte for byte, or nothing if it cannot be read."""
    try:
        with open(path, encoding="latin-1", newline="") as file:
            return file.read()
    except (OSError, ValueError):
        return ""


def detect_board(bufsiz_without_spidev: int = STOCK_BUFSIZ) -> Board:
    model = read_text("/proc/device-tree/model").strip("\0\n ")
    compatible = read_text("/proc/device-tree/compatible")
    family = next((family for soc, family in _SOCS.items() if soc in compatible), None)
    if family in (PI1, PI3):  # three models have these two chips at other clocks
        family = ZERO if "Zero" in model else PI2 if "Pi 2" in model else family
    # Where both exist, /boot/config.txt is a note that says the file has moved.
    boot_dir = "/boot/firmware"
    if not os.path.exists(f"{boot_dir}/config.txt") and os.path.exists("/boot/config.txt"):
        boot_dir = "/boot"
    loaded = read_text("/sys/module/spidev/parameters/bufsiz").strip()
    bufsiz = int(loaded) if loaded.isdecimal() else cmdline_bufsiz(read_text("/proc/cmdline"))
    return Board(
        model=model or "unknown board",
        family=family,
        bufsiz=bufsiz or bufsiz_without_spidev,
        boot_dir=boot_dir,
        boot=parse_boot_config(
            read_text(f"{boot_dir}/config.txt"),
            _filters(model, family) if family else (),
            lambda name: read_text(f"{boot_dir}/{name}"),
        ),
        added_dma=frozenset(
            bus
            for bus in range(3, 7)
            if os.path.exists(f"/sys/class/spi_master/spi{bus}/of_node/dmas")
        ),
    )


def _filters(model: str, family: Family) -> set[str]:
    filters = {family.filter}
    filters.update(*(names for sign, names in _MODEL_FILTERS.items() if re.search(sign, model)))
    cpuinfo = read_text("/proc/cpuinfo")
    if serial := re.search(r"^Serial\s*: [0-9a-f]*([0-9a-f]{8})$", cpuinfo, re.MULTILINE):
        filters.add(f"0x{serial[1]}")
    if revision := re.search(r"^Revision\s*: ([0-9a-f]{6,8})$", cpuinfo, re.MULTILINE):
        kind = int(revision[1], 16) >> 4 & 0xFF
        filters.update(f"board-type={text}" for text in (kind, f"{kind:#x}", f"{kind:#04x}"))
    return filters
