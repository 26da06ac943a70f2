"""`lightd test`: patterns for setting a strip up."""

import contextlib
import itertools
import math
import time
from argparse import Namespace
from collections.abc import Iterator
from typing import NamedTuple

from lightd.cli.borrow import borrow
from lightd.cli.drawing import is_terminal
from lightd.cli.targets import find_shape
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


def _dies(pixels: int, dies: list[str]) -> Iterator[Step]:
    for index, name in enumerate(dies):
        yield Step(f"every pixel should be {name}", pixels * _alone(index, dies, _MODERATE), 1.2)


def _ruler(pixels: int, dies: list[str]) -> Iterator[Step]:
    plain, ten, fifty = (min(index, len(dies) - 1) for index in (2, 1, 0))
    marks = {50: _alone(fifty, dies, 255), 10: _alone(ten, dies, 96), 1: _alone(plain, dies, 12)}
    levels = (next(m for every, m in marks.items() if n % every == 0) for n in range(1, pixels + 1))
    caption = f"every 10th pixel is bright {dies[ten]}, and every 50th brighter {dies[fifty]}"
    yield Step(caption, b"".join(levels), 1)


def _chase(pixels: int, dies: list[str]) -> Iterator[Step]:
    dark, lit = bytes(len(dies)), b"\xff" * len(dies)
    for at in range(pixels):
        levels = dark * at + lit + dark * (pixels - at - 1)
        yield Step("one pixel runs from the first to the last", levels, min(0.2, 3 / pixels))


def _ramp(pixels: int, dies: list[str]) -> Iterator[Step]:
    levels = (round(_RAMP_TOP * at / max(1, pixels - 1)) for at in range(pixels))
    caption = f"levels rise from 0 at the first pixel to {_RAMP_TOP} of 255 at the last"
    yield Step(caption, b"".join(bytes([level]) * len(dies) for level in levels), 1)


def _white(pixels: int, dies: list[str]) -> Iterator[Step]:
    caption = "every die is at full, within max_ma; a far end that yellows needs more power"
    yield Step(caption, b"\xff" * (pixels * len(dies)), 1)


_PATTERNS = {"dies": _dies, "ruler": _ruler, "chase": _chase, "ramp": _ramp, "white": _white}


def test(arguments: Namespace) -> None:
    seconds = arguments.seconds
    if seconds is None:
        seconds = math.inf if is_terminal() else UNATTENDED_S
    with Client(arguments.socket) as lights:
        shape = find_shape(lights.status(), arguments.target)
        pattern, dies = _PATTERNS[arguments.pattern], shape.strip["dies"]
        steps = itertools.chain.from_iterable(
            pattern(shape.pixels, dies) for _ in itertools.count()
        )
        if seconds == math.inf:
            print("Ctrl-C ends the test.")
        with contextlib.suppress(KeyboardInterrupt), borrow(lights, shape, "lightd-test") as show:
            end, caption = time.monotonic() + seconds, ""
            for step in steps:
                if step.caption != caption:
                    print(f"{shape.name}: {(caption := step.caption)}", flush=True)
                until = min(end, time.monotonic() + step.seconds)
                show(step.levels)
                time.sleep(max(0, until - time.monotonic()))
                if time.monotonic() >= end:
                    return
