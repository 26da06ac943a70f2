"""This module chooses a strip's encoding and clock, and checks each pulse by the datasheet."""

import math
from typing import NamedTuple

from lightd.chips import Clocked, Latched, OneWire
from lightd.config.models import StripConfig
from lightd.devices.board import DMA_MAX_BYTES, DMA_MIN_BYTES, STOCK_BUFSIZ, Board
from lightd.devices.spi import usable_bytes

MAX_FPS = 400
# For each encoding, the clocks to try. Some dividers make 3.2 MHz too slow for a WS2812.
AUTO_CLOCKS_HZ = {4: (3_200_000, 3_250_000), 3: (2_500_000,), 6: (4_762_000,)}
# No 6-bit clock fits an SK6812 all the way from 400 down to 250 MHz: T1H ends at 1008 ns of 1000.
DRIFT_ALLOWANCE_NS = 8
PIO_BIT_HZ = 800_000
PIO_PULSES_NS = {"T0H": 375, "T0L": 875, "T1H": 875, "T1L": 375, "period": 1250}
LATCHED_DEFAULT_HZ = 1_000_000  # a WS2801 takes 25 MHz, but the wires between its pixels do not
CLOCKED_DEFAULT_HZ = 4_000_000  # a 720-pixel chain was reported clean here, and corrupt at 5 MHz


class Pulse(NamedTuple):
    name: str
    ns: float
    least_ns: int
    most_ns: int

    @property
    def legal(self) -> bool:
        return not self.outside_ns

    @property
    def outside_ns(self) -> float:
        return max(0, self.least_ns - round(self.ns, 2), round(self.ns, 2) - self.most_ns)

    def __str__(self) -> str:
        return f"{self.name} is {self.ns:.0f} ns, outside {self.least_ns}-{self.most_ns} ns"


class Timing(NamedTuple):
    request_hz: int
    clock_hz: float  # after the board's divider
    frame_bytes: int
    patterns: tuple[str, str] | None = None  # one-wire: the SPI bits for a zero and for a one
    gap_bytes: int = 0  # one-wire: zeros before the data, and at least as many after it
    pulses: tuple[Pulse, ...] = ()
    split: bool = False  # whether a frame may go out in several transfers
    pause_s: float = 0.0  # how long the bus must rest after a frame
    idle_pulses: tuple[Pulse, ...] = ()  # 6 bits: the same pulses once the core clock has dropped
    wire_bits: int = 0  # PIO: it sends fewer bits than it is given, if a pixel has three dies

    @property
    def encoding(self) -> int | None:
        return len(self.patterns[0]) if self.patterns else None

    @property
    def wire_s(self) -> float:
        return (self.wire_bits or 8 * self.frame_bytes) / self.clock_hz

    @property
    def period_s(self) -> float:
        return self.wire_s + self.pause_s

    @property
    def broken(self) -> list[Pulse]:
        return [pulse for pulse in self.pulses if not pulse.legal]

    @property
    def suits_any_clock(self) -> bool:
        """Whether the strip reads it right wherever the core clock goes by itself."""
        pulses = (*self.pulses, *self.idle_pulses)
        return bool(self.idle_pulses) and all(it.outside_ns <= DRIFT_ALLOWANCE_NS for it in pulses)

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
    if strip.on_pio:
        return _pio_timing(strip, board)
    if isinstance(protocol, Clocked):
        request_hz = strip.clock_hz or CLOCKED_DEFAULT_HZ
        # Data lags half a clock a pixel, and an SK9822 latches only after 32 more zero bits.
        closing = 4 + math.ceil(strip.wire_pixels / 16)
        size = 4 + 4 * strip.wire_pixels + 4 * ends_with_ones(strip) + closing
        return Timing(request_hz, board.real_clock_hz(request_hz), size, split=True)
    if isinstance(protocol, Latched):
        request_hz = strip.clock_hz or LATCHED_DEFAULT_HZ
        clock_hz, size = board.real_clock_hz(request_hz), 3 * strip.wire_pixels
        pause_s = max(strip.reset_us or 0, protocol.reset_us) / 1e6
        return _in_one_transfer([Timing(request_hz, clock_hz, size, pause_s=pause_s)], strip, board)
    return _in_one_transfer(_one_wire_options(strip, protocol, board), strip, board)


def _pio_timing(strip: StripConfig, board: Board) -> Timing:
    """The driver's pulses are fixed, and it adds no reset, so the bus rests after each frame."""
    protocol, slots, found = strip.chip.protocol, len(strip.wire_order), f"found {strip.pin}"
    if board.is_foreign:
        raise NoFitError(
            "pin",
            f"{found}, but lightd knows only a Raspberry Pi's pins; name this board's SPI bus in "
            'its place, such as device = "/dev/spidev0.0"',
        )
    if board.is_bcm_spi:
        raise NoFitError(
            "pin",
            f"{found}, but only a Pi 5 can drive a strip on any pin; allowed on this Pi: 10, the "
            "data pin of SPI0. Move the data wire to GPIO10 (header pin 19), or join that pin to "
            f"GPIO{strip.pin} with a jumper if a HAT needs it there, and write pin = 10. `pin` "
            "is a GPIO's number, not a place on the header",
        )
    if not isinstance(protocol, OneWire) or slots > 4:
        raise NoFitError(
            "pin",
            f"{found}, but PIO drives only one-wire chips with three or four dies; allowed for a "
            f"{strip.chip.name}: the data pin of an SPI bus, such as 10",
        )
    return Timing(
        PIO_BIT_HZ,
        PIO_BIT_HZ,
        frame_bytes=4 * strip.wire_pixels,
        pulses=tuple(Pulse(it, PIO_PULSES_NS[it], *ns) for it, ns in protocol.bounds_ns.items()),
        pause_s=(strip.reset_us or protocol.reset_us) / 1e6,
        wire_bits=8 * slots * strip.wire_pixels,
    )


def _in_one_transfer(options: list[Timing], strip: StripConfig, board: Board) -> Timing:
    """The first of these that the kernel can send without a pause."""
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
    """The timing at 3, 4 or 6 SPI bits a bit, with the clock and pattern that fit best."""
    protocol = strip.chip.protocol
    assert isinstance(protocol, OneWire)
    ones = {3: ("110",), 4: protocol.four_bit_ones, 6: ("111000",)}[bits]
    bounds_ns = protocol.bounds_ns
    if bits == 4 and strip.one_bit:
        if strip.one_bit not in ones:
            bounds_ns = protocol.revision_ns or bounds_ns
        ones = (strip.one_bit,)
    zero = "1".ljust(bits, "0")
    data_bytes = strip.wire_pixels * len(strip.chip.order) * bits

    def timing(request_hz: int, one: str) -> Timing:
        clock_hz, high = board.real_clock_hz(request_hz), one.count("1")
        # Counted at the requested clock, which the real one never exceeds on any board.
        gap_bytes = int((strip.reset_us or protocol.reset_us) * request_hz / 8e6) + 1
        size = max(DMA_MIN_BYTES, data_bytes + 2 * gap_bytes)
        ticks = {"T0H": 1, "T0L": bits - 1, "T1H": high, "T1L": bits - high, "period": bits}
        pulses = tuple(
            Pulse(name, ticks[name] * 1e9 / clock_hz, *bound) for name, bound in bounds_ns.items()
        )
        return Timing(request_hz, clock_hz, size, (zero, one), gap_bytes, pulses)

    clocks_hz = (strip.clock_hz,) if strip.clock_hz else AUTO_CLOCKS_HZ[bits]
    options = (timing(request_hz, one) for request_hz in clocks_hz for one in ones)
    return min(options, key=lambda option: len(option.broken))


def _six_bit_timing(strip: StripConfig, board: Board) -> Timing:
    """With its pulses at both ends of the core clock's range, if that clock moves."""
    timing, clock = one_wire_timing(strip, board, 6), board.clock
    if not clock or clock.held or clock.flaw:
        return timing
    stretch = clock.top_mhz / clock.idle_mhz
    idle_pulses = tuple(pulse._replace(ns=pulse.ns * stretch) for pulse in timing.pulses)
    return timing._replace(idle_pulses=idle_pulses)


def _one_wire_options(strip: StripConfig, protocol: OneWire, board: Board) -> list[Timing]:
    """The timings that the config allows, best first."""
    four, three = one_wire_timing(strip, board, 4), one_wire_timing(strip, board, 3)
    six, has_dma = _six_bit_timing(strip, board), board.has_dma(strip.bus)
    if (bits := strip.encoding) in (3, 6):
        if strip.one_bit:
            why = f'one_bit = "{strip.one_bit}" is a pattern of 4 bits'
        elif not has_dma:
            why = f"SPI{strip.bus} has no DMA, so it pauses after each byte, inside {bits}-bit "
            why += "patterns"
        elif bits == 3 and three.broken and not strip.clock_hz:
            why = f"on a {strip.chip.name} here, {three.broken[0]}"
        else:
            return [three if bits == 3 else six]
        raise NoFitError("encoding", f'found {bits}; allowed: 4 or "auto", because {why}')
    if strip.encoding == 4 or strip.one_bit or not has_dma:
        return [four]
    options = [six, four] if six.suits_any_clock and not strip.clock_hz else [four]
    no_worse = {pulse.name for pulse in three.broken} <= {pulse.name for pulse in four.broken}
    return [*options, three] if protocol.three_bits and no_worse else options
