"""This module finds the node through which a Pi 5's PIO drives a strip on any pin.

The overlay `ws2812-pio` makes the node at boot, for one pin and one length. Nothing in /dev or
/sys/class says which pin a node drives, so that comes from the device tree.
"""

import glob
import os
import re
from typing import NamedTuple

from lightd.devices.board import Board
from lightd.errors import DeviceError
from lightd.files import read_text

OVERLAY = "ws2812-pio"
MAX_STRIPS = 4  # the PIO has four state machines
LAST_OLD_KERNEL = (6, 12, 55)  # up to here the driver has no way to pass levels through
_TREES = ("/proc/device-tree", "/sys/firmware/devicetree/base")


class Overlay(NamedTuple):
    """One strip, as the kernel was told of it."""

    pin: int
    pixels: int
    slots: int  # 3, or 4 with `rgbw`
    name: str  # of its node; the kernel puts a number in place of %d
    brightness: int = 0  # 0 passes levels through; any other applies the driver's own gamma

    @property
    def line(self) -> str:
        """For config.txt."""
        return (
            f"dtoverlay={OVERLAY},gpio={self.pin},num_leds={self.pixels},"
            f"brightness={self.brightness},dev_name={self.name}" + ",rgbw" * (self.slots == 4)
        )


def wanted_overlay(pin: int, pixels: int, slots: int) -> Overlay:
    """Its node is named after the pin, since numbered ones cannot be told apart."""
    return Overlay(pin, pixels, slots, f"leds-gpio{pin}")


def booted_overlays() -> dict[int, Overlay]:
    """By pin, from the device tree."""
    overlays = {}
    for folder in (path for tree in _TREES for path in glob.glob(f"{tree}/ws2812_pio@*")):
        if match := re.search(r"@([0-9a-f]+)$", folder):
            pin = int(match[1], 16)
            overlays[pin] = Overlay(
                pin,
                pixels=_cell(f"{folder}/rpi,num-leds"),
                slots=4 if os.path.exists(f"{folder}/rpi,rgbw") else 3,
                name=read_text(f"{folder}/dev-name").strip("\0") or "leds%d",
                brightness=_cell(f"{folder}/rpi,brightness"),
            )
    return overlays


def check_kernel(board: Board) -> None:
    """Raises DeviceError if its driver would turn exact levels into black."""
    release = board.kernel
    if release and tuple(map(int, re.findall(r"\d+", release)[:3])) <= LAST_OLD_KERNEL:
        last = ".".join(map(str, LAST_OLD_KERNEL))
        raise DeviceError(
            f"the kernel is too old for a strip on PIO: this is {release}, and only those after "
            f"{last} send levels unchanged",
            "Run `sudo apt update && sudo apt full-upgrade` and reboot, or move the strip to "
            "GPIO10 with pin = 10",
        )


def find_node(wanted: Overlay, board: Board) -> tuple[str, Overlay]:
    """The node for a strip, and the overlay behind it, which may be longer than wanted.

    Raises DeviceError if the strip cannot be driven during this boot. Opens nothing.
    """
    check_kernel(board)
    booted, place = booted_overlays(), f"GPIO{wanted.pin}"
    fix = f"Put {wanted.line} in {board.config_txt} and reboot (`sudo lightd doctor --fix` does it)"
    if not (overlay := booted.get(wanted.pin)):
        if not booted and os.path.exists(f"/dev/{wanted.name}"):  # a container has no device tree
            return f"/dev/{wanted.name}", wanted
        raise DeviceError(f"this boot has no {OVERLAY} overlay for {place}", fix)
    if overlay.slots != wanted.slots or overlay.pixels < wanted.pixels:
        raise DeviceError(
            f"the overlay for {place} differs from the config: it has {_size(overlay)}, and the "
            f"strip has {_size(wanted)}",
            fix,
        )
    if sum(other.name == overlay.name for other in booted.values()) > 1:
        raise DeviceError(
            f"the overlay for {place} shares its dev_name with another, so nothing says which "
            "node drives which pin",
            fix,
        )
    nodes = glob.glob("/dev/" + glob.escape(overlay.name).replace("%d", "[0-9]"))
    if not nodes:
        raise DeviceError(
            f"the overlay for {place} is loaded, but the kernel made no node for it",
            "See `dmesg | grep -i pio`. The Pi's firmware may be too old: `sudo rpi-eeprom-update`",
        )
    return nodes[0], overlay


def _size(overlay: Overlay) -> str:
    return f"{overlay.pixels} pixels of {overlay.slots} dies"


def _cell(path: str) -> int:
    return int.from_bytes(read_text(path).encode("latin-1")[:4], "big")
