"""The daemon's warnings, its STATUS line, and the watchdog."""

import asyncio
import logging
import time

from lightd.daemon import systemd
from lightd.daemon.strips import Strips
from lightd.doctor.checks import board_findings, config_findings, slow_clock_fix
from lightd.doctor.power import power_finding
from lightd.plan import Plan
from lightd.text import quoted

log = logging.getLogger(__name__)

LOOK_EVERY_S = 2
POWER_EVERY_S = 60


class Health:
    def __init__(self, strips: Strips, simulate: bool) -> None:
        self._strips, self._simulate = strips, simulate
        self._watchdog_s = systemd.watchdog_s()
        self._standing: list[str] = []
        self._power: list[str] = []
        self._power_due = 0.0
        self._logged: set[str] = set()
        self._slow: set[str] = set()
        self._status_line = ""

    def follow(self, plan: Plan, more_warnings: list[str]) -> None:
        findings = list(config_findings(plan.config, plan.board))
        if not self._simulate:
            findings += board_findings(plan.config, plan.board)
        self._board = plan.board
        self._standing = [str(it) for it in findings if it.level != "ok"] + more_warnings
        self._log_news()

    def start(self) -> None:
        self._status_line = self._summary()
        systemd.notify("READY=1", f"STATUS={self._status_line}")
        self._look()

    def warnings(self, now: float) -> list[str]:
        slow = {
            name: f"strip {quoted(name)}: the SPI clock is slow: writes take "
            f"{output.writer.clock.ratio:.1f} times as long as planned, which turns zeros into "
            f"ones and the strip white. {slow_clock_fix(self._board)}"
            for name, output in self._strips.outputs.items()
            if output.writer.clock.is_slow(now)
            and not (self._simulate or output.plan.config.chip.clocked)
        }
        for name in slow.keys() - self._slow:
            log.warning("%s", slow[name])
        self._slow = set(slow)
        return [*self._standing, *self._power, *slow.values()]

    def _look(self) -> None:
        now = time.monotonic()
        if now >= self._power_due and not self._simulate:
            finding, self._power_due = power_finding(ask_firmware=False), now + POWER_EVERY_S
            self._power = [str(finding)] if finding and finding.level != "ok" else []
            self._log_news()
        self.warnings(now)
        if (line := self._summary()) != self._status_line:
            self._status_line = line
            systemd.notify(f"STATUS={line}")
        period_s: float = LOOK_EVERY_S
        if self._watchdog_s:
            period_s = min(period_s, self._watchdog_s / 4)
            if not any(output.is_stuck(now) for output in self._strips.outputs.values()):
                systemd.notify("WATCHDOG=1")
        asyncio.get_running_loop().call_later(period_s, self._look)

    def _log_news(self) -> None:
        current = [*self._standing, *self._power]
        for text in current:
            if text not in self._logged:
                log.warning("%s", text)
        self._logged = set(current)

    def _summary(self) -> str:
        return "; ".join(
            f"{name}: {output.plan.config.pixels} pixels on {output.plan.config.device}"
            + (", failing" if output.error else "")
            for name, output in self._strips.outputs.items()
        )
