"""Under-voltage and throttling, where the Pi lets them be read."""

import glob
import os
import re

from lightd.devices.board import read_text
from lightd.doctor.finding import Finding

_FLAGS_FILE = "/sys/devices/platform/soc/soc:firmware/get_throttled"
_UNDER_VOLTAGE, _SLOWED = 0x1, 0xE  # now; the same bits 16 places up say "since boot"


def power_finding(ask_firmware: bool) -> Finding | None:
    """`ask_firmware` also tries vcgencmd, which the daemon's sandbox cannot reach."""
    flags = _read_flags(ask_firmware)
    return None if flags is None else explain_flags(flags)


def explain_flags(flags: int) -> Finding:
    ever = flags | flags >> 16
    when = "now" if flags & (_UNDER_VOLTAGE | _SLOWED) else "since it booted"
    if ever & _UNDER_VOLTAGE:
        return Finding(
            "power",
            "warning",
            f"the Pi reports under-voltage {when}, and throttling for it can slow the SPI clock",
            "Give the Pi a stronger supply or a shorter cable, and the strip a supply of its own",
        )
    if ever & _SLOWED:
        cause = f"the Pi reports throttling {when}, which can slow the SPI clock"
        return Finding("power", "warning", cause, "Add a heatsink or a fan")
    return Finding("power", "ok", "no under-voltage or throttling")


def _read_flags(ask_firmware: bool) -> int | None:
    text = (_vcgencmd() if ask_firmware else "") or read_text(_FLAGS_FILE)
    if match := re.fullmatch(r"(?:throttled=)?(?:0x)?([0-9a-f]+)", text.strip()):
        return int(match[1], 16)
    for name in glob.glob("/sys/class/hwmon/*/name"):
        if read_text(name).strip() == "rpi_volt":
            return int(read_text(f"{os.path.dirname(name)}/in0_lcrit_alarm").strip() == "1")
    return None


def _vcgencmd() -> str:
    import subprocess

    try:
        return subprocess.run(
            ["vcgencmd", "get_throttled"], capture_output=True, text=True, timeout=5, check=True
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return ""
