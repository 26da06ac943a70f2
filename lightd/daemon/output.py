"""One strip, from the loop's side: hands its pictures to the bus, and answers those who wait."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from lightd.daemon.clockguard import ClockGuard
from lightd.daemon.fault import Fault
from lightd.daemon.pacing import Pacer
from lightd.daemon.painter import Painter, Picture
from lightd.daemon.writer import Job, Report, Writer
from lightd.devices.spi import Bus
from lightd.devices.supply import Supply
from lightd.errors import LightdError
from lightd.plan import StripPlan
from lightd.scene.receipts import Receipt
from lightd.scene.stack import Stack
from lightd.wire.timing import MAX_FPS

STUCK_S = 1.0  # past the end of a transfer on the slowest of clocks


class Flight(NamedTuple):
    """A picture that the bus has been handed, and has not reported as sent."""

    picture: Picture
    at_start: list[tuple[Receipt, bool]]
    at_end: list[tuple[Receipt, bool]]


class Output:
    def __init__(
        self,
        plan: StripPlan,
        stack: Stack,
        bus: Bus,
        supply: Supply | None,
        guard: ClockGuard | None,
        ring: Callable[[], None],
    ) -> None:
        self.plan, self.stack, self.supply = plan, stack, supply
        self.painter, self.writer = Painter(plan, stack), Writer(plan, bus, guard, ring)
        self.pacer, self._fault = Pacer(1 / plan.max_fps, plan.timing.wire_s), Fault(plan)
        self.frames = 0
        self.sent: Picture | None = None
        self.picture: Picture | None = None  # the newest
        self._flights: deque[Flight] = deque()  # the one on the wire, and the next
        self._sent_at: deque[float] = deque(maxlen=MAX_FPS + 1)
        self._refresh_s = plan.config.refresh_s or math.inf
        self._again_at = -math.inf  # with no change to the stack
        self._powered_since: float | None = None  # as its last picture found the supply
        self._probing = False  # the bus is trying its clock, before the relay may close

    @property
    def error(self) -> LightdError | None:
        return self._fault.error

    @property
    def powered(self) -> bool:
        return self.supply is None or self.supply.on_since is not None

    def fps(self, now: float) -> int:
        return sum(at > now - 1 for at in self._sent_at)

    def is_stuck(self, now: float) -> bool:
        self.collect()
        late_s = now - self.pacer.free_at
        return (
            bool(self._flights or self._probing) and late_s > STUCK_S + 4 * self.plan.timing.wire_s
        )

    def due(self) -> float:
        """When `render` is to be called."""
        waiting = bool(self.stack.ledger.waiting)
        if self._probing or len(self._flights) > (self._fault.error is None):
            return math.inf  # the bus rings when there is room
        wanted = -math.inf if self.stack.changed else self._again_at
        if self._fault.error:
            wanted = -math.inf if waiting else self._fault.retry.at
        elif self.supply and self.supply.on_since is not None:
            is_new = self.supply.on_since != self._powered_since  # the strip has forgotten all
            wanted = max(self._powers_up_at(), -math.inf if is_new else wanted)
        return max(wanted, self.pacer.due(waiting))

    def render(self, now: float) -> None:
        if self.stack.changed or not self.picture or now >= self.picture.good_until:
            self.picture = self.painter.paint(now)
        if self.supply and self.picture.lit:
            guard = self.writer.guard
            if self.powered or not (guard and guard.wants_probe(now)):
                self.supply.hold(self.plan.config.bus, now)

    def send(self, now: float, not_before: float) -> None:
        """What has just been rendered."""
        picture, supply = self.picture, self.supply
        assert picture
        has_power = supply is None or supply.is_held(now)
        if has_power and now < self._powers_up_at() and not self._fault.error:
            self._again_at = now
            return
        if not has_power and picture.lit:
            self._probe(now)
            return
        receipts = self.stack.settle(now)
        waiters = [receipt for receipt, _ in receipts]
        self._powered_since = supply.on_since if supply else None
        self._again_at = min(picture.good_until, now + self._refresh_s)
        if not has_power:  # black, which counts as shown
            self._again_at = picture.good_until
            self._fault.clear()
            _answer(receipts, None, now)
        elif now < self._powers_up_at() or (
            self._fault.error and not self._fault.may_try(now, bool(receipts))
        ):
            _answer(receipts, self._fault.error, now)
        else:
            self._hand_over(picture, receipts, not_before)
        self.pacer.book(now, time.monotonic(), not_before, waiters)

    def collect(self) -> None:
        """Take the bus's reports."""
        while self.writer.reports:
            report = self.writer.reports.popleft()
            if report.ended is None:
                _answer(self._flights[0].at_start, None, report.began)
            elif self._probing:
                self._end_probe(report)
            else:
                self._land(self._flights.popleft(), report, report.ended)

    def stop(self) -> bool:
        """False if the bus is stuck in the kernel."""
        stopped = self.writer.stop()
        self.collect()
        for flight in self._flights:
            _answer(
                [(it, False) for it, _ in flight.at_start + flight.at_end], self._fault.error, 0
            )
        return stopped

    def blank(self, spare: int = 0) -> None:
        """Once stopped: send black, but for the first `spare` pixels on the wire."""
        if self.powered:
            job = Job(
                self.painter.black(self.sent, spare).wire, reopen=self._fault.error is not None
            )
            self._fault.note(self.writer.write(job))

    def _powers_up_at(self) -> float:
        relay, since = self.plan.config.relay, self.supply.on_since if self.supply else None
        return since + relay.on_delay_s if relay and since is not None else -math.inf

    def _probe(self, now: float) -> None:
        self._probing, self.pacer.free_at = True, max(self.pacer.free_at, now)
        self.writer.jobs.put(Job(b"", reopen=self._fault.error is not None, ring_at_end=True))

    def _end_probe(self, report: Report) -> None:
        self._probing, self._again_at = False, -math.inf
        if not self._fault.note(report):
            self.picture = None  # it may lack changes that are being settled
            _answer(self.stack.settle(report.began), self._fault.error, report.began)

    def _hand_over(
        self, picture: Picture, receipts: list[tuple[Receipt, bool]], not_before: float
    ) -> None:
        flight, failing = Flight(picture, [], []), self._fault.error is not None
        for entry in receipts:  # on a failing bus, only the end shows whether a frame began
            (flight.at_start if entry[0].at_start and not failing else flight.at_end).append(entry)
        at_start = bool(flight.at_start or self._flights)
        at_end = bool(flight.at_end or failing or self.supply)
        self._flights.append(flight)
        if self.supply:
            self.supply.transfers += 1
        self.writer.jobs.put(Job(picture.wire, not_before, failing, at_start, at_end))

    def _land(self, flight: Flight, report: Report, ended: float) -> None:
        if self._fault.note(report):
            self.sent, self.frames = flight.picture, self.frames + 1
            self._sent_at.append(ended)
        _answer(flight.at_start, self._fault.error, ended)
        _answer(flight.at_end, self._fault.error, ended)
        self.pacer.correct(report.began, ended, one_follows=bool(self._flights))
        if self.supply and (relay := self.plan.config.relay) and self.picture:
            self.supply.transfers -= 1
            if not (flight.picture.lit or self.picture.lit):
                self.supply.let_go(self.plan.config.bus, ended + relay.off_delay_s)
            elif self._fault.is_slow_clock and not self._shows_a_sound_picture():
                self.supply.let_go(self.plan.config.bus)

    def _shows_a_sound_picture(self) -> bool:
        """Whether a frame has gone out since the power came on, and the last one kept time."""
        has_one = bool(self._sent_at) and self._sent_at[-1] > self._powers_up_at()
        return has_one and not self.writer.clock.late_in_a_row


def _answer(receipts: list[tuple[Receipt, bool]], error: LightdError | None, now: float) -> None:
    for receipt, shown in receipts:
        receipt.report(error or shown, now)
    receipts.clear()
