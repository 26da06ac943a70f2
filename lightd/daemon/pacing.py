"""When to render a strip's next frame, and when to try a failing bus again. Told the time."""

import math

from lightd.scene.receipts import Receipt

SLACK_S = 0.002  # the loop's timers count whole milliseconds, and a sender may have its turn
EARLY_S = 0.02  # a frame that all its senders have written may be this old when it goes out
GRACE_S = 0.005  # the wire is kept free for a sender that is this quick, whoever else has a frame
FIRST_RETRY_S, LAST_RETRY_S = 0.05, 2.0


class Pacer:
    """A frame is rendered as late as is safe, so that it is fresh and a flood costs no renders.

    Senders that waited for the last frame, and have been prompt so far, are waited for in turn.
    Otherwise each would miss the frame that another had set off, and get every second one.
    """

    def __init__(self, period_s: float, wire_s: float) -> None:
        self.free_at = -math.inf  # when the next transfer may begin, as far as is known
        self._period_s, self._wire_s = period_s, wire_s
        self._render_s = 0.0
        self._taken_at = self._starts_at = -math.inf  # of the last frame
        self._receipts: list[Receipt] = []

    def due(self, others_wait: bool) -> float:
        """The earliest time to render. Among senders that all wait, slower ones are waited for."""
        due = self.free_at - SLACK_S - 2 * self._render_s
        patience_s = max(GRACE_S, self._period_s * others_wait)
        all_ahead = bool(self._receipts)
        for receipt in self._receipts:
            pace = receipt.pace
            is_back = pace is not None and pace.asked_at > self._taken_at
            all_ahead = all_ahead and is_back and receipt.at_start
            if pace and not is_back and pace.turnaround_s < patience_s:
                answer_at = self._starts_at + (0 if receipt.at_start else self._wire_s)
                back_at = max(answer_at, pace.answered_at) + 1.25 * pace.turnaround_s + SLACK_S
                due = max(due, back_at)
        return min(due, self.free_at - EARLY_S) if all_ahead else due

    def book(self, taken_at: float, now: float, not_before: float, receipts: list[Receipt]) -> None:
        """A picture has been taken, rendered and handed to the bus."""
        self._render_s = max(now - taken_at, 0.9 * self._render_s)
        self._taken_at, self._receipts = taken_at, receipts
        self._starts_at = max(now, not_before, self.free_at)
        self.free_at = self._starts_at + self._period_s

    def correct(self, began: float, ended: float, one_follows: bool) -> None:
        """A transfer has ended."""
        free_at = max(ended, began + self._period_s)
        self._starts_at = free_at if one_follows else began
        self.free_at = free_at + self._period_s * one_follows


class Retry:
    def __init__(self) -> None:
        self.at = -math.inf
        self._wait_s = FIRST_RETRY_S

    def fail(self, now: float) -> None:
        self.at, self._wait_s = now + self._wait_s, min(2 * self._wait_s, LAST_RETRY_S)
