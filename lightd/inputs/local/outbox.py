"""A connection's replies, sent in the order of its requests.

Any thread may use it. An output thread answers a waiting client itself, which saves waking the
event loop for every frame.
"""

import socket
import threading
from collections import deque


class Slot:
    """The place of a reply that is not known yet."""

    def __init__(self, data: bytes | None = None) -> None:
        self.data = data


class Outbox:
    def __init__(self, peer: socket.socket) -> None:
        self._peer = peer
        self._lock = threading.Lock()
        self._slots: deque[Slot] = deque()  # the first is always still empty
        self._ready = bytearray()
        self.size = 0  # bytes not yet sent
        self.awaited = 0  # empty slots
        self.broken = False  # nobody is listening, so replies are thrown away

    @property
    def blocked(self) -> bool:
        """Whether the socket has no room for what is ready."""
        return bool(self._ready)

    def send(self, data: bytes) -> None:
        self.fill(self.reserve(), data)

    def reserve(self) -> Slot:
        with self._lock:
            self.awaited += 1
            self._slots.append(slot := Slot())
            return slot

    def fill(self, slot: Slot, data: bytes) -> None:
        with self._lock:
            slot.data = data
            self.size += len(data)
            while self._slots and (first := self._slots[0].data) is not None:
                self._ready += first
                self._slots.popleft()
            self._flush()
            self.awaited -= 1

    def flush(self) -> None:
        with self._lock:
            self._flush()

    def close(self) -> None:
        with self._lock:
            self.broken = True
            self._peer.close()

    def _flush(self) -> None:
        sent = len(self._ready)
        try:
            if sent and not self.broken:
                sent = self._peer.send(self._ready)
        except BlockingIOError:
            return
        except OSError:
            self.broken = True
        del self._ready[:sent]
        self.size -= sent
