"""What the four protocols share: senders kept apart, deadlines, and warnings."""

import math
from collections.abc import Hashable
from typing import Generic, TypeVar

from lightd.inputs.network.feed import Feed, Sender
from lightd.inputs.network.outlet import PacketError

Address = tuple[str, int]
Replies = list[tuple[bytes, Address]]
SenderT = TypeVar("SenderT", bound=Sender)

MAX_SENDERS = 32  # one more takes the place of the longest silent
WARN_FOR_S = 60  # after a misread sender's last packet, or for as long as its picture stays


class Receiver(Generic[SenderT]):
    """A protocol's rules. Touches no socket, and is told the time."""

    def __init__(self, feed: Feed) -> None:
        self.feed, self.plan = feed, feed.plan
        # How long frames are held after the last sync or push: not so long that the layer lapses.
        self.hold_s = min(2.0, 0.8 * feed.timeout_s)
        self._senders: dict[Hashable, SenderT] = {}

    @property
    def deadline(self) -> float:
        """When `flush` is due."""
        soonest = self.feed.outlet.deadline
        for sender in self._senders.values():
            soonest = min(soonest, sender.deadline)
        return soonest

    def receive(self, data: bytes, address: Address, now: float) -> Replies:
        """Raises PacketError."""
        raise NotImplementedError

    def flush(self, now: float) -> None:
        """Show what has waited long enough. Raises PacketError."""
        for sender in self._senders.values():
            if sender.deadline <= now:
                sender.deadline = math.inf
                self._show(sender, now)
        self.feed.outlet.flush(now)

    def warnings(self, now: float) -> list[str]:
        """Worked out from each sender's last packets when asked, so a stream pays nothing."""
        since = now - max(WARN_FOR_S, self.feed.timeout_s)
        found = {
            f"inputs.{self.plan.kind}: {sender.address} {misread}": None
            for sender in self._senders.values()
            if sender.heard_at > since and (misread := self._misread(sender))
        }
        return list(found)

    def _sender(self, key: Hashable, address: Address) -> SenderT:
        if not (sender := self._senders.get(key)):
            senders, number = self._senders, len(self._senders) + 1
            if number > MAX_SENDERS:
                number = senders.pop(min(senders, key=lambda it: senders[it].heard_at)).number
            sender = senders[key] = self._new_sender(number)
        sender.address = address[0]
        return sender

    def _new_sender(self, number: int) -> SenderT:
        raise NotImplementedError

    def _show(self, sender: SenderT, now: float) -> None:
        """Show what has come from this sender."""
        raise NotImplementedError

    def _misread(self, sender: SenderT) -> str | None:
        """How this sender and the config disagree, and what to change."""
        raise NotImplementedError


class ReplyBudget:
    """Limits discovery replies, so that forged queries cannot turn a Pi on somebody else."""

    PER_SECOND, BURST = 2, 8

    def __init__(self) -> None:
        self._spent_until = -math.inf

    def spend(self, now: float) -> None:
        if self._spent_until > now + (self.BURST - 1) / self.PER_SECOND:
            raise PacketError("too many discovery queries; not answered")
        self._spent_until = max(self._spent_until, now) + 1 / self.PER_SECOND
