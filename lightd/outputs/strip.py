"""One strip, from the loop's side: hands its pictures to the bus, and answers those who wait."""

import math
import time
from collections import deque

from lightd.errors import LightdError
from lightd.outputs.fault import Fault
from lightd.outputs.pacing import Pacer
from lightd.outputs.painter import Painter, Picture
from lightd.outputs.writer import Job, Writer
from lightd.plan import StripPlan
from lightd.scene.receipts import Waiters, answer
from lightd.scene.stack import Stack
from lightd.wire.timing import MAX_FPS

STUCK_S = 1.0  # past the end of a transfer on the slowest of clocks


class Flight(Job):
    """A job, with what only the loop knows of it."""

    picture: Picture | None = None
    waiters: Waiters = ((), ())


class Output:
    def __init__(self, plan: StripPlan, stack: Stack, writer: Writer) -> None:
        self.plan, self.stack, self.writer = plan, stack, writer
        self.painter, self.pacer = Painter(plan, stack), Pacer(1 / plan.max_fps, plan.timing.wire_s)
        self.frames = 0
        self.sent: Picture | None = None
        self.picture: Picture | None = None  # the newest
        self.flights: deque[Flight] = deque()  # the one on the wire, and the next
        self._fault = Fault(plan)
        self._sent_at: deque[float] = deque(maxlen=MAX_FPS + 1)
        self._refresh_s = plan.config.refresh_s or math.inf
        self._again_at = -math.inf  # with no change to the stack

    @property
    def error(self) -> LightdError | None:
        return self._fault.error

    @property
    def powered(self) -> bool:
        return True

    def fps(self, now: float) -> int:
        return sum(at > now - 1 for at in self._sent_at)

    def is_stuck(self, now: float) -> bool:
        self.collect()
        late_s = now - self.pacer.free_at
        return bool(self.flights) and late_s > STUCK_S + 4 * self.plan.timing.wire_s

    def due(self) -> float:
        """When to `render` and `send`."""
        stack, failing = self.stack, self._fault.error is not None
        if failing:
            wanted = -math.inf if stack.ledger.awaited else self._fault.retry.at
        else:
            wanted = -math.inf if stack.changed else self._again_at
        due = self.pacer.due(wanted, stack.ledger.awaited)
        if len(self.flights) <= (not failing) or due > time.monotonic():
            return due
        self.flights[0].ring_at_end = True  # the bus is late, and will say when it has room
        if not self.flights[0].ended:
            return math.inf
        self.collect()
        return self.due()

    def render(self, now: float) -> Picture:
        if self.stack.changed or not self.picture or now >= self.picture.good_until:
            self.picture = self.painter.paint(now)
        return self.picture

    def send(self, picture: Picture, now: float, not_before: float = 0) -> None:
        fault, (at_start, at_end) = self._fault, self._take(picture, now, not_before)
        if fault.error:
            at_start, at_end = (), (*at_start, *at_end)  # only the end shows whether it began
            if not fault.may_try(now, bool(at_end)):
                answer(at_end, fault.error, now)
                return
        flight = Flight(picture.wire, not_before)
        flight.picture, flight.waiters = picture, (at_start, at_end)
        self._hand_over(flight, bool(at_start), bool(at_end))

    def collect(self) -> None:
        """See what the bus has done."""
        flights = self.flights
        while flights and flights[0].ended:
            self._land(flights.popleft())
        if flights and (flight := flights[0]).started and flight.waiters[0]:
            at_start, flight.waiters = flight.waiters[0], ((), flight.waiters[1])
            answer(at_start, None, flight.began)

    def stop(self) -> bool:
        """False if the bus is stuck in the kernel."""
        stopped = self.writer.stop()
        self.collect()
        for at_start, at_end in (flight.waiters for flight in self.flights):
            answer([(receipt, False) for receipt, _ in (*at_start, *at_end)], self.error, 0)
        return stopped

    def blank(self, spare: int = 0) -> None:
        """Once stopped: send black, but for the first `spare` pixels on the wire."""
        if self.powered:
            job = Job(self.painter.black(self.sent, spare))
            job.reopen = self.error is not None
            self.writer.write(job, time.monotonic())
            self._fault.note(job)

    def _take(self, picture: Picture, now: float, not_before: float) -> Waiters:
        waiters = self.stack.settle()
        refresh_at = now + self._refresh_s
        self._again_at = refresh_at if refresh_at < picture.good_until else picture.good_until
        self.pacer.book(now, time.monotonic(), not_before, waiters)
        return waiters

    def _hand_over(self, flight: Flight, ring_at_start: bool, ring_at_end: bool) -> None:
        flight.reopen = self._fault.error is not None
        flight.ring_at_start, flight.ring_at_end = ring_at_start, ring_at_end or flight.reopen
        self.flights.append(flight)
        self.writer.jobs.put(flight)

    def _land(self, flight: Flight) -> None:
        fault = self._fault
        if flight.error or fault.error:
            fault.note(flight)
        if flight.picture and not flight.error:
            self.sent, self.frames = flight.picture, self.frames + 1
            self._sent_at.append(flight.ended)
            self.pacer.correct(flight.began, flight.ended, bool(self.flights))
        for waiters in flight.waiters:
            if waiters:
                answer(waiters, fault.error, flight.ended)
