"""These classes say when to render a strip's next frame, and when to retry."""

import math

from lightd.scene.replies import Waiters

SLACK_S = 0.002  # the loop's timers count whole milliseconds, and a sender may have its turn
EARLY_S = 0.02  # a frame that all its senders have written may be this old when it goes out
GRACE_S = 0.005  # the wire is kept free for a sender that is this quick, whoever else has a frame
STALL_S = 0.02  # one render that takes longer has most likely stood still, with the whole process
LONGEST_RENDER_S = 0.2  # that even a run of slow ones counts for
FIRST_RETRY_S, LAST_RETRY_S = 0.05, 2.0


class Pacer:
    """A frame is rendered as late as is safe, so that it is fresh and a flood costs no renders.

    Senders that waited for the last frame, and have been prompt so far, are waited for in turn.
    Otherwise each would miss the frame that another had set off, and get every second one.
    """

    def __init__(self, period_s: float, wire_s: float) -> None:
        self.free_at = -math.inf  # when the next transfer may begin, as far as is known
        self._period_s, self._wire_s = period_s, wire_s
        self._lead_s, self._last_took_s = SLACK_S, 0.0
        self._taken_at = self.starts_at = self._rested_at = -math.inf  # of the last frame
        self._waiters: Waiters = (), ()
        self._longest_wait_s = 1.25 * max(GRACE_S, period_s) + SLACK_S

    def due(self, wanted: float, others_wait: bool) -> float:
        """When to render a picture. Among senders that all wait, slower ones are waited for."""
        if wanted > self.free_at + self._longest_wait_s:
            return wanted
        (at_start, at_end), due = self._waiters, self.free_at - self._lead_s
        patience_s = self._period_s if others_wait and self._period_s > GRACE_S else GRACE_S
        all_ahead = bool(at_start) and not at_end
        for receipt, _ in (*at_start, *at_end):
            pace = receipt.pace
            if pace is None or pace.asked_at <= self._taken_at:
                all_ahead = False
                if pace and pace.turnaround_s < patience_s:
                    answer_at = self.starts_at + (0 if receipt.at_start else self._wire_s)
                    back_at = max(answer_at, pace.answered_at) + 1.25 * pace.turnaround_s
                    due = max(due, back_at + SLACK_S)
        if all_ahead:
            due -= EARLY_S
        elif not others_wait and due < self._rested_at:
            due = self._rested_at
        return wanted if wanted > due else due

    def book(self, taken_at: float, now: float, not_before: float, waiters: Waiters) -> None:
        """A picture has been taken, rendered and handed to the bus."""
        render_s = took_s = now - taken_at
        if took_s > STALL_S:
            render_s = min(took_s, self._last_took_s, LONGEST_RENDER_S)
        lead_s = SLACK_S + 2 * render_s
        self._lead_s = lead_s if lead_s > 0.9 * self._lead_s else 0.9 * self._lead_s
        self._rested_at = now + render_s  # slow renders leave half of the loop to requests
        self._last_took_s = took_s
        self._taken_at, self._waiters = taken_at, waiters
        ready_at = now if now > not_before else not_before
        self.starts_at = ready_at if ready_at > self.free_at else self.free_at
        self.free_at = self.starts_at + self._period_s

    def correct(self, began: float, ended: float, one_follows: bool) -> None:
        """A transfer has ended."""
        free_at = ended if ended > began + self._period_s else began + self._period_s
        self.starts_at = free_at if one_follows else began
        self.free_at = free_at + self._period_s if one_follows else free_at


class Retry:
    def __init__(self) -> None:
        self.at = -math.inf
        self._wait_s = FIRST_RETRY_S

    def fail(self, now: float) -> None:
        self.at, self._wait_s = now + self._wait_s, min(2 * self._wait_s, LAST_RETRY_S)
