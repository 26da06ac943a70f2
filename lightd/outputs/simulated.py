"""These models stand in for a wire and a pin. The strip's side of the model is `wire.decode`."""

import time

from lightd.devices.board import Board
from lightd.outputs.output import OnStart, Output

UNLIMITED_BUFSIZ = 1 << 24  # off a Pi there is no kernel buffer to fit


class SimulatedOutput(Output):
    """Takes as long as the wire would."""

    def write(self, wire: bytes, on_start: OnStart) -> float:
        if on_start:
            on_start()
        began = time.monotonic()
        time.sleep(self.plan.timing.period_s)
        return began


class SimulatedPin:
    def __init__(self, pin: int, high: bool, board: Board) -> None:
        self.high = high

    def set(self, high: bool) -> None:
        self.high = high

    def close(self) -> None:
        """A model has nothing to close."""
