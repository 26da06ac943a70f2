"""Chooses a strip's encoding and clock, and holds each pulse against the datasheet."""

import math
from typing import NamedTuple

from lightd.chips import Clocked, OneWire
from lightd.config.models import StripConfig
from lightd.devices.board import DMA_MAX_BYTES, DMA_MIN_BYTES, STOCK_BUFSIZ, Board
from lightd.devices.spi import usable_bytes

MAX_FPS = 400
AUTO_CLOCK_HZ = {4: 3_200_000, 3: 2_500_000}
CLOCKED_DEFAULT_HZ = 4_000_000  # a 720-pixel chain was reported clean here, and corrupt at 5 MHz


class Pulse(NamedTuple):
    name: str
    ns: float
    least_ns: int
    most_ns: int

    @property
    def legal(self) -> bool:
        return self.least_ns <= round(self.ns, 2) <= self.most_ns

    def __str__(self) -> str:
        return f"{self.name} is {self.ns:.0f} ns, outside {self.least_ns}-{self.most_ns} ns"


class Timing(NamedTuple):
    request_hz: int
    clock_hz: float  # after the board's divider
    frame_bytes: int
    patterns: tuple[str, str] | None = None  # one-wire: the SPI bits for a zero and for a one
    gap_bytes: int = 0  # one-wire: zeros before the data, and at least as many after it
    pulses: tuple[Pulse, ...] = ()

    @property
    def encoding(self) -> int | None:
        return len(self.patterns[0]) if self.patterns else None

    @property
    def wire_s(self) -> float:
        return 8 * self.frame_bytes / self.clock_hz

    @property
    def broken(self) -> list[Pulse]:
        return [pulse for pulse in self.pulses if not pulse.legal]

    @property
    def bufsiz(self) -> int:
        """The smallest whole number of pages that holds the frame."""
        return math.ceil(self.frame_bytes / STOCK_BUFSIZ) * STOCK_BUFSIZ


class NoFitError(Exception):
    """The strip cannot run on this board. `bufsiz` is the buffer that would cure it, if any."""

    def __init__(self, key: str, cause: str, bufsiz: int | None = None) -> None:
        super().__init__(cause)
        self.key, self.bufsiz = key, bufsiz


def plan_timing(strip: StripConfig, board: Board) -> Timing:
    protocol = strip.chip.protocol
    if isinstance(protocol, Clocked):
        request_hz = strip.clock_hz or CLOCKED_DEFAULT_HZ
        # Data lags half a clock a pixel, and an SK9822 latches only after 32 more zero bits.
        closing = 4 + math.ceil(strip.wire_pixels / 16)
        size = 4 + 4 * strip.wire_pixels + 4 * ends_with_ones(strip) + closing
        return Timing(request_hz, board.real_clock_hz(request_hz), size)

    options = _one_wire_options(strip, protocol, board)
    sendable = [option for option in options if not too_long_for_dma(option, strip, board)]
    for option in sendable:
        if option.frame_bytes <= usable_bytes(board.bufsiz):
            return option
    if not sendable:
        raise NoFitError(
            "pixels",
            f"found {strip.pixels}, a frame of {options[-1].frame_bytes} bytes; allowed: "
            f"{DMA_MAX_BYTES} bytes, the most that this Pi sends without a gap, whatever the "
            "buffer. Split the strip over two buses",
        )
    raise NoFitError(
        "pixels",
        f"found {strip.pixels}, a frame of {sendable[0].frame_bytes} bytes; allowed: what the "
        f"kernel's SPI buffer of {board.bufsiz} bytes holds, since a pause would latch the strip",
        sendable[0].bufsiz,
    )


def ends_with_ones(strip: StripConfig) -> bool:
    protocol = strip.chip.protocol
    return isinstance(protocol, Clocked) and (strip.end_frame or protocol.end_frame) == "ones"


def too_long_for_dma(timing: Timing, strip: StripConfig, board: Board) -> bool:
    return board.is_bcm_spi and board.has_dma(strip.bus) and timing.frame_bytes > DMA_MAX_BYTES


def one_wire_timing(strip: StripConfig, board: Board, bits: int) -> Timing:
    """The timing at 3 or 4 SPI bits a bit, with the pattern that breaks the fewest bounds."""
    protocol = strip.chip.protocol
    assert isinstance(protocol, OneWire)
    request_hz = strip.clock_hz or AUTO_CLOCK_HZ[bits]
    clock_hz = board.real_clock_hz(request_hz)
    # Counted at the requested clock, which the real one never exceeds on any board.
    gap_bytes = int((strip.reset_us or protocol.reset_us) * request_hz / 8e6) + 1
    size = max(DMA_MIN_BYTES, strip.wire_pixels * len(strip.chip.order) * bits + 2 * gap_bytes)
    zero = "1".ljust(bits, "0")

    def timing(one: str) -> Timing:
        high = one.count("1")
        ticks = {"T0H": 1, "T0L": bits - 1, "T1H": high, "T1L": bits - high, "period": bits}
        pulses = tuple(
            Pulse(name, count * 1e9 / clock_hz, *protocol.bounds_ns[name])
            for name, count in ticks.items()
        )
        return Timing(request_hz, clock_hz, size, (zero, one), gap_bytes, pulses)

    ones = protocol.four_bit_ones if bits == 4 else ("110",)
    return min(map(timing, ones), key=lambda option: len(option.broken))


def _one_wire_options(strip: StripConfig, protocol: OneWire, board: Board) -> list[Timing]:
    """The timings that the config allows, best first."""
    four, three = one_wire_timing(strip, board, 4), one_wire_timing(strip, board, 3)
    has_dma = board.has_dma(strip.bus)
    if strip.encoding == 3:
        if not has_dma:
            why = f"SPI{strip.bus} has no DMA, so it pauses after each byte, inside 3-bit patterns"
        elif three.broken and not strip.clock_hz:
            why = f"on a {strip.chip.name} here, {three.broken[0]}"
        else:
            return [three]
        raise NoFitError("encoding", f'found 3; allowed: 4 or "auto", because {why}')
    no_worse = {pulse.name for pulse in three.broken} <= {pulse.name for pulse in four.broken}
    may_use_three = strip.encoding == "auto" and has_dma and "1100" in protocol.four_bit_ones
    return [four, three] if may_use_three and no_worse else [four]
