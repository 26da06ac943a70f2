"""A contact is a button's or a sensor's pin, with the bounces taken out."""

import asyncio
import logging
from collections.abc import Callable

from lightd.alarm import Alarm
from lightd.devices.gpio import Edge, InputPin
from lightd.errors import DeviceError

log = logging.getLogger(__name__)

SETTLE_S = 0.02  # longer than a switch bounces, and shorter than a finger taps


class Contact:
    """A level counts once it has lasted SETTLE_S.

    After an edge the pin is not read again until then, so no noise can keep the loop busy. Edges
    carry their own times, so a press that ended while the loop was busy still counts.
    """

    def __init__(self, place: str, on_change: Callable[[bool], None]) -> None:
        self.active = False
        self.error: str | None = None
        self._place, self._on_change = place, on_change
        self._loop, self._alarm = asyncio.get_running_loop(), Alarm(self._read)
        self._pin: InputPin | None = None
        self._last: Edge | None = None  # the one that has yet to last

    def open(self, pin: int, active_low: bool) -> None:
        """Does nothing if it is open. A pin that is active already is no change."""
        if self._pin:
            return
        try:
            self._pin, self.error = InputPin(pin, active_low), None
            self.active = self._pin.is_active()
            self._loop.add_reader(self._pin.fd, self._read)
        except DeviceError as error:
            self._fail(error)

    def close(self) -> None:
        self._alarm.cancel()
        if self._pin:
            self._loop.remove_reader(self._pin.fd)
            self._pin.close()
        self._pin = self._last = None

    def _read(self) -> None:
        assert self._pin
        try:
            level, edges = self._pin.is_active(), self._pin.edges()
        except DeviceError as error:
            self._fail(error)
            self._settle(False)
            return
        for edge in edges:
            if self._last and edge.at_s - self._last.at_s >= SETTLE_S:
                self._settle(self._last.active)
            self._last = edge
        if edges:
            self._loop.remove_reader(self._pin.fd)
            self._alarm.within(SETTLE_S)
            return
        self._loop.add_reader(self._pin.fd, self._read)
        if last := self._last:  # it has lasted, even if the level is already that of the next edge
            self._last = None
            self._settle(last.active)
        self._settle(level)

    def _settle(self, active: bool) -> None:
        if active != self.active:
            self.active = active
            self._on_change(active)

    def _fail(self, error: DeviceError) -> None:
        self.close()
        self.error = f"{self._place}: {error}. Then run `lightd reload`"
        log.warning("%s", self.error)
