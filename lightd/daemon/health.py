"""The daemon's warnings, its STATUS line, and the watchdog."""

import asyncio
import logging
import time

from lightd.daemon import systemd
from lightd.devices.board import detect_board
from lightd.devices.fixnote import fixed_this_boot
from lightd.doctor.checks import board_findings, config_findings
from lightd.doctor.clock import slow_clock_cause, slow_clock_fix
from lightd.doctor.overlay import overlay_finding
from lightd.doctor.power import ALARM_LASTS_S, VoltageWatch
from lightd.outputs.strips import Strips
from lightd.plan import Plan
from lightd.text import quoted

log = logging.getLogger(__name__)

LOOK_EVERY_S = 0.95 * ALARM_LASTS_S  # so that a timer that runs a little late misses no dip


class Health:
    def __init__(self, strips: Strips, simulate: bool, state_dir: str | None) -> None:
        self._strips, self._simulate, self._state_dir = strips, simulate, state_dir
        self._watchdog_s = systemd.watchdog_s()
        self._voltage = VoltageWatch()
        self._standing: list[str] = []
        self._logged: set[str] = set()
        self._status_line = ""

    def follow(self, plan: Plan, more_warnings: list[str]) -> None:
        self._plan, self._more_warnings = plan, more_warnings
        self._examine()
        self.warnings(time.monotonic())

    def start(self) -> None:
        self._status_line = self._summary()
        systemd.notify("READY=1", f"STATUS={self._status_line}")
        self._look()

    def warnings(self, now: float) -> list[str]:
        """Each is logged when it first appears."""
        board = self._plan.board
        if board.is_bcm_spi and fixed_this_boot() != board.just_fixed:  # the advice has changed
            self._plan = self._plan._replace(board=detect_board(board.bufsiz))
            self._examine()
        dips = [str(self._voltage.finding)] if self._voltage.finding else []
        current = {text: text for text in (*self._standing, *dips)} | self._slow_clocks(now)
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

    def _slow_clocks(self, now: float) -> dict[str, str]:
        """By strip, since the figure in the text moves."""
        return {
            name: f"strip {quoted(name)}: {slow_clock_cause(output.writer.clock.ratio)}. "
            + slow_clock_fix(self._plan.board)
            for name, output in self._strips.outputs.items()
            if output.writer.clock.is_slow(now)
            and not (self._simulate or output.plan.config.chip.clocked)
        }

    def _look(self) -> None:
        now = time.monotonic()
        if not self._simulate:
            self._voltage.look()
        self.warnings(now)
        if (line := self._summary()) != self._status_line:
            self._status_line = line
            systemd.notify(f"STATUS={line}")
        period_s = LOOK_EVERY_S
        if self._watchdog_s:
            period_s = min(period_s, self._watchdog_s / 4)
            if not any(output.is_stuck(now) for output in self._strips.outputs.values()):
                systemd.notify("WATCHDOG=1")
        asyncio.get_running_loop().call_later(period_s, self._look)

    def _summary(self) -> str:
        return "; ".join(
            f"{name}: {output.plan.config.pixels} pixels on {output.plan.config.device}"
            + (", failing" if output.error else "")
            for name, output in self._strips.outputs.items()
        )
