"""This module times transfers on a strip's SPI bus, which shows how fast its clock really runs.

Load can only lengthen a transfer, so the quickest of several is the clock's own figure.
"""

import fcntl
import os
import time
from typing import NamedTuple, Self

import numpy as np

from lightd.arrays import Bytes
from lightd.devices.board import DMA_MAX_BYTES, DMA_MIN_BYTES, Board
from lightd.devices.spi import MESSAGE, TRANSFER, usable_bytes
from lightd.files import read_text
from lightd.plan import StripPlan

TRANSFER_S = 0.01  # long beside the cost of starting one
SETTLE_S = 0.3  # a command's own start raises the core clock, and an idle Pi lowers it in this time
SLOW_RATIO = 1.25  # a zero's high pulse of 320 ns then passes the datasheets' 400
SLOW_RATIO_6_BITS = 1.85  # that pattern is made for a clock that runs 1.6 times slow
NO_DMA_RATIO = 9 / 8  # without DMA an idle clock follows each byte
_MOST_TRIES = 30


class Trip(NamedTuple):
    """One transfer."""

    received: Bytes
    ratio: float  # the time that it took, over the planned time
    own_ratio: float  # the same, without the time that this process waited for a CPU


class Tap:
    """A strip's bus, opened beside whoever else has it. The kernel keeps their transfers apart."""

    def __init__(self, strip: StripPlan, board: Board) -> None:
        self._timing = strip.timing
        self._most_bytes = usable_bytes(min(board.bufsiz, DMA_MAX_BYTES)) or board.bufsiz
        self.descriptor = os.open(strip.config.device, os.O_RDWR)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self.descriptor)

    def long_enough(self, frame: Bytes) -> Bytes:
        """The frame, repeated until its time on the wire can be measured, in one transfer."""
        wanted = max(DMA_MIN_BYTES, round(TRANSFER_S * self._timing.clock_hz / 8))
        if self._timing.split:
            return np.resize(frame, min(wanted, self._most_bytes))
        return np.tile(frame, max(1, min(wanted, self._most_bytes) // len(frame)))

    def send(self, data: Bytes) -> Trip:
        """Raises OSError."""
        received = np.zeros_like(data)
        places = (it.__array_interface__["data"][0] for it in (data, received))
        transfer = bytearray(TRANSFER.pack(*places, len(data), self._timing.request_hz, 0, 8))
        queued_before_s, began = queued_s(), time.monotonic()
        fcntl.ioctl(self.descriptor, MESSAGE, transfer)
        took_s = time.monotonic() - began
        planned_s = 8 * len(data) / self._timing.clock_hz
        own_s = took_s - (queued_s() - queued_before_s)
        return Trip(received, took_s / planned_s, own_s / planned_s)


def slow_ratio(strip: StripPlan, board: Board) -> float:
    """How many times its planned time a transfer may take before the strip misreads it."""
    ratio = SLOW_RATIO_6_BITS if strip.timing.suits_any_clock else SLOW_RATIO
    return ratio * (1 if board.has_dma(strip.config.bus) else NO_DMA_RATIO)


def idle_ratio(strip: StripPlan, board: Board) -> float:
    """How many times its planned time a transfer takes on an idle Pi. Raises OSError.

    It sends zero bytes, which to a one-wire strip are only a reset.
    """
    with Tap(strip, board) as tap:
        zeros, quickest = tap.long_enough(np.zeros(1, np.uint8)), float("inf")
        time.sleep(SETTLE_S)
        for _ in range(_MOST_TRIES):
            quickest = min(quickest, tap.send(zeros).ratio)
            if quickest <= slow_ratio(strip, board):
                break
    return quickest


def queued_s() -> float:
    """How long this thread has waited for a CPU so far."""
    fields = read_text("/proc/thread-self/schedstat").split()
    return int(fields[1]) / 1e9 if len(fields) > 1 else 0
