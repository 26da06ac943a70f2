"""What the four receivers share: a sender's channels laid over targets, in a layer of their own."""

import math

from lightd.color.pixels import from_bytes, kind_of
from lightd.errors import LightdError
from lightd.plan import InputPlan, Span
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.scene import Scene

Address = tuple[str, int]
Replies = list[tuple[bytes, Address]]


class PacketError(Exception):
    """A packet that cannot be used. The text is the reason that `status` shows."""


class Feed:
    """Data is written to a buffer, and reaches the strips only when it is shown."""

    def __init__(self, plan: InputPlan, scene: Scene) -> None:
        self.plan, self._scene = plan, scene
        self.frames = 0
        self.sender: str | None = None
        self.timeout_s = plan.config.timeout_s or math.inf
        self._options = LayerOptions(plan.kind, plan.config.priority, self.timeout_s)
        self._format = ""
        self._shown_at: dict[str, float] = {}
        self._written: set[Span] = set()
        self.use_format(plan.config.format)

    @property
    def pending(self) -> bool:
        return bool(self._written)

    def use_format(self, format: str) -> None:
        if format != self._format:
            self._format, self.spans = format, self.plan.spans(format)
            self._buffer = bytearray(self.spans[-1].stop)
            self._written.clear()

    def write(self, channel: int, data: bytes, now: float, only: Span | None = None) -> bool:
        """Take data from the sender's `channel`, counted from 0. False if none of it is ours."""
        start = channel - (self.plan.config.start_channel - 1) + (only.start if only else 0)
        used = False
        for span in [only] if only else self.spans:
            first, last = max(start, span.start), min(start + len(data), span.stop)
            if first < last:
                if span not in self._written and not self._is_live(span, now):
                    self._buffer[span.start : span.stop] = bytes(span.stop - span.start)
                self._buffer[first:last] = data[first - start : last - start]
                self._written.add(span)
                used = True
        return used

    def show(self, now: float, unchanged_too: bool = False) -> None:
        """Show what was written. `unchanged_too` keeps the other targets from timing out."""
        written, self._written = self._written, set()
        if not written:
            return
        kind = kind_of(self._format, self.plan.config.linear)
        refusal = None
        with self._scene.lock:
            for span in self.spans:
                if span in written or (unchanged_too and self._is_live(span, now)):
                    stack, target = self._scene.places[span.target]
                    data = bytes(self._buffer[span.start : span.stop])
                    pixels = from_bytes(data, span.pixel_bytes, kind)
                    try:
                        stack.write(target, pixels, 0, self._options, now)
                        self._shown_at[span.target] = now
                    except LightdError as error:
                        refusal = error
        if refusal:
            raise PacketError(refusal.message)
        self.frames += 1

    def is_live(self, now: float) -> bool:
        return any(self._is_live(span, now) for span in self.spans)

    def release(self, spans: list[Span], now: float) -> None:
        for span in spans:
            self._written.discard(span)
            self._shown_at.pop(span.target, None)
            if span.target in self._scene.places:
                self._scene.release(span.target, self.plan.kind, Period(now))

    def _is_live(self, span: Span, now: float) -> bool:
        return now - self._shown_at.get(span.target, -math.inf) < self.timeout_s


class Receiver:
    """A protocol's rules. Touches no socket, and is told the time."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.deadline = math.inf  # when `flush` is due
        # How long frames are held after the last sync or push: not so long that the layer lapses.
        self.hold_s = min(2.0, 0.8 * feed.timeout_s)

    def receive(self, data: bytes, sender: Address, now: float) -> Replies:
        """Raises PacketError."""
        raise NotImplementedError

    def flush(self, now: float) -> None:
        """What was awaited has not come: show what has."""
        self.deadline = math.inf
        self.feed.show(now)


class ReplyBudget:
    """Limits discovery replies, so that forged queries cannot turn a Pi on somebody else."""

    PER_SECOND, BURST = 2, 8

    def __init__(self) -> None:
        self._spent_until = -math.inf

    def spend(self, now: float) -> None:
        if self._spent_until > now + (self.BURST - 1) / self.PER_SECOND:
            raise PacketError("too many discovery queries; not answered")
        self._spent_until = max(self._spent_until, now) + 1 / self.PER_SECOND
