"""Who waits to hear that a write was shown, and how many frames never were."""

import math
from collections.abc import Callable, Container

from lightd.errors import LightdError
from lightd.scene.layers import Layer

Outcome = bool | LightdError
"""Whether a write was shown, or the fault that kept it off the wire."""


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


class Ledger:
    """One strip's writes since its picture was last taken for the wire."""

    def __init__(self) -> None:
        self.dropped = 0
        self.waiting: dict[Layer | None, list[tuple[range, Receipt]]] = {}
        self._unshown: dict[Layer, range] = {}  # the pixels of each layer's last frame

    def expect(self, receipt: Receipt, layer: Layer | None, part: range) -> None:
        """Without a layer, any picture counts as shown."""
        receipt.awaited += 1
        self.waiting.setdefault(layer, []).append((part, receipt))

    def replace(self, layer: Layer, part: range, unshown: bool = False) -> None:
        """What lies wholly inside `part` will now never be shown."""
        if (last := self._unshown.pop(layer, None)) and _within(last, part):
            self.dropped += 1
        if unshown:
            self._unshown[layer] = part
        for sent, receipt in self.waiting.pop(layer, ()):
            if _within(sent, part):
                receipt.report(False)
            else:
                self.waiting.setdefault(layer, []).append((sent, receipt))

    def settle(self, visible: Container[Layer]) -> list[tuple[Receipt, bool]]:
        """The picture is on its way: who waits for it, and whether their write is in it."""
        receipts = []
        for layer, waiting in self.waiting.items():
            for _, receipt in waiting:
                receipts.append((receipt, layer is None or layer in visible))
        self.waiting, self._unshown = {}, {}
        return receipts


def _within(inner: range, outer: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop
