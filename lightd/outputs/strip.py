"""A strip, on the loop's side, hands its pictures to its writer and answers those who wait."""

import logging
import math
import time
from collections import deque

from lightd.errors import DeviceError, LightdError
from lightd.inputs.turns import keep_clear
from lightd.outputs.output import WithheldError
from lightd.outputs.pacing import Pacer, Retry
from lightd.outputs.painter import Painter, Picture
from lightd.outputs.writer import Failure, Job, Writer
from lightd.plan import StripPlan
from lightd.scene.replies import Waiters, answer
from lightd.scene.stack import Stack
from lightd.text import quoted
from lightd.wire.timing import MAX_FPS

log = logging.getLogger(__name__)

SLOWEST_CLOCK = 3  # a frame may take this many times as long as planned, and still end
LAGGING_S = 0.2  # past that, and the other strips of a group no longer wait for it
FIRST_LOOK_S = 1.05  # just after the usual refresh, which looks anyway
SECOND_LOOK_S = 0.5  # it takes two, since the whole process may have stood still
RECHECK_S = 0.25  # after a frame that the output is in doubt of


class Flight(Job):
    """A job, with what only the loop knows of it."""

    picture: Picture | None = None
    waiters: Waiters = ((), ())
    is_overdue = False


class Strip:
    def __init__(self, plan: StripPlan, stack: Stack, writer: Writer) -> None:
        self.plan, self.stack, self.writer = plan, stack, writer
        self.painter, self.pacer = Painter(plan, stack), Pacer(1 / plan.max_fps, plan.timing.wire_s)
        self.frames = 0
        self.sent: Picture | None = None  # what the LEDs show, as far as is known
        self.picture: Picture | None = None  # the newest
        self.flights: deque[Flight] = deque()  # the one on the wire, and the next
        self.look_at = math.inf  # when to call `look`
        self.failure: Failure | None = None
        self.error: LightdError | None = None  # that failure, in words for the strip's users
        self._retry = Retry()
        self._sent_at: deque[float] = deque(maxlen=MAX_FPS + 1)
        self._refresh_s = plan.config.refresh_s or math.inf
        self._patience_s = SLOWEST_CLOCK * plan.timing.wire_s + FIRST_LOOK_S
        self._again_at = self._refresh_at = -math.inf  # with no change to the stack
        writer.period_s = 1 / plan.max_fps
        if writer.is_hung:
            self.fail(self._hang, time.monotonic())

    @property
    def powered(self) -> bool:
        return True

    @property
    def lags_at(self) -> float:
        """When the frame on its wire is so late that other strips should go ahead."""
        if not self.flights:
            return math.inf
        return -math.inf if self.flights[0].is_overdue else self.look_at - FIRST_LOOK_S + LAGGING_S

    def fps(self, now: float) -> int:
        return sum(at > now - 1 for at in self._sent_at)

    def due(self) -> float:
        """When to `render` and `send`."""
        stack, failing = self.stack, self.error is not None
        if failing:
            wanted = -math.inf if stack.ledger.awaited else self._next_try_at()
        else:
            wanted = -math.inf if stack.changed else self._again_at
        due = self.pacer.due(wanted, stack.ledger.awaited)
        if len(self.flights) <= (not failing) or due > time.monotonic():
            return due
        self.flights[0].ring_at_end = True  # the writer is late, and will say when it has room
        if not self.flights[0].ended:
            return math.inf
        self.collect()
        return self.due()

    def render(self, now: float) -> Picture:
        if self.stack.changed or not self.picture or now >= self.picture.good_until:
            self.picture = self.painter.paint(now)
        return self.picture

    def send(self, picture: Picture, now: float, not_before: float = 0) -> None:
        too_soon = self.error and now < self._next_try_at()
        if not (self.error or self.stack.changed) and self._skips(picture, now):
            return
        at_start, at_end = self._take(picture, now, not_before)
        if self.error:
            at_start, at_end = (), (*at_start, *at_end)  # only the end shows whether it began
            if too_soon:
                answer(at_end, self.error, now)
                return
        flight = Flight(picture.wire, not_before)
        flight.picture, flight.waiters = picture, (at_start, at_end)
        self._hand_over(flight, bool(at_start), bool(at_end))

    def collect(self) -> None:
        """See what the writer has done."""
        flights = self.flights
        while flights and flights[0].ended:
            flight = flights.popleft()
            self._land(flight, flight.error, flight.ended)
        if flights and (flight := flights[0]).started and flight.waiters[0]:
            at_start, flight.waiters = flight.waiters[0], ((), flight.waiters[1])
            answer(at_start, None, flight.began)

    def look(self, now: float) -> None:
        """Nothing has been heard of the frame on the wire, or the last one is still in doubt."""
        if not self.flights:
            self._check(now)
        elif not self.flights[0].is_overdue:
            self.flights[0].is_overdue, self.look_at = True, now + SECOND_LOOK_S
        else:
            self._give_up(now)

    def fail(self, failure: Failure, now: float) -> None:
        cause = str(failure)
        if isinstance(failure, OSError):
            cause = f"writing to {self.plan.config.device} failed: {failure.strerror}. See `dmesg`"
        message = f"strip {quoted(self.plan.name)}: {cause}; lightd keeps trying"
        if not self.error:
            log.error("%s", message)
        self.failure, self.error = failure, LightdError("device", message)
        self._retry.fail(now)

    def stop(self, spare: int | None) -> None:
        """For good. It ends on black, but for the first `spare` pixels on the wire; None is all."""
        self.collect()
        if spare is not None and self.powered:
            last = self.flights[-1].picture if self.flights else self.sent
            black = Flight(self.painter.black(last, spare))
            black.is_paced = False
            self._hand_over(black, False, False)
        if self.flights:
            self.writer.wait_for(self.flights[-1])
            self.collect()
        if self.flights:
            self._give_up(time.monotonic())

    @property
    def _hang(self) -> DeviceError:
        cause = f"a write to {self.plan.config.device} hangs in the kernel"
        return DeviceError(cause, "See `dmesg`, and reboot")

    def _next_try_at(self) -> float:
        """A withheld frame may go out a moment later, so there each change gets a try."""
        if self.writer.hung and self.writer.hung.ended:
            return -math.inf
        stack = self.stack
        if isinstance(self.failure, WithheldError) and (stack.changed or stack.ledger.awaited):
            return -math.inf
        return self._retry.at

    def _skips(self, picture: Picture, now: float) -> bool:
        """A step of a fade or an effect that changes no level takes its turn, but is not sent."""
        last = self.flights[-1].picture if self.flights else self.sent
        if self.stack.ledger.awaited or now >= self._refresh_at:
            return False
        if not last or last.wire != picture.wire:
            return False
        self._again_at = min(self._refresh_at, picture.good_until)
        self.pacer.book(now, time.monotonic(), 0, ((), ()))
        return True

    def _take(self, picture: Picture, now: float, not_before: float) -> Waiters:
        waiters = self.stack.settle()
        refresh_at = self._refresh_at = now + self._refresh_s
        self._again_at = refresh_at if refresh_at < picture.good_until else picture.good_until
        self.pacer.book(now, time.monotonic(), not_before, waiters)
        return waiters

    def _check(self, now: float) -> None:
        check = Flight(b"")
        check.is_paced = False
        self._hand_over(check, False, True)
        if self.flights:
            self.look_at = now + self._patience_s

    def _hand_over(self, flight: Flight, ring_at_start: bool, ring_at_end: bool) -> None:
        flight.ring_at_start, flight.ring_at_end = ring_at_start, ring_at_end
        if not self.flights:
            self.look_at = self.pacer.starts_at + self._patience_s
        else:
            keep_clear(self.pacer.starts_at)
        self.flights.append(flight)
        if self.error:
            if self.writer.is_hung:
                self._land(self.flights.pop(), self._hang, time.monotonic())
                return
            self.writer.hung, flight.ring_at_end = None, True
            flight.reopen = not isinstance(self.failure, WithheldError)
        self.writer.jobs.put(flight)

    def _give_up(self, now: float) -> None:
        """On a writer that hangs. Its jobs lose their frames, which the next strip may not fit."""
        self.writer.hung = self.flights[-1]
        self.writer.hung.ring_at_end = True
        while self.flights:
            self._land(flight := self.flights.popleft(), self._hang, now)
            flight.wire = b""

    def _land(self, flight: Flight, failure: Failure | None, ended: float) -> None:
        refusal = self._note_outcome(flight, failure, ended) if failure or self.error else None
        if flight.picture and not failure:
            self.sent, self.frames = flight.picture, self.frames + 1
            self._sent_at.append(ended)
            self.pacer.correct(flight.began, ended, bool(self.flights))
        if self.flights:
            self.look_at = self.pacer.starts_at + self._patience_s
        else:
            self.look_at = ended + RECHECK_S if flight.in_doubt else math.inf
        for waiters in flight.waiters:
            if waiters:
                answer(waiters, refusal, ended)

    def _note_outcome(
        self, flight: Flight, failure: Failure | None, ended: float
    ) -> LightdError | None:
        """Gives the error for those who wait, unless the strip shows their picture."""
        if not failure:
            log.warning("strip %s has recovered and works again", quoted(self.plan.name))
            self.failure, self.error, self._retry = None, None, Retry()
            return None
        self.fail(failure, ended)
        if isinstance(failure, WithheldError) and flight.wire:
            self.sent = flight.picture if failure.is_shown else None
            return None if failure.is_shown else self.error
        return self.error
