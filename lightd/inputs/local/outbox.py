"""A connection's replies, sent in the order of its requests."""

import asyncio
import socket
from collections import deque
from collections.abc import Callable

from lightd.errors import LightdError
from lightd.ops.fields import Fields, reply_fields
from lightd.protocol import encode

Slot = list[bytes]
"""The place of a reply: empty until that is known."""


def encode_reply(reply: Fields | LightdError, id: object = None) -> bytes:
    return encode(reply_fields(reply, id))


class Outbox:
    def __init__(self, peer: socket.socket) -> None:
        self.size = 0  # bytes not yet sent
        self.awaited = 0  # empty slots
        self.on_room: Callable[[], None] | None = None
        self._peer = peer
        self._loop = asyncio.get_running_loop()
        self._slots: deque[Slot] = deque()  # the first is always still empty
        self._ready = bytearray()
        self._blocked = False  # the socket has no room for what is ready

    def send(self, data: bytes) -> None:
        self.fill(self.reserve(), data)

    def reserve(self) -> Slot:
        self.awaited += 1
        slot: Slot = []
        self._slots.append(slot)
        return slot

    def fill(self, slot: Slot, data: bytes) -> None:
        if slot:  # a bug was its answer, after its write had been booked for the wire
            return
        slot.append(data)
        self.awaited, self.size = self.awaited - 1, self.size + len(data)
        while self._slots and self._slots[0]:
            self._ready += self._slots.popleft()[0]
        if not self._blocked:
            self._flush()

    def close(self) -> None:
        self._block(False)
        self._peer.close()

    def _flush(self) -> None:
        sent = len(self._ready)
        try:
            sent = sent and self._peer.send(self._ready)
        except BlockingIOError:
            sent = 0
        except OSError:
            pass  # nobody is listening, so replies are thrown away
        del self._ready[:sent]
        self.size -= sent
        if self._ready or self._blocked:
            self._block(bool(self._ready))
        if self.on_room:
            self.on_room()

    def _block(self, blocked: bool) -> None:
        if blocked and not self._blocked:
            self._loop.add_writer(self._peer.fileno(), self._flush)
        elif self._blocked and not blocked:
            self._loop.remove_writer(self._peer.fileno())
        self._blocked = blocked
