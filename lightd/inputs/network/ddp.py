"""DDP, the Distributed Display Protocol.

Each packet is shown as it comes until a sender is seen to push; from then on only a push shows.
"""

import json
import math
import socket
import struct
from typing import NamedTuple

from lightd import __version__
from lightd.inputs.network.feed import Address, Feed, PacketError, Receiver, Replies, ReplyBudget

_HEADER = struct.Struct(">BBBBIH")  # flags, sequence, type, id, offset, length
_VERSION_MASK, _VERSION, _TIMECODE, _REPLY, _QUERY, _PUSH = 0xC0, 0x40, 0x10, 0x04, 0x02, 0x01
_DISPLAY_IDS, _CONFIG_ID, _STATUS_ID = (0, 1, 255), 250, 251
_FORMATS = {0x0A: "rgb", 0x0B: "rgb", 0x1A: "rgbw", 0x1B: "rgbw"}
_UNDEFINED_TYPES = (0x00, 0x01, 0x02, 0x03, 0x80)


class Data(NamedTuple):
    offset: int
    channels: bytes
    format: str | None
    push: bool


class Query(NamedTuple):
    id: int
    sequence: int


def parse(packet: bytes) -> Data | Query | None:
    """None is a packet that is sound but not for a display."""
    if len(packet) < _HEADER.size:
        raise PacketError(f"{len(packet)} bytes are too short for a DDP header")
    flags, sequence, kind, id, offset, length = _HEADER.unpack_from(packet)
    if flags & _VERSION_MASK != _VERSION:
        raise PacketError("not DDP version 1")
    if flags & _REPLY:
        return None
    if flags & _QUERY:
        return Query(id, sequence) if id in (_CONFIG_ID, _STATUS_ID) else None
    if id not in _DISPLAY_IDS:
        raise PacketError(f"destination id {id} is not a display; set the sender to id 1")
    channels = packet[_HEADER.size + (4 if flags & _TIMECODE else 0) :][:length]
    if len(channels) < length:
        raise PacketError(f"cut short: {len(channels)} of {length} bytes of data")
    if length and kind not in _FORMATS and kind not in _UNDEFINED_TYPES:
        raise PacketError(f"data type {kind:#04x} is not supported; send 8-bit RGB or RGBW")
    return Data(offset, channels, _FORMATS.get(kind), bool(flags & _PUSH))


class DdpReceiver(Receiver):
    def __init__(self, feed: Feed) -> None:
        super().__init__(feed)
        self._pushed_at = -math.inf
        self._pusher = ""
        self._budget = ReplyBudget()

    def receive(self, data: bytes, sender: Address, now: float) -> Replies:
        packet, feed = parse(data), self.feed
        if isinstance(packet, Query):
            self._budget.spend(now)
            return [(self._answer(packet), sender)]
        if packet is None:
            return []
        ours = False
        if packet.channels:
            feed.use_format(packet.format or feed.plan.config.format)
            ours = feed.write(packet.offset, packet.channels, now)
        if ours:
            feed.sender = sender[0]
        if packet.push:
            self._pushed_at, self._pusher = now, sender[0]
        if packet.push or sender[0] != self._pusher or now > self._pushed_at + self.hold_s:
            self.flush(now)
        elif ours:
            self.deadline = max(self._pushed_at + self.hold_s, now + 0.25)
        if packet.channels and not ours:
            first = feed.plan.config.start_channel
            raise PacketError(
                f"data at channel {packet.offset + 1} is outside {first} to "
                f"{first + feed.spans[-1].stop - 1}; check start_channel and the sender's length"
            )
        return []

    def flush(self, now: float) -> None:
        self.deadline = math.inf
        self.feed.show(now, unchanged_too=True)  # FPP leaves out the packets that did not change

    def _answer(self, query: Query) -> bytes:
        body: dict[str, object]
        if query.id == _STATUS_ID:
            body = {"man": "lightd", "mod": socket.gethostname(), "ver": __version__, "push": True}
        else:
            spans = self.feed.plan.spans(self.feed.plan.config.format)
            lengths = [(span.start, (span.stop - span.start) // span.pixel_bytes) for span in spans]
            ports = [{"port": i, "ts": 0, "l": n, "ss": at} for i, (at, n) in enumerate(lengths)]
            body = {"ports": ports[:24]}  # what fits in one packet
        text = json.dumps({"status" if query.id == _STATUS_ID else "config": body}).encode()
        flags = _VERSION | _REPLY | _PUSH
        return _HEADER.pack(flags, query.sequence, 0, query.id, 0, len(text)) + text
