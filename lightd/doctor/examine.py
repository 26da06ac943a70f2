"""This module makes the doctor's round: the shared checks, and those of devices and daemon."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

from lightd.client import Client
from lightd.config.load import load_config
from lightd.config.models import Config
from lightd.devices import pio
from lightd.devices.access import check_service_access, forbidden
from lightd.devices.board import Board
from lightd.devices.header import pin_conflicts, why_missing
from lightd.devices.spi import refuse_boot_flash
from lightd.doctor.buffer import buffer_findings
from lightd.doctor.checks import board_findings, config_findings, one_wire_on_spi
from lightd.doctor.clock import SLOW_CLOCK, slow_clock_cause, slow_clock_finding
from lightd.doctor.finding import Finding, config_error
from lightd.doctor.measure import idle_ratio, slow_ratio
from lightd.doctor.overlay import SERVICE_STATE_DIR, overlay_finding
from lightd.doctor.pins import pin_clashes
from lightd.doctor.pio import overlay_findings
from lightd.doctor.power import power_finding
from lightd.errors import ConfigError, DeviceError, LightdError
from lightd.plan import fit_strips, other_problems, pio_overlay, place_strips
from lightd.text import printable, quoted

Status = dict[str, Any]
BUSY_FPS = 5  # beyond this the daemon's frames would lengthen every probe, and it times them itself
_DEVICE_CHECKS = ("spi", "pio", "permissions", "core_clock")
_FREE_THE_PINS = "Free its pins first, then run the doctor again"


def examine(config_path: str, socket_path: str | None, board: Board) -> list[Finding]:
    findings = [_board(board)]
    try:
        config = load_config(config_path)
    except ConfigError as error:
        config = None
        findings += [config_error(problem, config_path) for problem in error.problems]
    status = ask_daemon(socket_of(config, socket_path))
    if config:
        findings += examine_config(config, board, status)
    findings += filter(None, [power_finding(), overlay_finding(SERVICE_STATE_DIR)])
    return findings + list(_daemon(status, findings))


def examine_config(config: Config, board: Board, status: Status | LightdError) -> list[Finding]:
    """All that depends on the config, which need not be in its file yet."""
    problems = [config_error(it, config.path) for it in lasting_problems(config, board)]
    findings = problems or [Finding("config", "ok", f"{config.path} is valid")]
    config, driven = place_strips(config, board), driven_strips(status)
    findings += _spi_devices(config, board, driven)
    findings += _pio_devices(config, board, driven)
    if problems:  # the lines could take a pin from the very part that the config is at odds with
        findings = [_held_back(finding) for finding in findings]
    findings += buffer_findings(config, board)
    findings += [*config_findings(config, board), *board_findings(config, board)]
    if slow := list(_slow_clocks(config, board, driven)):  # whatever config.txt seems to say
        findings = [finding for finding in findings if finding.check != "core_clock"] + slow
    return findings


def _held_back(finding: Finding) -> Finding:
    fix = "Mend the config first, then run the doctor again"
    return finding._replace(fix=fix, config_lines=()) if finding.config_lines else finding


def lasting_problems(config: Config, board: Board) -> list[str]:
    """What keeps this config from running on this board, whatever its boot files say."""
    misfits = fit_strips(config, board)[1]
    problems = [f"strips.{name}.{it.key}: {it}" for name, it in misfits.items() if not it.bufsiz]
    return [*problems, *other_problems(config, board)]


def socket_of(config: Config | None, given: str | None) -> str | None:
    """Where the daemon for this config listens, or None for the usual places."""
    if config and config.socket and not os.environ.get("LIGHTD_SOCKET"):
        return given or config.socket.path
    return given


def ask_daemon(socket_path: str | None) -> Status | LightdError:
    try:
        with Client(socket_path) as daemon:
            return daemon.status()
    except LightdError as error:
        return error


def driven_strips(status: Status | LightdError) -> dict[str, Status]:
    """The status of each strip that the daemon drives or tries to, with its name, by its device."""
    if isinstance(status, LightdError) or status["simulated"]:
        return {}
    return {it["device"]: it | {"name": name} for name, it in status["strips"].items()}


def _board(board: Board) -> Finding:
    if board.family or board.is_foreign:  # which has a warning among the shared checks
        return Finding("board", "ok", printable(board.model))
    cause = f"{printable(board.model)}, so its pins are taken for a Pi 4's and its clock is unknown"
    return Finding("board", "warning", cause, "Test the bus with `lightd doctor --loopback`")


def _spi_devices(config: Config, board: Board, driven: dict[str, Status]) -> Iterator[Finding]:
    paths = {name: strip.device for name, strip in config.strips.items() if not strip.on_pio}
    blocked = {clash.strip for clash in pin_clashes(config, board)}
    at_odds = any(pin_conflicts(board, paths))  # then no lines in config.txt can serve them all
    for name, path in paths.items():
        try:
            refuse_boot_flash(path)
        except DeviceError as error:
            yield Finding("spi", "error", error.cause, error.fix)
            continue
        if os.path.exists(path):
            yield _access("spi", path, driven.get(path))
            continue
        cause, fix, lines = why_missing(board, path, paths.values())
        if at_odds:
            fix, lines = "Choose buses that share no pin, then run the doctor again", ()
        elif name in blocked:
            fix, lines = _FREE_THE_PINS, ()
        yield Finding("spi", "error", cause, fix, lines)


def _pio_devices(config: Config, board: Board, driven: dict[str, Status]) -> Iterator[Finding]:
    fitting = [it for it in fit_strips(config, board)[0].values() if it.config.on_pio]
    wanted = {strip.name: pio_overlay(strip.config) for strip in fitting[: pio.MAX_STRIPS]}
    blocked = {wanted[it.strip].line for it in pin_clashes(config, board) if it.strip in wanted}
    for finding in overlay_findings(wanted.values(), board):
        is_blocked = blocked.intersection(finding.config_lines)
        yield finding._replace(fix=_FREE_THE_PINS, config_lines=()) if is_blocked else finding
    for name, overlay in wanted.items():
        with contextlib.suppress(DeviceError):  # which is among the findings above
            path = pio.find_node(overlay, board)[0]
            yield _access("pio", path, driven.get(config.strips[name].device))


def _access(check: str, path: str, driven: Status | None) -> Finding:
    try:
        if not driven or driven["error"]:  # else it does not matter who else could open it
            check_service_access(path)
            if not os.access(path, os.R_OK | os.W_OK):
                raise forbidden(path)
    except DeviceError as error:
        return Finding("permissions", "error", error.cause, error.fix)
    return Finding(check, "ok", f"{path} is there and can be used")


def _slow_clocks(config: Config, board: Board, driven: dict[str, Status]) -> Iterator[Finding]:
    """As the daemon has seen them, or else as measured now."""
    if board.family and not board.is_bcm_spi:  # a Pi 5's clock is fixed
        return
    for strip in one_wire_on_spi(config, board):
        seen, name = driven.get(strip.config.device, {}), f"strip {quoted(strip.name)}"
        if SLOW_CLOCK in (seen.get("error") or ""):
            yield slow_clock_finding(f"{name} gets no frames while its clock is slow", board)
        elif strip.config.clock_check and seen.get("fps", 0) <= BUSY_FPS:
            with contextlib.suppress(OSError, DeviceError):  # the device has a finding of its own
                refuse_boot_flash(strip.config.device)
                if (ratio := idle_ratio(strip, board)) > slow_ratio(strip, board):
                    yield slow_clock_finding(f"{name}: {slow_clock_cause(ratio)}", board)


def _daemon(status: Status | LightdError, findings: list[Finding]) -> Iterator[Finding]:
    if isinstance(status, LightdError):
        cause, _, fix = status.message.partition(". ")
        if status.code == "device":
            cause, fix = f"the daemon is waiting to start: {cause}", fix or "Mend that"
        elif status.code != "unavailable":
            cause, fix = "the daemon is not running: it cannot start", "See `journalctl -u lightd`"
        yield Finding("daemon", "warning", cause, fix)
        return
    yield Finding("daemon", "ok", f"lightd {status['version']} is running")
    known = {str(finding) for finding in findings}
    for text in status["warnings"]:
        if text not in known:
            cause, _, fix = text.rpartition(". " if ". " in text else "; ")
            yield Finding("daemon", "warning", cause or fix, fix)
    # A strip that fails for a cause that has been found is no further error: the same fix mends it.
    is_explained = any(it.level == "error" and it.check in _DEVICE_CHECKS for it in findings)
    for kind, parts in (("strip", status["strips"]), ("input", status["inputs"])):
        for name, part in parts.items():
            if not part["error"]:
                continue
            failing = f"{kind} {quoted(name)} is failing"
            error = part["error"].removeprefix(f"{kind} {quoted(name)}: ")
            if kind == "strip" and is_explained:
                cause = f"{failing}: {error.partition('. ')[0]}"
                yield Finding("daemon", "warning", cause, "Mend the errors above")
            else:
                cause = f"{failing}: {error}"
                yield Finding("daemon", "error", cause, "See `journalctl -u lightd`")
