"""Gathers the universes of sACN and Art-Net into whole frames.

A frame is shown when every universe that the sender uses has come, or at its sync. One with a
universe missing is skipped, since it would be half old and half new. But some senders send only
what changed, and a last frame may lose a packet: so after PATIENCE_S what has come is shown, and
while frames keep coming incomplete they are shown at once.
"""

import math

from lightd.inputs.network.feed import Feed, PacketError, Receiver

PATIENCE_S = 0.25
PAUSE_S = 0.003  # the packets of one frame follow each other more closely than this
FORGET_S = 2.5  # a universe not heard for this long is no longer waited for
TRUSTED_STREAK = 10  # whole frames in a row, after which a missing universe counts as lost again


class UniverseReceiver(Receiver):
    def __init__(self, feed: Feed) -> None:
        super().__init__(feed)
        self.universes, self._stride = feed.plan.universes, feed.plan.stride
        self._base = self.universes[0] - (feed.plan.config.start_channel - 1) // self._stride
        self._last_universe, self._last_at = 0, -math.inf
        self._heard: dict[int, float] = {}
        self._counters: dict[int, tuple[int, int]] = {}  # last sequence number, and its last step
        self._arrived: set[int] = set()
        self._missing: set[int] = set()
        self._streak = 0
        self._skipping_since: float | None = None
        self._patchy = False

    def check_universe(self, universe: int) -> None:
        if universe not in self.universes:
            raise PacketError(
                f"universe {universe} is outside {self.universes[0]} to {self.universes[-1]}; "
                "change the sender's, or `universe` in the config"
            )

    def first_channel(self, universe: int) -> int:
        return (universe - self._base) * self._stride

    def gather(
        self, universe: int, sequence: int, slots: bytes, synced_at: float, now: float
    ) -> None:
        """Take one universe. `synced_at` is when a sync for it last came."""
        held = now < synced_at + self.hold_s
        if now - self._last_at > FORGET_S:
            self._heard, self._patchy = dict.fromkeys(self.universes, now), False
            self._arrived.clear()
        if self._opens_a_frame(universe, sequence, now) and not held:
            self.end_frame(now)
        if universe in self._arrived or not self._arrived:
            self._arrived = set()
            self._missing = {known for known, at in self._heard.items() if now - at < FORGET_S}
        self._last_universe, self._last_at, self._heard[universe] = universe, now, now
        self._arrived.add(universe)
        self._missing.discard(universe)
        self.feed.write(self.first_channel(universe), slots[: self._stride], now)
        if held:
            self.deadline = max(synced_at + self.hold_s, now + PATIENCE_S)
        elif self._missing:
            self.deadline = now + (PAUSE_S if self._patchy else PATIENCE_S)
        else:
            self.end_frame(now)

    def end_frame(self, now: float) -> None:
        if not self._arrived:
            return
        if self._missing:
            self._streak = 0
            self._skipping_since = now if self._skipping_since is None else self._skipping_since
            self._patchy |= now - self._skipping_since > PATIENCE_S
        else:
            self._streak += 1
            self._patchy &= self._streak < TRUSTED_STREAK
        if self._missing and not self._patchy:
            self._arrived.clear()
            self.deadline = now + PATIENCE_S
        else:
            self.flush(now)

    def flush(self, now: float) -> None:
        self._arrived.clear()
        self._skipping_since = None
        super().flush(now)

    def _opens_a_frame(self, universe: int, sequence: int, now: float) -> bool:
        """Packets carry no frame number. A repeat proves a new frame, as do two lesser signs."""
        last, last_step = self._counters.get(universe, (sequence - 1, 1))
        step = (sequence - last) % 256
        self._counters[universe] = sequence, step
        follows_a_loss = last_step == 1 and 1 < step < 8 and sequence > 1  # some wrap to 1
        signs = follows_a_loss, universe < self._last_universe, now - self._last_at > PAUSE_S
        return universe in self._arrived or sum(signs) >= 2
