"""`lightd doctor --loopback` talks its user through the test of each bus, and writes the report.

The report is for strangers to read, so it has no name, address or serial number in it.
"""

import contextlib
import fcntl
import platform
from argparse import Namespace
from collections.abc import Iterator
from typing import TextIO

from lightd import __version__
from lightd.cli.borrow import borrow
from lightd.cli.doctor import agrees, show_findings
from lightd.cli.targets import Targets
from lightd.client import Client
from lightd.config.load import load_config
from lightd.devices.board import Board
from lightd.devices.spi import check_node
from lightd.doctor.examine import ask_daemon, driven_strips, socket_of
from lightd.doctor.finding import Finding
from lightd.doctor.loopback import judge, jumper, run_phases
from lightd.doctor.measure import Tap
from lightd.errors import DeviceError, LightdError
from lightd.plan import StripPlan, make_plan
from lightd.text import printable, quoted

_CANNOT_SHOW = (
    "This cannot show the width of single pulses, a rare or short pause, the voltage, or anything "
    "beyond the pin. If all is ok and the strip still fails, look at its level shifter, ground "
    "and supply, and at `chip`."
)


def loopback(arguments: Namespace, board: Board, talk: TextIO) -> list[Finding]:
    config = load_config(arguments.config)
    strips = make_plan(config, board).strips.values()
    on_spi = [strip for strip in strips if not strip.config.on_pio]
    for strip in strips:
        if strip.config.on_pio:
            print(f"Strip {quoted(strip.name)} is on PIO, which cannot read back.", file=talk)
    if not on_spi:
        raise LightdError("failed", "no strip is on an SPI bus, so there is nothing to test")
    findings: list[Finding] = []
    for strip in on_spi:
        check_node(strip.config.device, board)
    for strip in on_spi:
        print(
            f"Unplug strip {quoted(strip.name)} and its level shifter from the header, and join "
            f"{jumper(strip, board)} with one wire.",
            file=talk,
        )
        if arguments.yes or agrees(f"Send test frames on {strip.config.device}?", talk):
            print("Sending for a few seconds, idle and then with every core busy.", file=talk)
            talk.flush()
            findings += _test(strip, board, socket_of(config, arguments.socket))
    if not findings:
        raise LightdError("failed", "nothing was sent; answer yes, or give --yes")
    findings.insert(0, _about(board))
    print(f"\n{_CANNOT_SHOW}\nTake the wire off again. For a bug report, copy this:\n", file=talk)
    if not arguments.json:
        show_findings(findings, talk)
    return findings


def _test(strip: StripPlan, board: Board, socket_path: str | None) -> list[Finding]:
    config, timing = strip.config, strip.timing
    bits = f", {timing.encoding} bits" if timing.encoding else ""
    dma = "with" if board.has_dma(config.bus) else "no"
    about = f"{config.device}, {dma} DMA: {config.pixels} x {config.chip.name}{bits}"
    findings = [Finding("bus", "ok", f"{about} at {timing.clock_hz / 1e6:.3f} MHz")]
    try:
        with _bus_to_ourselves(strip, board, socket_path) as tap:
            idle, busy = run_phases(tap, strip)
    except OSError as error:
        cause = f"a transfer failed: {error.strerror}"
        return [*findings, Finding("signal", "error", cause, "See `dmesg`, and `lightd doctor`")]
    findings += [Finding("sent", "ok", str(phase)) for phase in (idle, busy)]
    return findings + judge(idle, busy, strip, board)


@contextlib.contextmanager
def _bus_to_ourselves(strip: StripPlan, board: Board, socket_path: str | None) -> Iterator[Tap]:
    """A daemon that has the bus keeps it, but shows still black meanwhile, and so hardly sends."""
    device = strip.config.device
    driven = driven_strips(ask_daemon(socket_path)).get(device)
    with contextlib.ExitStack() as stack:
        tap = stack.enter_context(Tap(strip, board))
        try:
            fcntl.flock(tap.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if not driven:
                raise DeviceError(
                    f"{device} is in use, by a program that does not answer at lightd's socket",
                    "Stop it first (`sudo systemctl stop lightd.socket lightd`), or give --socket",
                ) from None
            lights = stack.enter_context(Client(socket_path))
            show = borrow(lights, Targets(lights.status()).shape(driven["name"]), "lightd-loopback")
            with contextlib.suppress(LightdError):  # as on a slow clock, when it sends nothing
                show(bytes(driven["pixels"] * len(driven["dies"])))
        yield tap


def _about(board: Board) -> Finding:
    words = [f"lightd {__version__}", board.model, f"kernel {board.kernel or 'unknown'}"]
    words += [platform.machine(), f"buffer {board.bufsiz}"]
    if board.is_bcm_spi and (clock := board.clock):
        words.append(f"core {clock.idle_mhz} to {clock.top_mhz} MHz")
    return Finding("board", "ok", printable(", ".join(words)))
