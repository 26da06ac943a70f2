"""`lightd test`: patterns for setting a strip up."""

import contextlib
import itertools
import math
import time
from argparse import Namespace
from collections.abc import Iterator
from typing import NamedTuple

from lightd.cli.borrow import GROUP_DIES, borrow
from lightd.cli.drawing import is_terminal
from lightd.cli.targets import Shape, Targets
from lightd.client import Client

UNATTENDED_S = 5
_MODERATE = 64  # a quarter of full current, so that a weak supply can show it
_RAMP_TOP = 32


class Step(NamedTuple):
    caption: str
    levels: bytes
    seconds: float


def _alone(die: int, dies: list[str], level: int) -> bytes:
    return bytes(level * (index == die) for index in range(len(dies)))


def _dies(shape: Shape, dies: list[str]) -> Iterator[Step]:
    for index, name in enumerate(dies):
        levels = shape.pixels * _alone(index, dies, _MODERATE)
        yield Step(f"every pixel should be {name}", levels, 1.2)


def _ruler(shape: Shape, dies: list[str]) -> Iterator[Step]:
    plain, ten, fifty = (min(index, len(dies) - 1) for index in (2, 1, 0))
    marks = {50: _alone(fifty, dies, 255), 10: _alone(ten, dies, 96), 1: _alone(plain, dies, 12)}
    numbers = range(1, shape.pixels + 1)
    levels = (next(mark for every, mark in marks.items() if n % every == 0) for n in numbers)
    caption = f"every 10th pixel is bright {dies[ten]}, and every 50th brighter {dies[fifty]}"
    yield Step(caption, b"".join(levels), 1)


def _chase(shape: Shape, dies: list[str]) -> Iterator[Step]:
    pixels, dark, lit = shape.pixels, bytes(len(dies)), b"\xff" * len(dies)
    for at in range(pixels):
        levels = dark * at + lit + dark * (pixels - at - 1)
        yield Step("one pixel runs from the first to the last", levels, min(0.2, 3 / pixels))


def _ramp(shape: Shape, dies: list[str]) -> Iterator[Step]:
    levels = (round(_RAMP_TOP * at / max(1, shape.pixels - 1)) for at in range(shape.pixels))
    caption = f"levels rise from 0 at the first pixel to {_RAMP_TOP} of 255 at the last"
    yield Step(caption, b"".join(bytes([level]) * len(dies) for level in levels), 1)


def _white(shape: Shape, dies: list[str]) -> Iterator[Step]:
    caption = "every die is at full, within max_ma; a far end that yellows needs more power"
    yield Step(caption, b"\xff" * (shape.pixels * len(dies)), 1)


def _corners(shape: Shape, dies: list[str]) -> Iterator[Step]:
    """The corners show a mirrored or turned picture; the edges a wrong width, wiring or turn."""
    width, last, colored = shape.width or shape.pixels, shape.pixels - 1, dies[0] == "red"

    def color(level: int, *lit: int) -> bytes:
        return bytes(level * (die in lit or not colored) for die in range(len(dies)))

    if width == shape.pixels:
        marks = {last: color(_MODERATE, 1), 0: color(255, 0)}
        caption = "red, and the last green" if colored else "bright, and the last dimmer"
        caption = f"the first pixel is {caption}; a matrix needs a segment with a width"
    else:
        marks = dict.fromkeys(range(0, last, width), color(8, 2))
        marks |= dict.fromkeys(range(width), color(32, 0))
        marks |= {width - 1: color(255, 1), last - width + 1: color(255, 2)}
        marks |= {last: color(255, 0, 1, 2), 0: color(255, 0)}
        caption = (
            "top left is red, top right green, bottom left blue and bottom right white; an "
            "unbroken dim red line runs along the top, and a dim blue one down the left"
            if colored
            else "the corners are bright; an unbroken dim line runs along the top, and a dimmer "
            "one down the left"
        )
        caption += ". If not, run `lightd identify --panel`"
    yield Step(caption, b"".join(marks.get(at, color(0)) for at in range(shape.pixels)), 1)


_PATTERNS = {
    "dies": _dies,
    "ruler": _ruler,
    "chase": _chase,
    "ramp": _ramp,
    "corners": _corners,
    "white": _white,
}


def test(arguments: Namespace) -> None:
    seconds = arguments.seconds
    if seconds is None:
        seconds = math.inf if is_terminal() else UNATTENDED_S
    with Client(arguments.socket) as lights:
        shape = Targets(lights.status()).shape(arguments.target)
        pattern, dies = _PATTERNS[arguments.pattern], shape.dies or GROUP_DIES
        steps = itertools.chain.from_iterable(pattern(shape, dies) for _ in itertools.count())
        if seconds == math.inf:
            print("Ctrl-C ends the test.")
        with contextlib.suppress(KeyboardInterrupt):
            show = borrow(lights, shape, "lightd-test")
            end, caption = time.monotonic() + seconds, ""
            for step in steps:
                if step.caption != caption:
                    print(f"{shape.name}: {(caption := step.caption)}", flush=True)
                until = min(end, time.monotonic() + step.seconds)
                show(step.levels)
                time.sleep(max(0, until - time.monotonic()))
                if time.monotonic() >= end:
                    return
