"""Draws waveform.svg: bits from the real encoder, over the windows that their edges must hit.

Run it after a change to the timing: python docs/pictures/waveform.py
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lightd.config.load import parse_config
from lightd.devices.board import Board
from lightd.devices.families import PI4
from lightd.wire.encode import Levels, make_encoder
from lightd.wire.timing import Timing, plan_timing

ROWS = [("sk6812-rgbw", 4), ("sk6812-rgbw", 3), ("ws2812b", 4), ("ws2814", 4)]
SPAN_NS = 1800
LEFT, PLOT, GAP, TOP, ROW, HIGH = 135, 330, 30, 62, 76, 38  # in pixels
WIDTH, HEIGHT = LEFT + 2 * (PLOT + GAP), TOP + len(ROWS) * ROW + 22
FALL, RISE = "#f6c88f", "#b5dcf0"


def encoded(chip: str, bits: int) -> tuple[list[tuple[str, str]], Timing]:
    """The SPI bits that are high and then low in a zero and in a one, and their timing."""
    text = f'[strips.a]\nchip = "{chip}"\npixels = 1\nencoding = {bits}'
    strip = parse_config(text.encode(), "").strips["a"]
    timing = plan_timing(strip, Board(family=PI4))
    encoder = make_encoder(strip, timing)
    encoder.encode(Levels(np.full((len(strip.chip.dies), 1), 0b0100_0000, np.uint8)))
    line = "".join(f"{byte:08b}" for byte in encoder.frame)
    return re.findall("(1+)(0+)", line)[:2], timing


def label(x: float, y: float, words: str, anchor: str = "middle", weight: str = "normal") -> str:
    place = f'x="{x:.1f}" y="{y}" text-anchor="{anchor}"'
    return f'<text {place} font-weight="{weight}">{words}</text>'


def box(x: float, y: float, width: float, height: float, color: str) -> str:
    return f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" fill="{color}"/>'


def place(bit: int, ns: float) -> float:
    return LEFT + bit * (PLOT + GAP) + PLOT * min(ns, SPAN_NS) / SPAN_NS


def pulse(bit: int, high: str, low: str, timing: Timing, top: int) -> Iterator[str]:
    high_ns, low_ns = (len(ticks) * 1e9 / timing.clock_hz for ticks in (high, low))
    bounds = {it.name: (it.least_ns, it.most_ns) for it in timing.pulses}
    least, most = (high_ns + ns for ns in bounds[f"T{bit}L"])
    shortest, longest = bounds.get("period", (least, most))
    windows = [(FALL, *bounds[f"T{bit}H"]), (RISE, max(least, shortest), min(most, longest))]
    for color, begin_ns, end_ns in windows:
        begin = place(bit, begin_ns)
        yield box(begin, top - 5, place(bit, end_ns) - begin, HIGH + 10, color)
    start, fall, rise = (place(bit, ns) for ns in (0, high_ns, high_ns + low_ns))
    path = f"M{start - 8} {top + HIGH}h8V{top}H{fall:.1f}v{HIGH}H{rise:.1f}V{top}h8"
    yield f'<path d="{path}" fill="none" stroke="#222" stroke-width="2"/>'
    yield label((start + fall) / 2, top + 23, f"{high_ns:.0f}")
    yield label((fall + rise) / 2, top + 23, f"{low_ns:.0f}")


def parts() -> Iterator[str]:
    yield box(0, 0, WIDTH, HEIGHT, "#fff")
    for bit, (color, edge) in enumerate(((FALL, "fall"), (RISE, "rise again"))):
        yield box(LEFT + 200 * bit, 9, 22, 13, color)
        yield label(LEFT + 200 * bit + 28, 20, f"where the line may {edge}", "start")
        yield label(place(bit, 0), TOP - 14, ("a zero", "a one")[bit], "start", "bold")
        for ns in range(0, SPAN_NS, 500):
            yield box(place(bit, ns), HEIGHT - 38, 1, 6, "#222")
            yield label(place(bit, ns), HEIGHT - 18, f"{ns} ns")
    for row, (chip, bits) in enumerate(ROWS):
        (pulses, timing), top = encoded(chip, bits), TOP + row * ROW
        yield label(10, top + 8, chip, "start", "bold")
        yield label(10, top + 24, ", ".join("".join(it) for it in pulses), "start")
        yield label(10, top + 40, f"{timing.clock_hz / 1e6:.3f} MHz", "start")
        for bit, (high, low) in enumerate(pulses):
            yield from pulse(bit, high, low, timing, top)


def picture() -> str:
    size = f'width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} style="font: 13px sans-serif">'
    return "\n".join([head, *parts(), "</svg>\n"])


if __name__ == "__main__":
    Path(__file__).with_suffix(".svg").write_text(picture())
