"""The daemon, `check` and the doctor share these checks, which open no device."""

import glob
import os
from collections.abc import Iterator

from lightd.chips import Clocked, OneWire
from lightd.color.power import PowerModel
from lightd.config.models import Config, StripConfig
from lightd.devices.board import Board
from lightd.devices.header import crowded_by_spi0, short_of_dma
from lightd.doctor.clock import clock_finding
from lightd.doctor.finding import Finding
from lightd.doctor.pins import pin_clashes
from lightd.files import read_text
from lightd.plan import StripPlan, bufsiz_fix, fit_strips, place_strips
from lightd.text import printable, quoted
from lightd.wire.timing import MAX_FPS, one_wire_timing, too_long_for_dma

UNLIMITED_MA = 5000  # more than the small supplies and thin wires sold with strips can give
FLICKER_FREE_FPS = 100


def config_findings(config: Config, board: Board) -> Iterator[Finding]:
    for text in config.warnings:
        cause, _, fix = text.rpartition("; ")
        yield Finding("config", "warning", cause, fix[0].upper() + fix[1:])
    plans = fit_strips(config, board)[0]
    for name, strip in place_strips(config, board).strips.items():
        findings = list(_dma(strip, board))  # of one that does not fit too, since this may be why
        if plan := plans.get(name):
            findings = [*_timing(plan, board), *findings, *_settings(plan)]
        for finding in findings:
            yield finding._replace(message=f"strip {quoted(name)}: {finding.message}")


def board_findings(config: Config, board: Board) -> Iterator[Finding]:
    config = place_strips(config, board)
    on_spi = [strip for strip in config.strips.values() if not strip.on_pio]
    if board.is_foreign:
        yield Finding(
            "board",
            "warning",
            f"{printable(board.model)} is not a Raspberry Pi, so its pins, its boot files, its "
            "real SPI clock and whether its bus pauses inside a frame are unknown",
            "Take the pins from its maker's manual, and test the bus with `lightd doctor "
            "--loopback`. A clocked strip, such as the SK9822, minds neither clock nor pauses",
        )
    if count := sum(not strip.chip.clocked for strip in on_spi):
        if board.is_bcm_spi:
            safe = [it for it in one_wire_on_spi(config, board) if it.timing.suits_any_clock]
            yield clock_finding(board, is_harmless=len(safe) == count)
        if users := short_of_dma(board, [strip.device for strip in on_spi]):
            yield Finding(
                "dma",
                "warning",
                f"a Pi 5 has DMA for four buses, and {', '.join(users)} all want it; on one that "
                "gets no DMA, a busy moment can pause a frame and latch the strip early",
                f"Chain two strips on one bus, and remove the spare bus from {board.config_txt}",
            )
    if crowding := crowded_by_spi0(board):
        yield Finding("spi", "warning", crowding.cause, crowding.fix, crowding.lines)
    yield from (clash.finding(board) for clash in pin_clashes(config, board))
    for strip in on_spi:
        yield from _other_drivers(strip.bus, board)


def one_wire_on_spi(config: Config, board: Board) -> list[StripPlan]:
    """The strips whose pulses are only as right as the SPI clock."""
    strips = fit_strips(config, board)[0].values()
    return [it for it in strips if not (it.config.chip.clocked or it.config.on_pio)]


def _other_drivers(bus: int, board: Board) -> Iterator[Finding]:
    places = (f"/sys/class/spi_master/spi{bus}", "/sys/bus/spi/devices")
    nodes = {
        os.path.basename(path): path for it in places for path in glob.glob(f"{it}/spi{bus}.*")
    }
    for name, path in sorted(nodes.items()):
        driver = read_text(f"{path}/modalias").strip().removeprefix("spi:")
        has_node = os.path.exists(f"/dev/spidev{name.removeprefix('spi')}")
        if os.path.islink(f"{path}/driver"):
            driver = os.path.basename(os.readlink(f"{path}/driver"))
        elif has_node and driver in ("", "dh2228fv"):  # overlays ask for spidev by that name
            continue
        if driver != "spidev":
            yield Finding(
                "shared_bus",
                "warning",
                f"another driver ({printable(driver) or 'unknown'}) has {name}, on this bus; "
                "LEDs have no chip select, so they take its traffic for pixels",
                f"Remove its dtoverlay from {board.config_txt}, or move one of them to another bus",
            )


def _timing(strip: StripPlan, board: Board) -> Iterator[Finding]:
    config, timing = strip.config, strip.timing
    protocol = config.chip.protocol
    if not isinstance(protocol, OneWire):
        yield Finding("timing", "ok", f"clocked at {timing.clock_hz / 1e6:.3f} MHz")
        return
    summary = f"{timing.encoding} bits at {timing.clock_hz / 1e6:.3f} MHz"
    if config.on_pio:
        summary = "PIO's fixed timing"
    if timing.broken:
        cause = f"{summary} is outside the datasheet: {'; '.join(map(str, timing.broken))}"
        keys = ("clock_hz", "one_bit", "encoding")
        chosen = " and ".join(key for key in keys if getattr(config, key) not in (None, "auto"))
        fix = f"Remove {chosen} to have it planned" if chosen else "Reset core_freq"
        if config.on_pio:
            fix = "If it flickers, move it to an SPI bus, such as pin = 10"
        yield Finding("timing", "warning", cause, fix)
    elif board.is_foreign:
        cause = f"{summary} is asked for, but what this board makes of it is unknown"
        yield Finding("timing", "warning", cause, "Measure it with `lightd doctor --loopback`")
    elif timing.encoding == 3:
        cause = f"{summary} is legal, but leaves no margin: T0H is at the datasheet's limit"
        four = one_wire_timing(config, board, 4)
        if config.encoding == 3:
            yield Finding("timing", "warning", cause, "If it flickers, remove `encoding`")
        elif too_long_for_dma(four, config, board):
            yield Finding("timing", "warning", cause, "If it flickers, split it over two buses")
        else:
            fix = f"4 bits need a larger buffer. {bufsiz_fix(four.bufsiz, board)}"
            yield Finding("bufsiz", "warning", cause, fix, bufsiz=four.bufsiz)
    elif drifted := "; ".join(str(it) for it in timing.idle_pulses if not it.legal):
        cause = f"{summary} is within the datasheet, except that while the core idles {drifted}"
        if timing.suits_any_clock:
            yield Finding("timing", "ok", cause)
        else:
            yield Finding("timing", "warning", cause, "Remove `encoding` to have it planned")
    else:
        unknown = "" if board.family else ", if the board gives that clock"
        yield Finding("timing", "ok", f"{summary} is within the datasheet{unknown}")
    if config.reset_us and config.reset_us < protocol.reset_us and protocol.reset_us > 100:
        cause = f"a {config.chip.name} may need a reset of {protocol.reset_us} µs"
        yield Finding("timing", "warning", cause, "Remove reset_us")


def _dma(config: StripConfig, board: Board) -> Iterator[Finding]:
    if config.on_pio or isinstance(config.chip.protocol, Clocked) or board.has_dma(config.bus):
        return
    bus, harm = f"SPI{config.bus}", "a busy moment can pause a frame and latch the strip early"
    move = 'Put it on "/dev/spidev0.0". The other buses suit clocked strips such as the SK9822'
    if board.is_aux_bus(config.bus) and not config.chip.clocked:
        cause = (
            f"{bus} has no DMA on this Pi and pauses after every third byte, so it cannot drive "
            "a one-wire strip: those who tried got white"
        )
        yield Finding("dma", "error", cause, move)
    elif board.is_bcm_spi and config.bus != 0:
        yield Finding("dma", "warning", f"{bus} has no DMA on this Pi, so {harm}", move)
    else:
        fix = "Free a channel: switch off sound, or a bus that nothing uses, and reboot"
        yield Finding("dma", "warning", f"{bus} got no DMA channel at boot, so {harm}", fix)


def _settings(strip: StripPlan) -> Iterator[Finding]:
    config, worst_ma = strip.config, PowerModel(strip.config).worst_ma
    if config.max_ma is None and worst_ma > UNLIMITED_MA:
        cause = f"no current limit, and at full light it draws about {worst_ma / 1000:.1f} A"
        yield Finding("current", "warning", cause, "Set max_ma to what its supply and wires carry")
    if config.dither and strip.max_fps < FLICKER_FREE_FPS:
        yield Finding(
            "dither",
            "warning",
            f"dither will flicker at {strip.max_fps:.0f} frames a second; it needs "
            f"{FLICKER_FREE_FPS}",
            "Set dither = false, or use a shorter strip or a higher max_fps",
        )
    if (config.max_fps or 0) > MAX_FPS:
        yield Finding("config", "warning", f"max_fps is held to {MAX_FPS}", "Lower or remove it")
