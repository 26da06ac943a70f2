"""Decides when one sender's universes make a frame.

A universe that is missing from a frame was either lost or left out as unchanged. After a loss the
frame must be skipped, or it is half old and half new; otherwise it must be shown. No packet says
which, so each universe earns trust by coming and spends it by staying away. A frame waits for the
trusted ones, and is skipped if the next frame comes first. For the others it waits only a moment.
"""

import math

from lightd.inputs.network.feed import Sender

PAUSE_S = 0.003  # the packets of one frame follow each other more closely than this
PATIENCE_S = 0.04  # for a trusted universe, when no stream promises another frame soon
PATIENCE_FRAMES = 2.4  # in a stream: until the frame after next is overdue
STREAM_S = 0.3  # frames further apart than this are no stream, and none waits longer
FORGET_S = 10  # a universe that is silent for this long is not waited for at all

# Each frame with the universe in it earns 1. So up to one frame in five, and four in a row, pass
# for lost. A new sender starts with enough for one loss.
MISS_COST, FIRST_TRUST, FULL_TRUST = 4, 6, 16
SKIPPER_TRUST = -40  # it came back with no gap in its sequence numbers, so it was never lost

Draft = dict[int, bytes]
"""Slots, by universe."""


class _Universe:
    def __init__(self, now: float) -> None:
        self.trust, self.heard_at = FIRST_TRUST, now
        self._missed = False  # in the last frame
        self._sequence: int | None = None
        self._step = 1

    def shows_a_loss(self, sequence: int) -> bool:
        step = self._step_to(sequence)
        return self._step == 1 and 1 < step < 8 and sequence > 1  # some senders wrap to 1

    def hear(self, sequence: int, now: float) -> None:
        self._step = self._step_to(sequence)
        if self._missed and self._step == 1 and self._sequence is not None:
            self.trust = SKIPPER_TRUST
        self._sequence, self.heard_at = sequence, now

    def settle(self, came: bool) -> None:
        self._missed = not came
        if came:
            self.trust = min(self.trust + 1, FULL_TRUST)
        elif self.trust > 0:
            self.trust = max(self.trust - MISS_COST, 0)

    def _step_to(self, sequence: int) -> int:
        return 1 if self._sequence is None else (sequence - self._sequence) % 256


class Gatherer(Sender):
    """`take` and `sync` give the frames to show now. At `deadline`, show what `give` gives."""

    def __init__(self, number: int, universes: range, hold_s: float) -> None:
        super().__init__(number)
        self.synced_at = -math.inf
        self._hold_s = hold_s
        self._universes = {it: _Universe(-math.inf) for it in universes}
        self._draft: Draft = {}  # outlives a skipped frame, whose changes may never come again
        self._arrived: set[int] = set()  # in the open frame
        self._missing: set[int] = set()
        self._trusted: set[int] = set()  # of the missing
        self._last_universe = 0
        self._opened_at, self._interval_s, self._patience_s = -math.inf, math.inf, PATIENCE_S

    def take(self, universe: int, sequence: int, slots: bytes, now: float) -> list[Draft]:
        frames, held = [], now < self.synced_at + self._hold_s
        if now - self.heard_at > FORGET_S:
            self._universes = {it: _Universe(now) for it in self._universes}
            self._arrived.clear()
        if self._arrived and self._is_of_the_next_frame(universe, sequence, held, now):
            if self._draft and not self._trusted and not held:
                frames.append(self.give())
            self._close()
        if not self._arrived:
            self._open(now)
        self._universes[universe].hear(sequence, now)
        self._last_universe, self.heard_at = universe, now
        self._arrived.add(universe)
        self._missing.discard(universe)
        self._trusted.discard(universe)
        self._draft[universe] = slots + self._draft.get(universe, b"")[len(slots) :]
        if held:
            self.deadline = max(self.synced_at + self._hold_s, now + STREAM_S)
        elif self._missing:
            self.deadline = now + (self._patience_s if self._trusted else PAUSE_S)
        else:
            frames.append(self.give())
        return frames

    def sync(self, now: float) -> list[Draft]:
        self.synced_at = now
        if not self._arrived:
            return []
        self._close()
        if self._trusted:
            self.deadline = now + self._patience_s
            return []
        return [self.give()]

    def give(self) -> Draft:
        for number in self._trusted:  # waited for in vain: this is a sender of changes alone
            self._universes[number].trust = 0
        self._trusted.clear()
        draft, self._draft, self.deadline = self._draft, {}, math.inf
        return draft

    def drop(self, universe: int) -> None:
        """The sender has ended this universe."""
        self._draft.pop(universe, None)
        self._universes[universe] = _Universe(-math.inf)

    def _is_of_the_next_frame(self, universe: int, sequence: int, held: bool, now: float) -> bool:
        """Packets carry no frame number. A repeat or a silence is proof, as are two signs."""
        if universe in self._arrived or now - self.heard_at > STREAM_S:
            return True
        after_a_loss = self._universes[universe].shows_a_loss(sequence)
        signs = after_a_loss, universe < self._last_universe, now - self.heard_at > PAUSE_S
        return sum(signs) >= 2 and not held

    def _open(self, now: float) -> None:
        used = {n: it.trust for n, it in self._universes.items() if now - it.heard_at < FORGET_S}
        self._missing = set(used)
        self._trusted = {number for number, trust in used.items() if trust >= MISS_COST}
        intervals = self._interval_s, now - self._opened_at
        self._opened_at, self._interval_s, self._patience_s = now, intervals[1], PATIENCE_S
        if max(intervals) < STREAM_S:
            self._patience_s = min(max(PATIENCE_FRAMES * min(intervals), PATIENCE_S), STREAM_S)

    def _close(self) -> None:
        for number, universe in self._universes.items():
            universe.settle(number in self._arrived)
        self._arrived.clear()
