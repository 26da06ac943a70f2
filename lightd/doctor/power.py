"""Under-voltage and throttling, where the Pi lets them be read.

Never from sysfs's get_throttled: reading that makes the kernel log a backtrace.
"""

import os
import re

from lightd.doctor.finding import Finding
from lightd.files import read_text

ALARM_LASTS_S = 2  # the kernel renews the alarm this often, so a slower reader misses dips
_HWMON = "/sys/class/hwmon"
_UNDER_VOLTAGE, _SLOWED = 0x1, 0xE  # now; the same bits 16 places up say "since boot"


class VoltageWatch:
    """Remembers a dip in the supply, which the kernel forgets after two seconds."""

    def __init__(self) -> None:
        self._alarm: str | None = None
        self.finding: Finding | None = None

    def look(self) -> None:
        self._alarm = self._alarm or _find_alarm()
        if self._alarm and read_text(self._alarm).strip() == "1":
            self.finding = _under_voltage("since lightd started")


def power_finding() -> Finding | None:
    """Asks the firmware, which the daemon's sandbox cannot reach, or else the kernel."""
    if match := re.fullmatch("throttled=0x([0-9a-f]+)", _ask_firmware().strip()):
        return explain_flags(int(match[1], 16))
    if (alarm := _find_alarm()) is None:
        return None
    if read_text(alarm).strip() == "1":
        return _under_voltage("now")
    return Finding("power", "ok", "no under-voltage now")


def explain_flags(flags: int) -> Finding:
    def when(bits: int) -> str:
        return "now" if flags & bits else "since it booted"

    ever = flags | flags >> 16
    if ever & _UNDER_VOLTAGE:
        return _under_voltage(when(_UNDER_VOLTAGE))
    if ever & _SLOWED:
        cause = f"the Pi reports throttling {when(_SLOWED)}, which can slow the SPI clock"
        return Finding("power", "warning", cause, "Add a heatsink or a fan")
    return Finding("power", "ok", "no under-voltage or throttling")


def _under_voltage(when: str) -> Finding:
    return Finding(
        "power",
        "warning",
        f"the Pi reports under-voltage {when}, and throttling for it can slow the SPI clock",
        "Give the Pi a stronger supply or a shorter cable, and the strip a supply of its own",
    )


def _find_alarm() -> str | None:
    for name in os.listdir(_HWMON) if os.path.isdir(_HWMON) else ():
        if read_text(f"{_HWMON}/{name}/name").strip() == "rpi_volt":
            return f"{_HWMON}/{name}/in0_lcrit_alarm"
    return None


def _ask_firmware() -> str:
    import subprocess

    try:
        return subprocess.run(
            ["vcgencmd", "get_throttled"], capture_output=True, text=True, timeout=5, check=True
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return ""
