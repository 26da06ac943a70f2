"""The doctor's whole round: the shared checks, and those of devices, buffer and daemon."""

import os
from collections.abc import Iterator
from typing import Any

from lightd.client import Client
from lightd.config.load import load_config
from lightd.config.models import Config
from lightd.devices.board import Board, read_text
from lightd.devices.bootconfig import BUFSIZ_KEY, cmdline_bufsiz
from lightd.devices.spi import check_node
from lightd.doctor.checks import board_findings, config_findings
from lightd.doctor.finding import Finding
from lightd.doctor.power import power_finding
from lightd.errors import ConfigError, DeviceError, LightdError
from lightd.plan import bufsiz_fix, fit_strips, other_problems
from lightd.text import printable, quoted


def examine(config_path: str, socket_path: str | None, board: Board) -> list[Finding]:
    findings = [Finding("board", "ok", printable(board.model))]
    status: dict[str, Any] | LightdError
    try:
        config = load_config(config_path)
    except ConfigError as error:
        config = None
        findings += [_config_error(problem, config_path) for problem in error.problems]
    if config and config.socket and not os.environ.get("LIGHTD_SOCKET"):
        socket_path = socket_path or config.socket.path
    try:
        with Client(socket_path) as daemon:
            status = daemon.status()
    except LightdError as error:
        status = error
    if config:
        problems = [_config_error(it, config_path) for it in other_problems(config, board)]
        findings += problems or [Finding("config", "ok", f"{config_path} is valid")]
        findings += _devices(config, board, status)
        findings += _buffer(config, board)
        findings += [*config_findings(config, board), *board_findings(config, board)]
    findings += filter(None, [power_finding(ask_firmware=True)])
    return findings + list(_daemon(status, {str(finding) for finding in findings}))


def _config_error(problem: str, path: str) -> Finding:
    return Finding("config", "error", problem, f"Edit {path}, then run `lightd check`")


def _devices(config: Config, board: Board, status: object) -> Iterator[Finding]:
    driven = set()  # by a daemon, so it does not matter whether this user could open them
    if isinstance(status, dict) and not status["simulated"]:
        driven = {strip["device"] for strip in status["strips"].values() if not strip["error"]}
    for strip in config.strips.values():
        try:
            if strip.device not in driven:
                check_node(strip.device, board)
            yield Finding("spi", "ok", f"{strip.device} is there and can be used")
        except DeviceError as error:
            line = board.line_that_enables(strip.bus, strip.chip_select)
            missing = not os.path.exists(strip.device)
            lines = (line,) if line and missing and not board.asks_for(line) else ()
            check = "permissions" if "permission" in error.cause else "spi"
            yield Finding(check, "error", error.cause, error.fix, config_lines=lines)


def _buffer(config: Config, board: Board) -> Iterator[Finding]:
    misfits = fit_strips(config, board)[1]
    needed = max((misfit.bufsiz or 0 for misfit in misfits.values()), default=0)
    written = cmdline_bufsiz(read_text(board.cmdline_txt)) or 0
    for name, misfit in misfits.items():
        cause = f"strips.{name}.{misfit.key}: {misfit}"
        if not misfit.bufsiz:
            yield _config_error(cause, config.path)
        elif written >= needed:
            fix = f"Reboot, so that {BUFSIZ_KEY}={written} in {board.cmdline_txt} takes effect"
            yield Finding("bufsiz", "error", cause, fix)
        else:
            yield Finding("bufsiz", "error", cause, bufsiz_fix(needed, board), bufsiz=needed)
    if reason := _why_not_in_effect(written, board):
        cause = f"{BUFSIZ_KEY} is written but not in effect (the buffer is {board.bufsiz} bytes)"
        yield Finding("bufsiz", "warning", f"{cause}: {reason[0]}", reason[1])
    elif not needed:
        yield Finding("bufsiz", "ok", f"the kernel's SPI buffer is {board.bufsiz} bytes")


def _why_not_in_effect(written: int, board: Board) -> tuple[str, str] | None:
    path, text = board.cmdline_txt, read_text(board.cmdline_txt)
    move = f"Put {BUFSIZ_KEY}=N, once and without spaces, on the first line of {path}; then reboot"
    if written and written != board.bufsiz:
        if cmdline_bufsiz(read_text("/proc/cmdline")) != written:
            return f"the Pi has not booted since {path} was edited", "Reboot"
        return "spidev was loaded with another value", "Remove its options from /etc/modprobe.d"
    first, _, rest = text.replace("\r", "\n").partition("\n")
    if "bufsiz" in rest:
        return "it is on a second line, and only the first line is read", move
    if "bufsiz" in first and not written:
        return "it is misspelled, has spaces or a unit, or stands after --", move
    if first.count("bufsiz") > 1:
        return "it is given more than once, and the last one wins", move
    for other in ("/boot/cmdline.txt", f"{board.boot_dir}/cmdline.txt", board.config_txt):
        if not written and other != path and BUFSIZ_KEY in read_text(other):
            return f"it is in {other}, and this Pi reads {path}", move
    return None


def _daemon(status: dict[str, Any] | LightdError, known: set[str]) -> Iterator[Finding]:
    if isinstance(status, LightdError):
        cause, _, fix = status.message.partition(". ")
        if status.code != "unavailable":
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
            if part["error"]:
                cause = f"{kind} {quoted(name)} is failing: {part['error']}"
                yield Finding("daemon", "error", cause, "See `journalctl -u lightd`")
