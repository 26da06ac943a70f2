"""Stand-ins for a bus and a pin. The strip's side of the model is `lightd.wire.decode`."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lightd.devices.board import Board

UNLIMITED_BUFSIZ = 1 << 24  # off a Pi there is no kernel buffer to fit


class SimulatedBus:
    """Takes as long as the wire would."""

    def __init__(self, path: str, board: Board) -> None:
        self._board = board
        self._wire_s = 0.0

    def prepare(self, path: str, frame: NDArray[np.uint8], clock_hz: int, split: bool) -> None:
        self._wire_s = 8 * len(frame) / self._board.real_clock_hz(clock_hz)

    def send(self, on_start: Callable[[], None] | None = None) -> None:
        if on_start:
            on_start()
        time.sleep(self._wire_s)

    def reopen(self) -> None:
        """A model has nothing to open."""

    def close(self) -> None:
        """A model has nothing to close."""


class SimulatedPin:
    def __init__(self, pin: int, high: bool, board: Board) -> None:
        self.high = high

    def set(self, high: bool) -> None:
        self.high = high

    def close(self) -> None:
        """A model has nothing to close."""
