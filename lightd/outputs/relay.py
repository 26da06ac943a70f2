"""A strip whose supply is behind a relay. No data goes to it while it has no power."""

import math

from lightd.devices.supply import Supply
from lightd.outputs.painter import Picture
from lightd.outputs.strip import Flight, Output
from lightd.outputs.writer import Writer
from lightd.plan import StripPlan
from lightd.scene.receipts import answer
from lightd.scene.stack import Stack


class SwitchedOutput(Output):
    def __init__(self, plan: StripPlan, stack: Stack, writer: Writer, supply: Supply) -> None:
        super().__init__(plan, stack, writer)
        assert plan.config.relay
        self._supply, self._relay, self._holder = supply, plan.config.relay, plan.config.bus
        self._powered_since: float | None = None  # as its last picture found the supply

    @property
    def powered(self) -> bool:
        return self._supply.on_since is not None

    def due(self) -> float:
        if self.flights and not self.flights[0].picture:
            return math.inf  # the clock is being probed
        if self.powered and self._supply.on_since != self._powered_since:
            self._again_at = -math.inf  # the strip has forgotten its picture
        return max(super().due(), self._powers_up_at)

    def render(self, now: float) -> Picture:
        picture, guard = super().render(now), self.writer.guard
        if picture.lit and (self.powered or not (guard and guard.wants_probe(now))):
            self._supply.hold(self._holder, now)
        return picture

    def send(self, picture: Picture, now: float, not_before: float = 0) -> None:
        if self._supply.is_held(now):
            if now >= self._powers_up_at:
                self._powered_since = self._supply.on_since
                super().send(picture, now, not_before)
        elif picture.lit:  # the relay stays open until the clock is seen to be on time
            self.pacer.free_at = max(self.pacer.free_at, now)
            self._hand_over(Flight(b""), False, True)
        else:  # black, which counts as shown
            at_start, at_end = self._take(picture, now, not_before)
            self._again_at, self._powered_since = picture.good_until, self._supply.on_since
            self._fault.clear()
            answer((*at_start, *at_end), None, now)

    @property
    def _powers_up_at(self) -> float:
        since = self._supply.on_since
        return -math.inf if since is None else since + self._relay.on_delay_s

    def _hand_over(self, flight: Flight, ring_at_start: bool, ring_at_end: bool) -> None:
        self._supply.transfers += 1
        super()._hand_over(flight, ring_at_start, True)

    def _land(self, flight: Flight) -> None:
        super()._land(flight)
        self._supply.transfers -= 1
        if not flight.picture:
            self._again_at = -math.inf
            if flight.error:
                at_start, at_end = self.stack.settle()
                self.picture = None  # it may lack changes that have just been settled
                answer((*at_start, *at_end), self.error, flight.ended)
        elif not (flight.picture.lit or (self.picture and self.picture.lit)):
            self._supply.let_go(self._holder, flight.ended + self._relay.off_delay_s)
        elif self._fault.is_slow_clock and not self._shows_a_sound_picture():
            self._supply.let_go(self._holder)

    def _shows_a_sound_picture(self) -> bool:
        """Whether a frame has gone out since the power came on, and the last one kept time."""
        has_one = bool(self._sent_at) and self._sent_at[-1] > self._powers_up_at
        return has_one and not self.writer.clock.late_in_a_row
