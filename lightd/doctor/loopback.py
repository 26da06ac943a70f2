"""This module tests a bus through a wire from its MOSI to its MISO, in place of the strip.

It sends the strip's own frames, first from an idle Pi and then with every core busy. What comes
back shows whether the pin works, and how long that takes shows the clock and any pauses.
"""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lightd.arrays import Bytes
from lightd.devices.board import Board
from lightd.devices.header import pin_words
from lightd.doctor.clock import slow_clock_fix
from lightd.doctor.finding import Finding
from lightd.doctor.measure import SETTLE_S, Tap, Trip, slow_ratio
from lightd.plan import StripPlan
from lightd.wire.encode import Levels, make_encoder

BURSTS, TRIPS_A_BURST = 5, 8
STEADY_RATIO = 1.1  # an idle clock after each byte makes 1.125, and starting a transfer about 1.01
_LIT_PIXELS, _MOST_LEVEL = 8, 63  # little enough for any supply, should the strip still be there
# It ends by itself, in case nobody is left to end it.
_SPIN = "import time\nprint(flush=True)\nend = time.time() + 30\nwhile time.time() < end: pass"


class Trial(NamedTuple):
    """What one state of the Pi gave."""

    name: str
    bursts: list[list[Trip]]
    sent: Bytes

    @property
    def trips(self) -> list[Trip]:
        return [trip for burst in self.bursts for trip in burst]

    @property
    def quickest(self) -> float:
        return min(trip.ratio for trip in self.trips)

    @property
    def slowest_clock(self) -> float:
        """Each burst's quickest trip gives the clock at that moment."""
        return max(self.quickest, *(min(it.own_ratio for it in burst) for burst in self.bursts))

    @property
    def wrong(self) -> int:
        return sum(not np.array_equal(trip.received, self.sent) for trip in self.trips)

    @property
    def late(self) -> int:
        """Trips that took clearly longer than the clock and the wait for a CPU account for."""
        return sum(
            trip.own_ratio > STEADY_RATIO * min(it.ratio for it in burst)
            for burst in self.bursts
            for trip in burst
        )

    def __str__(self) -> str:
        return (
            f"{self.name}: {len(self.trips)} transfers of {len(self.sent)} bytes, "
            f"{self.wrong} wrong, {self.late} late; "
            f"{self.quickest:.2f} to {self.slowest_clock:.2f} times the planned time"
        )


def run_phases(tap: Tap, strip: StripPlan) -> tuple[Trial, Trial]:
    """Idle, then busy. Raises OSError."""
    sent = tap.long_enough(_frame(strip))

    def bursts() -> list[list[Trip]]:
        done = []
        for _ in range(BURSTS):
            time.sleep(SETTLE_S)
            done.append([tap.send(sent) for _ in range(TRIPS_A_BURST)])
        return done

    idle = Trial("idle", bursts(), sent)
    with _every_core_busy():
        return idle, Trial("busy", bursts(), sent)


def judge(idle: Trial, busy: Trial, strip: StripPlan, board: Board) -> list[Finding]:
    return [_signal(idle, busy, strip, board), _pace(idle, busy, strip, board)]


def jumper(strip: StripPlan, board: Board) -> str:
    """The two pins to join, in words."""
    if pins := board.pins(strip.config.bus):
        return f"{pin_words(pins.mosi)} to {pin_words(pins.miso)}"
    return f"MOSI to MISO of SPI{strip.config.bus}"


def _signal(idle: Trial, busy: Trial, strip: StripPlan, board: Board) -> Finding:
    trips, wrong = idle.trips + busy.trips, idle.wrong + busy.wrong
    if not wrong:
        return Finding("signal", "ok", "every bit came back as it was sent")
    for level, byte in (("low", 0), ("high", 255)):
        if all((trip.received == byte).all() for trip in trips):
            return Finding(
                "signal",
                "error",
                f"nothing came back: MISO stayed {level}",
                f"Check that the wire joins {jumper(strip, board)}. If the strip was on another "
                "pin, the config names the wrong bus: set `pin`. If the wire is right, the pin is "
                "dead, or an overlay or another program has taken it",
            )
    return Finding(
        "signal",
        "error",
        f"{wrong} of {len(trips)} transfers came back changed",
        "Use a short wire that sits firmly, and unplug all else from both pins",
    )


def _pace(idle: Trial, busy: Trial, strip: StripPlan, board: Board) -> Finding:
    slowest, limit = max(idle.slowest_clock, busy.slowest_clock), slow_ratio(strip, board)
    quickest = min(idle.quickest, busy.quickest)
    if strip.config.chip.clocked:
        return Finding("clock", "ok", "a clocked strip does not depend on the clock's rate")
    if slowest > limit:
        cause = f"the clock is slow: transfers take {quickest:.1f} times as long as planned"
        if slowest > STEADY_RATIO * quickest:
            cause = f"the clock moves: transfers take {quickest:.1f} to {slowest:.1f} times as long"
            cause += " as planned"
        return Finding("clock", "error", cause, slow_clock_fix(board))
    # The pattern of 6 bits is meant for a slow clock, which looks like a steady pause.
    is_stretched = quickest > STEADY_RATIO and not strip.timing.suits_any_clock
    if is_stretched or any(it.late > len(it.trips) / 2 for it in (idle, busy)):
        cause = "the bus pauses inside frames: their times are uneven"
        if is_stretched:
            cause = f"the bus pauses inside frames, or runs slow: {quickest:.2f} times the plan"
        fix = "Use a bus that has DMA (`lightd doctor` says), or a clocked strip"
        return Finding("clock", "error", cause, fix)
    return Finding("clock", "ok", "the clock suits the strip, idle and busy")


def _frame(strip: StripPlan) -> Bytes:
    config = strip.config
    dies = np.zeros((len(config.chip.dies), config.pixels), np.uint8)
    lit = dies[:, :_LIT_PIXELS]
    lit[:] = np.random.default_rng(0).integers(0, _MOST_LEVEL, lit.shape, endpoint=True)
    encoder = make_encoder(config, strip.timing)
    encoder.encode(Levels(dies))
    return encoder.frame


@contextlib.contextmanager
def _every_core_busy() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for _ in os.sched_getaffinity(0):
            command, pipe = [sys.executable, "-Ic", _SPIN], subprocess.PIPE
            spinner = stack.enter_context(subprocess.Popen(command, stdout=pipe, stderr=pipe))
            stack.callback(spinner.kill)
            assert spinner.stdout
            spinner.stdout.readline()
        yield
