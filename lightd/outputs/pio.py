"""This output drives a strip on any pin of a Pi 5, through the kernel's ws2812-pio driver.

The driver takes one frame for each `open`, returns at once, and adds no reset to speak of. So this
output waits for the wire and the reset itself.
"""

import fcntl
import os
import time

from lightd.devices import pio
from lightd.devices.board import Board
from lightd.devices.spi import cannot_open
from lightd.outputs.output import OnStart, Output
from lightd.plan import StripPlan, pio_overlay

# A single byte sets the driver's brightness, which outlives whoever set it. At 0 it has no gamma.
_PASS_LEVELS_THROUGH = b"\0"


class PioOutput(Output):
    def __init__(self, plan: StripPlan, board: Board) -> None:
        # The first holds the lock. The second is the last frame's, which stays open until the next
        # needs its place: clients could otherwise use up all descriptors.
        self._held: list[int] = []
        super().__init__(plan, board)

    def follow(self, plan: StripPlan, board: Board) -> None:
        super().follow(plan, board)
        self._path = ""  # until its node has been found

    def vet(self, plan: StripPlan, board: Board) -> None:
        if pio_overlay(plan.config) != pio_overlay(self.plan.config):
            pio.find_node(pio_overlay(plan.config), board)

    def reopen(self) -> None:
        self.close()
        wanted, timing = pio_overlay(self.plan.config), self.plan.timing
        path, overlay = pio.find_node(wanted, self.board)
        try:
            self._held.append(os.open(path, os.O_WRONLY))
            fcntl.flock(self._held[0], fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._write_once(path, _PASS_LEVELS_THROUGH)
        except OSError as error:
            self.close()
            raise cannot_open(path, error) from None
        # The driver always sends its whole length, and would wait 50 ms for the rest of it.
        self._path, self._frame_bytes = path, 4 * overlay.pixels
        self._busy_s = timing.wire_s * overlay.pixels / wanted.pixels + timing.pause_s

    def write(self, wire: bytes, on_start: OnStart) -> float:
        if not self._path:
            self.reopen()
        if on_start:
            on_start()
        began = time.monotonic()
        self._write_once(self._path, wire.ljust(self._frame_bytes, b"\0"))
        time.sleep(self._busy_s)
        return began

    def close(self) -> None:
        self._path = ""
        while self._held:
            os.close(self._held.pop())

    def _write_once(self, path: str, data: bytes) -> None:
        while len(self._held) > 1:
            os.close(self._held.pop())
        descriptor = os.open(path, os.O_WRONLY)
        self._held.append(descriptor)
        os.write(descriptor, data)
