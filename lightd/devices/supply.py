"""A power supply behind a relay, shared by the strips that name its pin. It is told the time.

It is on while any strip holds it, and stays on until every transfer under way has ended.
"""

import math

from lightd.devices.gpio import Pin

Holder = int  # the bus of a strip


class Supply:
    def __init__(self, pin: Pin, active_low: bool) -> None:
        self.on_since: float | None = None
        self.transfers = 0
        self._pin, self._active_low = pin, active_low
        self._held_until: dict[Holder, float] = {}

    def is_held(self, now: float) -> bool:
        return any(now < until for until in self._held_until.values())

    def hold(self, holder: Holder, now: float) -> None:
        self._held_until[holder] = math.inf
        if self.on_since is None:
            self._switch(now)

    def let_go(self, holder: Holder, at: float = -math.inf) -> None:
        self._held_until[holder] = min(at, self._held_until.get(holder, -math.inf))

    def settle(self, now: float) -> float:
        """Switch off if it is time. Gives when to call this again, unless a transfer ends first."""
        if self.is_held(now):
            return max(self._held_until.values())
        if self.on_since is not None and not self.transfers:
            self._switch(None)
        return math.inf

    def set_polarity(self, active_low: bool) -> None:
        if active_low != self._active_low:
            self._active_low = active_low
            self._switch(self.on_since)

    def close(self) -> None:
        self._pin.close()

    def _switch(self, on_since: float | None) -> None:
        self._pin.set((on_since is not None) != self._active_low)
        self.on_since = on_since
