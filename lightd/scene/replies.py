"""A strip remembers who waits to hear that a write was shown, and counts frames that never were."""

import math
from collections.abc import Callable, Container, Sequence

from lightd.errors import LightdError
from lightd.scene.layer import Layer

Outcome = bool | LightdError
"""Whether a write was shown, or the fault that kept it off the wire."""

Run = tuple[int, int]
"""A layer's pixels from the first, and before the second. A `range` takes long to make."""
ALL_PIXELS: Run = (0, 1 << 31)


class Pace:
    """Of a sender that waits for each frame: how soon after an answer its next one comes."""

    def __init__(self) -> None:
        self.asked_at = self.answered_at = -math.inf
        self.turnaround_s = math.inf

    def ask(self, now: float) -> None:
        self.asked_at, self.turnaround_s = now, now - self.answered_at


class Receipt:
    """Answers once, when every strip that was given it has reported."""

    def __init__(
        self, answer: Callable[[Outcome], object], at_start: bool = False, pace: Pace | None = None
    ) -> None:
        self.at_start, self.pace = at_start, pace
        self.awaited = 0
        self._answer = answer
        self._outcome: Outcome = False

    def report(self, outcome: Outcome, now: float | None = None) -> None:
        if outcome and not isinstance(self._outcome, LightdError):
            self._outcome = outcome
        self.awaited -= 1
        if not self.awaited:
            if self.pace and now:
                self.pace.answered_at = now
            self._answer(self._outcome)


Waiting = Sequence[tuple[Receipt, bool]]
"""Receipts, each with whether its write is in the picture."""

Waiters = tuple[Waiting, Waiting]
"""Those who wait for a picture to begin on the wire, and those who wait for it to end."""


def answer(waiting: Waiting, error: LightdError | None, now: float) -> None:
    for receipt, shown in waiting:
        receipt.report(error or shown, now)


class Ledger:
    """One strip's writes since its picture was last taken for the wire."""

    def __init__(self) -> None:
        self.dropped = 0
        self.awaited = False
        self._waiting: dict[Layer | None, list[tuple[Run, Receipt]]] = {}
        self._unshown: dict[Layer, Run] = {}  # the pixels of each layer's last frame

    def expect(self, receipt: Receipt, layer: Layer | None, part: Run) -> None:
        """Without a layer, any picture counts as shown."""
        receipt.awaited += 1
        self.awaited = True
        self._waiting.setdefault(layer, []).append((part, receipt))

    def replace(self, layer: Layer, part: Run, unshown: bool = False) -> None:
        """What lies wholly inside `part` will now never be shown."""
        if layer in self._unshown:
            self.dropped += _within(self._unshown.pop(layer), part)
        if unshown and part[0] < part[1]:
            self._unshown[layer] = part
        if layer in self._waiting:
            for sent, receipt in self._waiting.pop(layer):
                if _within(sent, part):
                    receipt.report(False)
                else:
                    self._waiting.setdefault(layer, []).append((sent, receipt))

    def settle(self, visible: Container[Layer]) -> Waiters:
        at_start: list[tuple[Receipt, bool]] = []
        at_end: list[tuple[Receipt, bool]] = []
        for layer in self._waiting:
            shown = layer is None or layer in visible
            for _, receipt in self._waiting[layer]:
                (at_start if receipt.at_start else at_end).append((receipt, shown))
        self._waiting, self._unshown, self.awaited = {}, {}, False
        return at_start, at_end


def _within(inner: Run, outer: Run) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
