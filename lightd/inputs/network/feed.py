"""Lays senders' channels over an input's targets.

Every channel belongs to the sender that wrote it last. When that sender has left a target alone
for `timeout_s` its channels there go black, and the target is let go with the last of them.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable

import numpy as np

from lightd.color.pixels import kind_of
from lightd.inputs.network.outlet import Changes, Frame, Outlet
from lightd.plan import InputPlan, Span

Patch = tuple[int, bytes]
"""Data, after the channel at which it starts. The first target starts at channel 0."""


class Sender:
    """What is known of one program that sends. Each protocol adds to it."""

    def __init__(self, number: int) -> None:
        self.number = number  # 1 to 255, so that it fits a byte
        self.address = ""
        self.heard_at = -math.inf
        self.deadline = math.inf  # when to show what has come, if the rest does not


class _Picture:
    """One target's channels."""

    def __init__(self, span: Span, format: str, linear: bool) -> None:
        self.span, self.format, self._kind = span, format, kind_of(format, linear)
        self.shown_at = math.inf
        self._data = bytearray(span.stop - span.start)
        self._owners = bytearray(span.stop - span.start)  # a sender's number, or 0
        self._kept_at: dict[int, float] = {}  # by sender

    def paint(self, start: int, data: bytes, owner: int) -> None:
        start -= self.span.start
        first, last = max(start, 0), min(start + len(data), len(self._data))
        self._data[first:last] = data[first - start : last - start]
        self._owners[first:last] = bytes((owner,)) * (last - first)

    def is_kept_by(self, owner: int, since: float) -> bool:
        return self._kept_at.get(owner, -math.inf) > since and owner in self._owners

    def show(self, owner: int, now: float, since: float) -> Frame:
        self._kept_at[owner] = self.shown_at = now
        if len(self._kept_at) > 1:
            for silent in [it for it, at in self._kept_at.items() if at <= since]:
                del self._kept_at[silent]
                owners = np.frombuffer(self._owners, np.uint8)
                np.frombuffer(self._data, np.uint8)[owners == silent] = 0
                owners[owners == silent] = 0
        return Frame(bytes(self._data), self.span.pixel_bytes, self._kind)


class Feed:
    def __init__(self, plan: InputPlan, outlet: Outlet) -> None:
        self.plan, self.outlet = plan, outlet
        self.frames = 0
        self.timeout_s = plan.config.timeout_s or math.inf
        self.last_address, self._last_at = "", -math.inf
        self._spans: dict[str, list[Span]] = {}  # by format
        self._pictures: dict[str, _Picture] = {}  # by target

    def spans(self, format: str) -> list[Span]:
        if format not in self._spans:
            self._spans[format] = self.plan.spans(format)
        return self._spans[format]

    def sender(self, now: float) -> str | None:
        """The address of the last frame, for as long as that shows."""
        live = self._pictures and now - self._last_at < self.timeout_s
        return self.last_address if live else None

    def write(
        self, sender: Sender, patches: Iterable[Patch], format: str, now: float, keep: bool = False
    ) -> None:
        """Show one frame. With `keep` it also renews the other targets that this sender has lit.

        Raises PacketError.
        """
        since, written = now - self.timeout_s, set()
        for start, data in patches:
            for span in self._under(start, len(data), format):
                picture = self._pictures.get(span.target)
                if not picture or picture.format != format or picture.shown_at <= since:
                    picture = _Picture(span, format, self.plan.config.linear)
                    self._pictures[span.target] = picture
                picture.paint(start, data, sender.number)
                written.add(span.target)
        if not written:
            return
        changes: Changes = {}
        for name, _, _ in self.plan.targets:  # in their order, since they may overlap
            picture = self._pictures.get(name)
            if picture and (name in written or (keep and picture.is_kept_by(sender.number, since))):
                changes[name] = picture.show(sender.number, now, since)
        if sender.address != self.last_address:
            self.outlet.credit(sender.address)
        self.last_address, self._last_at = sender.address, now
        self.outlet.send(changes, now)
        self.frames += 1

    def blank(self, start: int, count: int) -> None:
        """These channels are black from their target's next frame on."""
        for span in self._under(start, count, self.plan.config.format):
            if picture := self._pictures.get(span.target):
                picture.paint(start, bytes(count), 0)

    def release(self, targets: list[str], now: float) -> None:
        if lit := [name for name in targets if self._pictures.pop(name, None)]:
            self.outlet.send(dict.fromkeys(lit), now)

    def _under(self, start: int, count: int, format: str) -> list[Span]:
        spans = self.spans(format)
        first = bisect_right(spans, start, key=lambda span: span.stop)
        last = bisect_right(spans, start + count - 1, key=lambda span: span.start)
        return spans[first:last] if count else []
