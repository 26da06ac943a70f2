"""The models of Raspberry Pi, as data: clocks, filters in config.txt, and the pins of each bus."""

import re
from typing import NamedTuple


class Family(NamedTuple):
    filter: str  # its section in config.txt
    core_mhz: int  # the clock that SPI is divided from
    idle_mhz: int


PI1, PI2 = Family("pi1", 250, 250), Family("pi2", 250, 250)
ZERO, CM0, PI3 = Family("pi0", 400, 250), Family("cm0", 400, 250), Family("pi3", 400, 250)
PI4, PI5 = Family("pi4", 500, 200), Family("pi5", 200, 200)

_SOCS = {"bcm2835": PI1, "bcm2836": PI2, "bcm2837": PI3, "bcm2711": PI4, "bcm2712": PI5}
_UNLIKE_THEIR_SOC = {"Zero": ZERO, "Pi 2": PI2, "Compute Module 0": CM0}
_MODEL_FILTERS = {
    "Zero W": ("pi0w",),
    "Zero 2": ("pi0w", "pi02"),
    "Pi 3 Model . Plus": ("pi3+",),
    "Pi 400": ("pi400",),
    "Pi 500": ("pi500",),
    "Compute Module 0": ("pi02",),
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


def family_of(model: str, compatible: str) -> Family | None:
    """From the device tree's two names for the board."""
    family = next((family for soc, family in _SOCS.items() if soc in compatible), None)
    if family in (PI1, PI3):
        return next((it for sign, it in _UNLIKE_THEIR_SOC.items() if sign in model), family)
    return family


def filters_of(model: str, family: Family, cpuinfo: str) -> set[str]:
    """The sections of config.txt that this board reads."""
    filters = {family.filter}
    filters.update(*(names for sign, names in _MODEL_FILTERS.items() if re.search(sign, model)))
    if serial := re.search(r"^Serial\s*: [0-9a-f]*([0-9a-f]{8})$", cpuinfo, re.MULTILINE):
        filters.add(f"0x{serial[1]}")
    if revision := re.search(r"^Revision\s*: ([0-9a-f]{6,8})$", cpuinfo, re.MULTILINE):
        kind = int(revision[1], 16) >> 4 & 0xFF
        filters.update(f"board-type={text}" for text in (kind, f"{kind:#x}", f"{kind:#04x}"))
    return filters


def buses_of(family: Family | None) -> dict[int, BusPins]:
    """The buses on the header. An unknown board is taken for a Pi 4, which has the most."""
    return _PINS | _MORE_PINS.get(family or PI4, {})


def has_bluetooth(model: str) -> bool:
    """Not for a Compute Module, whose name does not say whether the radio is fitted."""
    return bool(re.search("Zero W|Zero 2|Pi 3 Model|Pi 4 Model|Pi 400", model))
