"""A power supply behind a relay, shared by the strips that name its pin.

It is on while any strip holds it, and stays on until every transfer under way has ended.
"""

import threading
from collections.abc import Callable

from lightd.devices.gpio import Pin

Holder = int  # the bus of a strip


class Supply:
    def __init__(self, pin: Pin, active_low: bool) -> None:
        self._pin, self._active_low = pin, active_low
        self._lock = threading.Lock()
        self._holders: set[Holder] = set()
        self._sending: set[Holder] = set()
        self.on_since: float | None = None
        self.on_power: dict[Holder, Callable[[], None]] = {}

    def begin(self, holder: Holder, lit: bool, now: float) -> float | None:
        """Before a frame: when the power came on, or None if the strip is to get no data."""
        with self._lock:
            if lit:
                self._holders.add(holder)
            if not self._holders:
                return None
            self._sending.add(holder)
            if self.on_since is None:
                self._switch(now)
            return self.on_since

    def end(self, holder: Holder, hold: bool) -> None:
        """After a frame. Without `hold` this strip no longer needs the power."""
        with self._lock:
            self._sending.discard(holder)
            if not hold:
                self._holders.discard(holder)
            if self.on_since is not None and not self._holders and not self._sending:
                self._switch(None)

    def set_polarity(self, active_low: bool) -> None:
        with self._lock:
            if active_low != self._active_low:
                self._active_low = active_low
                self._switch(self.on_since)

    def close(self) -> None:
        self._pin.close()

    def _switch(self, on_since: float | None) -> None:
        self._pin.set((on_since is not None) != self._active_low)
        self.on_since = on_since
        for notify in list(self.on_power.values()) if on_since else ():
            notify()
