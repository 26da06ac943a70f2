"""A relay switches the supply of one or more strips. No data goes to a strip without power."""

import math
import time
from collections.abc import Callable

from lightd.devices.gpio import Pin
from lightd.errors import DeviceError
from lightd.outputs.output import WithheldError
from lightd.outputs.painter import Picture
from lightd.outputs.strip import Flight, Strip
from lightd.outputs.writer import Failure, Writer
from lightd.plan import StripPlan
from lightd.scene.replies import answer
from lightd.scene.stack import Stack


class Supply:
    """It is on while any strip holds it, and until every transfer has ended. It is told the time.

    A holder is the key of a strip's output.
    """

    def __init__(self, open_pin: Callable[[bool], Pin], active_low: bool) -> None:
        self.on_since: float | None = None
        self.transfers = 0
        self.pin: Pin | None = None
        self._open_pin, self._active_low = open_pin, active_low
        self._held_until: dict[str, float] = {}

    def open(self, on: bool = False) -> None:
        """The pin has the right level from its first moment. Raises DeviceError."""
        self.pin = self.pin or self._open_pin(on != self._active_low)

    def is_held(self, now: float) -> bool:
        return any(now < until for until in self._held_until.values())

    def hold(self, holder: str, now: float) -> None:
        self._held_until[holder] = math.inf
        if self.on_since is None:
            self._switch(now)

    def let_go(self, holder: str, at: float = -math.inf) -> None:
        self._held_until[holder] = min(at, self._held_until.get(holder, -math.inf))

    def settle(self, now: float) -> float:
        """Switch off if it is time. Gives when to call this again, unless a transfer ends first."""
        if self.is_held(now):
            return max(self._held_until.values())
        if self.on_since is not None and not self.transfers:
            self._switch(None)
        return math.inf

    def set_polarity(self, active_low: bool) -> None:
        if active_low != self._active_low:
            self._active_low = active_low
            self._switch(self.on_since)

    def close(self) -> None:
        if self.pin:
            self.pin.close()

    def _switch(self, on_since: float | None) -> None:
        if self.pin:
            self.pin.set((on_since is not None) != self._active_low)
            self.on_since = on_since


class RelayStrip(Strip):
    """Its relay closes only once the output is known to work."""

    def __init__(self, plan: StripPlan, stack: Stack, writer: Writer, supply: Supply) -> None:
        super().__init__(plan, stack, writer)
        assert plan.config.relay
        self._supply, self._relay, self._holder = supply, plan.config.relay, plan.config.key
        self._powered_since: float | None = None  # as its last picture found the supply

    @property
    def powered(self) -> bool:
        return self._supply.on_since is not None

    def due(self) -> float:
        if self.flights and not self.flights[0].picture:
            return math.inf  # the output is being checked
        if self.powered and self._supply.on_since != self._powered_since:
            self._again_at = self._refresh_at = -math.inf  # the strip has forgotten its picture
        return max(super().due(), self._powers_up_at)

    def render(self, now: float) -> Picture:
        picture = super().render(now)
        if picture.lit and (self.powered or self._is_ready(now)):
            self._supply.hold(self._holder, now)
        return picture

    def send(self, picture: Picture, now: float, not_before: float = 0) -> None:
        if self._supply.is_held(now):
            if now >= self._powers_up_at:
                self._powered_since = self._supply.on_since
                super().send(picture, now, not_before)
            return
        if picture.lit:  # its waiters hear what the check finds
            self.pacer.free_at = max(self.pacer.free_at, now)
        else:  # black, which counts as shown
            at_start, at_end = self._take(picture, now, not_before)
            self._again_at, self._powered_since = picture.good_until, self._supply.on_since
            answer((*at_start, *at_end), None if self._supply.pin else self.error, now)
        if picture.lit or self.error or not self._supply.pin:
            self._check(now)

    def _is_ready(self, now: float) -> bool:
        return bool(self._supply.pin and not (self.error or self.writer.output.needs_check(now)))

    @property
    def _powers_up_at(self) -> float:
        since = self._supply.on_since
        return -math.inf if since is None else since + self._relay.on_delay_s

    def _hand_over(self, flight: Flight, ring_at_start: bool, ring_at_end: bool) -> None:
        self._supply.transfers += 1
        super()._hand_over(flight, ring_at_start, True)

    def _land(self, flight: Flight, failure: Failure | None, ended: float) -> None:
        if not failure:
            try:  # only now: a daemon that finds its bus taken must not touch the other's relay
                self._supply.open()
            except DeviceError as error:
                failure = error
        super()._land(flight, failure, ended)
        self._supply.transfers -= 1
        if not flight.wire:
            self._land_check(failure, ended)
        elif not any(it and it.lit for it in (flight.picture, self.picture)):
            self._supply.let_go(self._holder, ended + self._relay.off_delay_s)
        elif isinstance(failure, WithheldError) and not failure.is_shown:
            self._supply.let_go(self._holder)

    def _land_check(self, failure: Failure | None, ended: float) -> None:
        if self.powered:
            return
        self._again_at = -math.inf
        if failure and super().render(time.monotonic()).lit:  # it may have gone off meanwhile
            at_start, at_end = self.stack.settle()
            answer((*at_start, *at_end), self.error, ended)
