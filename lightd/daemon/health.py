"""This module keeps the daemon's warnings and its STATUS line, and feeds the watchdog."""

import asyncio
import logging
import math
import time

from lightd import bugs
from lightd.daemon import systemd
from lightd.devices.board import detect_board
from lightd.devices.fixnote import fixed_this_boot
from lightd.doctor.checks import board_findings, config_findings
from lightd.doctor.overlay import overlay_finding
from lightd.doctor.power import ALARM_LASTS_S, VoltageWatch
from lightd.errors import DeviceError
from lightd.outputs.output import WithheldError
from lightd.outputs.strip import Strip
from lightd.outputs.strips import Strips
from lightd.plan import Plan
from lightd.text import quoted

log = logging.getLogger(__name__)

LOOK_EVERY_S = 0.95 * ALARM_LASTS_S  # so that a timer that runs a little late misses no dip


class Health:
    def __init__(self, strips: Strips, simulate: bool, state_dir: str | None) -> None:
        self._strips, self._simulate, self._state_dir = strips, simulate, state_dir
        self._watchdog_s = systemd.watchdog_s()
        self._part, self._voltage = bugs.Part("the health check"), VoltageWatch()
        self._standing: list[str] = []
        self._logged: set[str] = set()
        self._status_line = ""

    def follow(self, plan: Plan, more_warnings: list[str]) -> None:
        self._plan, self._more_warnings = plan, more_warnings
        self._part.run(self._examine)
        self.warnings(time.monotonic())

    def start(self) -> None:
        self._status_line = self._summary()
        systemd.notify("READY=1", f"STATUS={self._status_line}")
        self._part.run(self._look)

    def warnings(self, now: float) -> list[str]:
        return self._part.run(self._warnings, now) or []

    def _warnings(self, now: float) -> list[str]:
        """Each is logged when it first appears."""
        board = self._plan.board
        if board.is_bcm_spi and fixed_this_boot() != board.just_fixed:  # the advice has changed
            self._plan = self._plan._replace(board=detect_board(board.bufsiz))
            self._examine()
        dips = [str(self._voltage.finding)] if self._voltage.finding else []
        current = {text: text for text in (*self._standing, *dips)} | self._output_warnings(now)
        for key, text in current.items():
            if key not in self._logged:
                log.warning("%s", text)
        self._logged = set(current)
        return list(current.values())

    def _examine(self) -> None:
        config, board = self._plan.config, self._plan.board
        findings = list(config_findings(config, board))
        if not self._simulate:
            findings += board_findings(config, board)
        if self._state_dir and (overlay := overlay_finding(self._state_dir)):
            findings.append(overlay)
        self._standing = [str(it) for it in findings if it.level != "ok"] + self._more_warnings

    def _output_warnings(self, now: float) -> dict[str, str]:
        """By strip, since the figures in the text move."""
        return {
            name: f"strip {quoted(name)}: {text}"
            for name, strip in self._strips.by_name.items()
            if (text := strip.writer.output.warning(now))
        }

    def _look(self) -> None:
        period_s = min(LOOK_EVERY_S, (self._watchdog_s or math.inf) / 4)
        asyncio.get_running_loop().call_later(period_s, self._look)
        # A restart would darken the strips that still work.
        strips = self._strips.by_name.values()
        if self._watchdog_s and not all(strip.writer.is_hung for strip in strips):
            systemd.notify("WATCHDOG=1")
        if not self._simulate:
            self._voltage.look()
        self._warnings(time.monotonic())
        if (line := self._summary()) != self._status_line:
            self._status_line = line
            systemd.notify(f"STATUS={line}")

    def _summary(self) -> str:
        return "; ".join(map(_strip_summary, self._strips.by_name.values()))


def _strip_summary(strip: Strip) -> str:
    failure, config = strip.failure, strip.plan.config
    if isinstance(failure, DeviceError) and not (
        strip.frames or isinstance(failure, WithheldError)
    ):
        return f"waiting: {failure.cause}"
    failing = ", failing" if failure else ""
    return f"{strip.plan.name}: {config.pixels} pixels on {config.device}{failing}"
