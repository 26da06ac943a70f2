"""The doctor's whole round: the shared checks, and those of devices, buffer and daemon."""

import os
from collections.abc import Iterator
from typing import Any

from lightd.client import Client
from lightd.config.load import load_config
from lightd.config.models import Config
from lightd.devices.board import Board
from lightd.devices.header import pin_conflicts, why_missing
from lightd.devices.spi import check_node, refuse_boot_flash
from lightd.doctor.buffer import buffer_findings
from lightd.doctor.checks import board_findings, config_findings
from lightd.doctor.clock import SLOW, clock_finding, slow_clock_fix
from lightd.doctor.finding import Finding, config_error
from lightd.doctor.overlay import SERVICE_STATE_DIR, overlay_finding
from lightd.doctor.power import power_finding
from lightd.errors import ConfigError, DeviceError, LightdError
from lightd.plan import other_problems
from lightd.text import printable, quoted


def examine(config_path: str, socket_path: str | None, board: Board) -> list[Finding]:
    findings = [Finding("board", "ok", printable(board.model))]
    status: dict[str, Any] | LightdError
    try:
        config = load_config(config_path)
    except ConfigError as error:
        config = None
        findings += [config_error(problem, config_path) for problem in error.problems]
    if config and config.socket and not os.environ.get("LIGHTD_SOCKET"):
        socket_path = socket_path or config.socket.path
    try:
        with Client(socket_path) as daemon:
            status = daemon.status()
    except LightdError as error:
        status = error
    if config:
        problems = [config_error(it, config_path) for it in other_problems(config, board)]
        findings += problems or [Finding("config", "ok", f"{config_path} is valid")]
        findings += _devices(config, board, status)
        findings += buffer_findings(config, board)
        findings += [*config_findings(config, board), *board_findings(config, board)]
    findings += filter(None, [power_finding(), overlay_finding(SERVICE_STATE_DIR)])
    return findings + list(_daemon(status, board, {str(finding) for finding in findings}))


def _devices(config: Config, board: Board, status: object) -> Iterator[Finding]:
    driven = set()  # by a daemon, so it does not matter whether this user could open them
    if isinstance(status, dict) and not status["simulated"]:
        driven = {strip["device"] for strip in status["strips"].values() if not strip["error"]}
    paths = {name: strip.device for name, strip in config.strips.items()}
    at_odds = any(pin_conflicts(board, paths))  # then no lines in config.txt can serve them all
    for path in paths.values():
        try:
            refuse_boot_flash(path)
            if not os.path.exists(path):
                cause, fix, lines = why_missing(board, path, paths.values())
                if at_odds:
                    fix, lines = "Choose buses that share no pin, then run the doctor again", ()
                yield Finding("spi", "error", cause, fix, lines)
                continue
            if path not in driven:
                check_node(path, board)
            yield Finding("spi", "ok", f"{path} is there and can be used")
        except DeviceError as error:
            check = "permissions" if "permission" in error.cause else "spi"
            yield Finding(check, "error", error.cause, error.fix)


def _daemon(
    status: dict[str, Any] | LightdError, board: Board, known: set[str]
) -> Iterator[Finding]:
    if isinstance(status, LightdError):
        cause, _, fix = status.message.partition(". ")
        if status.code == "device":
            cause, fix = f"the daemon is waiting to start: {cause}", fix or "Mend that"
        elif status.code != "unavailable":
            cause, fix = "the daemon is not running: it cannot start", "See `journalctl -u lightd`"
        yield Finding("daemon", "warning", cause, fix)
        return
    yield Finding("daemon", "ok", f"lightd {status['version']} is running")
    for text in status["warnings"]:
        if text not in known:
            cause, _, fix = text.rpartition(". " if ". " in text else "; ")
            yield Finding("daemon", "warning", cause or fix, fix)
    for kind, parts in (("strip", status["strips"]), ("input", status["inputs"])):
        for name, part in parts.items():
            if SLOW in (part["error"] or "") and board.is_bcm_spi:  # the clock's fix mends it
                cause = f"strip {quoted(name)} gets no frames while its clock is slow"
                failure = clock_finding(board)._replace(fix=slow_clock_fix(board))
                yield failure._replace(check="daemon", level="error", message=cause)
            elif part["error"]:
                cause = f"{kind} {quoted(name)} is failing: {part['error']}"
                yield Finding("daemon", "error", cause, "See `journalctl -u lightd`")
