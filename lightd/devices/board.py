"""What this machine is: its SPI clock, buffer and buses. An unknown board is never refused."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from lightd.devices.bootconfig import BootConfig, cmdline_bufsiz, parse_boot_config
from lightd.devices.coreclock import CoreClock, core_clock
from lightd.devices.families import PI5, BusPins, Family, buses_of, family_of, filters_of
from lightd.devices.fixnote import fixed_this_boot
from lightd.files import read_text

UNKNOWN_MODEL = "unknown board"  # there is no device tree, as on a PC or in a container
STOCK_BUFSIZ = 4096
DMA_MIN_BYTES, DMA_MAX_BYTES = 96, 65532  # a Pi 0-4 sends only these sizes without gaps
_SPI_MASTERS = "/sys/class/spi_master"


class Board(NamedTuple):
    model: str = UNKNOWN_MODEL
    family: Family | None = None
    bufsiz: int = STOCK_BUFSIZ
    boot_dir: str = "/boot/firmware"
    boot: BootConfig = BootConfig()
    got_dma: tuple[tuple[int, bool], ...] = ()  # each bus that is up, and whether it has a channel
    just_fixed: tuple[str, ...] = ()  # lines in the boot files that await a reboot
    kernel: str = ""  # its release, such as 6.12.62+rpt-rpi-2712

    @property
    def is_foreign(self) -> bool:
        """Whether another maker built it, so that its pins and boot files are not a Pi's."""
        return not (self.family or self.model == UNKNOWN_MODEL or "Raspberry Pi" in self.model)

    @property
    def is_bcm_spi(self) -> bool:
        """Whether SPI runs from the core clock, as on every Pi before the 5."""
        return self.family not in (None, PI5)

    @property
    def clock(self) -> CoreClock | None:
        """The clock that SPI is divided from, during this boot."""
        boot = self.boot.without(self.just_fixed)
        return core_clock(self.family, self.model, boot) if self.family else None

    @property
    def next_clock(self) -> CoreClock | None:
        """That clock after a reboot."""
        return core_clock(self.family, self.model, self.boot) if self.family else None

    @property
    def clock_is_suspect(self) -> bool:
        """Whether that clock may drop during this boot."""
        clock = self.clock
        return bool(clock and self.is_bcm_spi and (self.just_fixed or not clock.held))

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
        if (clock := self.clock) is None:
            return request_hz
        divider = -(-clock.top_mhz * 10**6 // request_hz)
        return clock.top_mhz * 1e6 / (divider + divider % 2)

    def has_dma(self, bus: int) -> bool:
        """As the kernel says of a bus that is up. Of any other, as this model would have it."""
        return dict(self.got_dma).get(bus, not self.is_bcm_spi or bus == 0)

    def is_aux_bus(self, bus: int) -> bool:
        """Whether it is one of the small controllers, which pause after every third byte."""
        return self.is_bcm_spi and bus in (1, 2)

    def bus_on(self, pin: int) -> int | None:
        """The bus whose data leaves on this GPIO."""
        buses = {} if self.is_foreign else buses_of(self.family)
        return next((bus for bus, pins in buses.items() if pins.mosi == pin), None)

    def pins(self, bus: int) -> BusPins | None:
        if self.is_foreign or (pins := buses_of(self.family).get(bus)) is None:
            return None
        moved = self.boot.spi_bus(bus).moved_selects
        return pins._replace(selects=tuple(moved.get(*it) for it in enumerate(pins.selects)))

    def pins_taken(self, bus: int, selects: int) -> set[int]:
        """By this bus, with so many chip selects."""
        if (pins := self.pins(bus)) is None:
            return set()
        setting, taken = self.boot.spi_bus(bus), {pins.mosi, pins.sclk}
        if setting.has_miso:
            taken.add(pins.miso)
        if setting.selects_take_pins or selects > setting.selects:
            taken.update(pins.selects[:selects])
        return taken


def detect_board(bufsiz_without_spidev: int = STOCK_BUFSIZ) -> Board:
    model = read_text("/proc/device-tree/model").strip("\0\n ")
    family = family_of(model, read_text("/proc/device-tree/compatible"))
    # Where both exist, /boot/config.txt is a note that says the file has moved.
    boot_dir = "/boot/firmware"
    if not os.path.exists(f"{boot_dir}/config.txt") and os.path.exists("/boot/config.txt"):
        boot_dir = "/boot"
    loaded = read_text("/sys/module/spidev/parameters/bufsiz").strip()
    bufsiz = int(loaded) if loaded.isdecimal() else cmdline_bufsiz(read_text("/proc/cmdline"))
    return Board(
        model=model or UNKNOWN_MODEL,
        family=family,
        bufsiz=bufsiz or bufsiz_without_spidev,
        boot_dir=boot_dir,
        boot=parse_boot_config(
            read_text(f"{boot_dir}/config.txt"),
            filters_of(model, family, read_text("/proc/cpuinfo")) if family else (),
            lambda name: read_text(f"{boot_dir}/{name}"),
        ),
        got_dma=tuple(_dma_by_bus()),
        just_fixed=fixed_this_boot(),
        kernel=read_text("/proc/sys/kernel/osrelease").strip(),
    )


def _dma_by_bus() -> Iterator[tuple[int, bool]]:
    """The device tree only asks for a channel. The kernel links those that it has given."""
    for name in sorted(os.listdir(_SPI_MASTERS)) if os.path.isdir(_SPI_MASTERS) else ():
        device, number = f"{_SPI_MASTERS}/{name}/device", name.removeprefix("spi")
        if number.isdecimal() and os.path.isdir(device):
            yield int(number), "dma:tx" in os.listdir(device)
