"""An outlet is where an input's frames leave for the scene: at once, or `delay_s` later."""

import contextlib
import math
from collections import deque
from typing import Any, NamedTuple, Protocol

from lightd.color.pixels import Pixels, from_bytes
from lightd.errors import LightdError
from lightd.plan import InputPlan
from lightd.scene.layer import LayerOptions

MAX_WAITING_BYTES = 16_000_000  # 2 s of 20,000 RGBW pixels at 100 frames a second
_ENTRY_BYTES = 200  # what Python adds to each target's frame
_SHORTEST_SLOT_S = 0.001  # the loop's timers are no finer


class PacketError(Exception):
    """A packet that cannot be used. The text is the reason that `status` shows."""


class Sink(Protocol):
    """What an input needs of the hub."""

    def stream(
        self, target: str, pixels: Pixels, options: LayerOptions, /, *, glide_s: float
    ) -> object: ...

    def call(self, fields: dict[str, Any], /) -> object: ...


class Frame(NamedTuple):
    data: bytes
    pixel_bytes: int
    kind: int


Changes = dict[str, Frame | None]
"""By target. None lets the target go."""


class Outlet:
    """Time is cut into slots, each with one frame a target, so no rate can fill the memory."""

    def __init__(self, plan: InputPlan, sink: Sink) -> None:
        config = plan.config
        self._sink, self._delay_s, self._glide_s = sink, config.delay_s, config.smoothing_s
        self._options = LayerOptions(plan.kind, config.priority, config.timeout_s or math.inf)
        slot_bytes = sum(max(4, dies) * pixels + _ENTRY_BYTES for _, pixels, dies in plan.targets)
        self._slot_s = max(_SHORTEST_SLOT_S, config.delay_s * slot_bytes / MAX_WAITING_BYTES)
        self._targets = {name for name, _, _ in plan.targets}
        self._waiting: deque[tuple[float, Changes]] = deque()

    @property
    def deadline(self) -> float:
        return self._waiting[0][0] if self._waiting else math.inf

    def credit(self, address: str) -> None:
        """Status names this sender as the one whose frames show."""
        self._options = self._options._replace(origin=address)

    def send(self, changes: Changes, now: float) -> None:
        """Raises PacketError."""
        due = now + self._delay_s
        if not self._delay_s:
            self._apply(changes)
        elif self._waiting and due < self._waiting[-1][0] + self._slot_s:
            self._waiting[-1][1].update(changes)
        else:
            self._waiting.append((due, changes))

    def flush(self, now: float) -> None:
        """Pass on what is due. Raises PacketError."""
        changes: Changes = {}
        while self.deadline <= now:
            changes |= self._waiting.popleft()[1]
        self._apply(changes)

    def close(self, successor: InputPlan | None) -> None:
        """Forget what waits, and let go at once of the targets that no successor will feed."""
        self._waiting.clear()
        if not successor:  # by no name, since a reload may have changed those
            self._sink.call({"op": "release", "layer": self._options.name})
            return
        gone = self._targets - {name for name, _, _ in successor.targets}
        with contextlib.suppress(PacketError):  # a reload may have taken some of them
            self._apply(dict.fromkeys(gone))

    def _apply(self, changes: Changes) -> None:
        sink, options, refusal = self._sink, self._options, None
        for target, frame in changes.items():
            try:
                if frame:
                    sink.stream(target, from_bytes(*frame), options, glide_s=self._glide_s)
                else:
                    sink.call({"op": "release", "target": target, "layer": options.name})
            except LightdError as error:
                refusal = error
        if refusal:
            raise PacketError(refusal.message)
