"""The one rule against floods: a sender that has used its share of the loop rests, unread.

Its requests then wait in the kernel, which stops a stream's sender and drops a flood of datagrams.
A `Reader` applies the rule to a descriptor, and a `Work` to whatever else clients have asked for.
"""

import asyncio
import contextvars
import math
import time
from collections.abc import Callable
from typing import ClassVar

from lightd import bugs
from lightd.alarm import Alarm

TURN_S = 0.0005  # then the strips, and every other sender, get a turn
SHARE = 0.4  # of the loop's time: for one sender, and for all floods together
BURST_S = 0.01  # what a quiet sender may use at once, such as a frame for each strip on a slow Pi
MOST_LENT_S = 0.05  # that a listener owes for its newcomers, so that the next never waits long
TIMER_STEP_S = 0.001  # the loop's timers count whole milliseconds
LONGEST_S = 0.2  # that one turn counts for: beyond it the whole machine has most likely stalled

_turns_under_way: list[list[Callable[[], None]]] = []  # each with what is to follow it
_all_turns_s = [0.0]  # what every sender's turns have taken so far
_handover_at = [-math.inf]  # when a writer goes from one frame straight to the next


def after_turn(callback: Callable[[], None]) -> None:
    """For the frame's way: call it soon. Within a turn that is at its end, which spares a round."""
    if _turns_under_way:
        _turns_under_way[-1].append(callback)
    else:
        asyncio.get_running_loop().call_soon(bugs.in_frames_way, callback)


def keep_clear(handover_at: float) -> None:
    """A writer needs the GIL at this moment, and its wire stands idle for as long as it waits."""
    _handover_at[0] = handover_at


def _rest_past_handover(rest_s: float, turn_s: float) -> float:
    """A rest, made longer if the turn after it would be in a writer's way.

    The writer is done up to a turn's time after the planned moment: both grow on a slow CPU.
    """
    handover_in_s = _handover_at[0] - time.monotonic()
    turn_ends_in_s = rest_s + TIMER_STEP_S + 1.5 * turn_s  # at the latest
    return max(rest_s, handover_in_s + turn_s) if turn_ends_in_s > handover_in_s else rest_s


def _take_turn(step: Callable[[], bool]) -> tuple[bool, float, float]:
    """Gives whether more is waiting, the CPU time that the sender's own work took, and its end.

    By the wall clock, a sender would pay for whatever else runs on a busy machine.
    """
    until, cpu_before_s = time.monotonic() + TURN_S, time.thread_time()
    _turns_under_way.append([])
    try:
        while (more := step()) and time.monotonic() < until:
            pass
        return more, time.thread_time() - cpu_before_s, time.monotonic()
    finally:
        for callback in _turns_under_way.pop():
            bugs.in_frames_way(callback)


class Share:
    """One sender's account. It is told the time.

    Waiting for other senders' turns earns nothing, so a crowd is a flood too. A new connection
    borrows its first burst from the `lender` that let it in, so connecting anew wins nothing.
    """

    _booked_until: ClassVar[float] = 0.0  # floods take their turns one after another
    _waking_s: ClassVar[float] = 2 * TURN_S  # what a rest costs: on a slow CPU, more than a turn

    def __init__(self, lender: "Share | None" = None) -> None:
        self._credit_s = BURST_S
        self._lender, self._loan_s = lender, BURST_S  # what is left of it
        self._quiet_since: float | None = None
        self._all_turns_s = 0.0  # as it was after this sender's last turn

    def spend(self, began: float, ended: float, more: bool) -> float:
        """A turn has ended, with or without `more` waiting. Gives the time to rest."""
        if ended - began > LONGEST_S:
            began = ended - LONGEST_S
        if self._quiet_since is not None:
            idle_s = began - self._quiet_since - (_all_turns_s[0] - self._all_turns_s)
            earned_s = self._credit_s + SHARE * idle_s if idle_s > 0 else self._credit_s
            self._credit_s = earned_s if earned_s < BURST_S else BURST_S
        self._all_turns_s = _all_turns_s[0] = _all_turns_s[0] + ended - began
        self._credit_s -= ended - began
        if self._lender:
            self._borrow(self._lender, ended - began)
        if self._credit_s >= 0:
            self._quiet_since = None if more else ended
            return 0
        Share._booked_until = max(Share._booked_until, began) - self._credit_s / SHARE
        self._credit_s, self._quiet_since = 0, None if more else Share._booked_until
        return max(0, Share._booked_until - ended)

    def _borrow(self, lender: "Share", seconds: float) -> None:
        lender._credit_s = max(lender._credit_s - min(seconds, self._loan_s), -MOST_LENT_S)
        self._loan_s -= seconds
        if self._loan_s <= 0:
            self._lender = None

    @staticmethod
    def fee_s(rest_cpu_s: float) -> float:
        """For waking. Others' work during a rest adds to its CPU time, so the least is its own."""
        Share._waking_s = min(Share._waking_s, rest_cpu_s)
        return Share._waking_s


class Work:
    """Calls `step` when asked, and again while `step` says that more is waiting.

    A step should be short. Work that nobody waits for, such as a preview, names the `most` of the
    loop's time that it may take.
    """

    def __init__(self, step: Callable[[], bool], most: float = 1) -> None:
        self._step, self._rest_per_work, self._share = step, 1 / most - 1, Share()
        self._alarm, self._rested_at = Alarm(bugs.guarded(self._take)), -math.inf

    def soon(self) -> None:
        self.by(0)

    def by(self, when: float) -> None:
        """Take a turn at this time, or once it has rested. The earliest of such times counts."""
        self._alarm.by(max(when, self._rested_at))

    def cancel(self) -> None:
        self._alarm.cancel()

    def _take(self) -> None:
        more, cost_s, ended = _take_turn(self._step)
        own_rest_s = min(cost_s, LONGEST_S) * self._rest_per_work
        self._rested_at = ended + max(own_rest_s, self._share.spend(ended - cost_s, ended, more))
        asked_for = 0 if more else self._alarm.at  # by the step, before its rest was known
        self._alarm.cancel()
        self.by(asked_for)


class Reader:
    """Calls `step` while a descriptor is readable, or while `step` says that more is waiting."""

    def __init__(
        self, descriptor: int, step: Callable[[], bool], lender: Share | None = None
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self._descriptor, self._step, self.share = descriptor, step, Share(lender)
        self._context = contextvars.copy_context()  # its part's, whoever resumes it
        self._next: asyncio.Handle | None = None
        self._listening = self.paused = False
        self._listen(True)

    def take(self, fee_s: float = 0) -> None:
        """One turn, now."""
        self._next = None
        more, cost_s, ended = _take_turn(self._step_unless_paused)
        rest_s = self.share.spend(ended - cost_s - fee_s, ended, more)
        if self.paused or self._next:
            return
        if rest_s:
            rest_s = _rest_past_handover(rest_s, min(cost_s + fee_s, BURST_S))
            self._call_later(rest_s, self._wake, time.thread_time())
        elif more:
            self.resume()
        elif not self._listening:
            self._listen(True)

    def pause(self) -> None:
        """Until `resume`. Call it before the descriptor is closed."""
        self._listen(False)
        if self._next:
            self._next.cancel()
        self._next, self.paused = None, True

    def resume(self, after_s: float = 0) -> None:
        self._call_later(after_s, self.take, 0)

    def _step_unless_paused(self) -> bool:
        try:
            return self._step() and not self.paused
        except Exception as error:
            bug = {"message": "a reader failed", "exception": error, "context": self._context}
            self._loop.call_exception_handler(bug)
            return False

    def _wake(self, cpu_before_s: float) -> None:
        self.take(Share.fee_s(time.thread_time() - cpu_before_s))

    def _call_later(self, after_s: float, callback: Callable[[float], None], value: float) -> None:
        self.pause()
        self._next = self._loop.call_later(after_s, callback, value, context=self._context)
        self.paused = False

    def _listen(self, wanted: bool) -> None:
        if wanted and not self._listening:
            self._loop.add_reader(self._descriptor, self.take)
        elif self._listening and not wanted:
            self._loop.remove_reader(self._descriptor)
        self._listening = wanted
