"""DDP, the Distributed Display Protocol.

Each packet is shown as it comes until a sender is seen to push; from then on only a push shows.
"""

import json
import math
import socket
import struct
from collections.abc import Iterator
from typing import NamedTuple

from lightd import __version__
from lightd.inputs.network.feed import Feed, Patch, Sender
from lightd.inputs.network.misreads import wrong_format
from lightd.inputs.network.outlet import PacketError
from lightd.inputs.network.receiver import Address, Receiver, Replies, ReplyBudget

_HEADER = struct.Struct(">BBBBIH")  # flags, sequence, type, id, offset, length
_VERSION_MASK, _VERSION, _TIMECODE, _REPLY, _QUERY, _PUSH = 0xC0, 0x40, 0x10, 0x04, 0x02, 0x01
_DISPLAY_IDS, _CONFIG_ID, _STATUS_ID = (0, 1, 255), 250, 251
_CUSTOM_TYPE = 0x80  # Hyperion sets this bit on ordinary data
# A type's last three bits give a size. Senders write none (0), 8 bits (3, for some 2),
# or the bits of a whole pixel (5 is 24, 6 is 32). None stands for a type that names no format.
_FORMATS = {
    **dict.fromkeys((0x00, 0x01, 0x02, 0x03, 0x05, 0x06)),
    **dict.fromkeys((0x08, 0x0A, 0x0B, 0x0D), "rgb"),
    **dict.fromkeys((0x18, 0x1A, 0x1B, 0x1E), "rgbw"),
}
_WHOLE_PIXELS, _WHOLE_TARGETS, _WHOLE_INPUT = 1, 2, 3  # what a frame's length comes to
_PUSH_PATIENCE_S = 0.25  # a packet waits at least this long for its push
_MAX_PACKETS = 1024  # of one frame, beyond which it is shown without its push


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
    if length and kind & ~_CUSTOM_TYPE not in _FORMATS:
        raise PacketError(f"data type {kind:#04x} is not supported; send 8-bit RGB or RGBW")
    return Data(offset, channels, _FORMATS.get(kind & ~_CUSTOM_TYPE), bool(flags & _PUSH))


class _Streamer(Sender):
    def __init__(self, number: int, size: int) -> None:
        super().__init__(number)
        self.pushed_at = -math.inf
        self.frame = bytearray(size)  # everything that it has sent, whatever the format
        self.begin(None, "")

    def begin(self, mark: str | None, format: str) -> None:
        """A new stream, whose packets name the format `mark`."""
        self.mark, self.format = mark, format
        self.first, self.length = len(self.frame), 0  # where its frames begin and end
        self._unshown: dict[int, int] = {}  # where each packet starts, and ends
        self._longest = 0

    @property
    def is_full(self) -> bool:
        return len(self._unshown) >= _MAX_PACKETS

    def add(self, start: int, data: bytes) -> None:
        end = max(0, start + len(data))
        self._longest = max(self._longest, len(data))
        # Only a frame's last packet is short. Not every sender pushes, and some push every packet.
        self.length = end if len(data) < self._longest else max(self.length, end)
        if (first := max(start, 0)) < (last := min(end, len(self.frame))):
            self.frame[first:last] = data[first - start : last - start]
            self.first = min(self.first, first)
            self._unshown[first] = max(last, self._unshown.get(first, 0))

    def read_as(self, format: str) -> None:
        if format != self.format:
            self.format, self._unshown = format, {self.first: self.length}

    def give(self) -> Iterator[Patch]:
        unshown, self._unshown, self.deadline = self._unshown, {}, math.inf
        return ((first, bytes(self.frame[first:last])) for first, last in unshown.items())


class DdpReceiver(Receiver[_Streamer]):
    """A sender is an address, since some push from a socket of their own."""

    def __init__(self, feed: Feed) -> None:
        super().__init__(feed)
        self._budget = ReplyBudget()

    def receive(self, data: bytes, address: Address, now: float) -> Replies:
        packet = parse(data)
        if isinstance(packet, Query):
            self._budget.spend(now)
            return [(self._answer(packet), address)]
        if packet is None:
            return []
        sender, first = self._sender(address[0], address), self.plan.config.start_channel
        start = packet.offset - (first - 1)
        if packet.channels:
            self._take(sender, start, packet, now)
        if packet.push:
            sender.pushed_at = now
        if packet.push or now > sender.pushed_at + self.hold_s or sender.is_full:
            self._show(sender, now)
        elif packet.channels:
            sender.deadline = max(sender.pushed_at + self.hold_s, now + _PUSH_PATIENCE_S)
        if packet.channels and not -len(packet.channels) < start < self._room(sender):
            last = first + self._room(sender) - 1
            raise PacketError(
                f"data at channel {packet.offset + 1} is outside {first} to {last}; "
                "check start_channel and the sender's length"
            )
        return []

    def _take(self, sender: _Streamer, start: int, packet: Data, now: float) -> None:
        config, mark = self.plan.config, packet.format
        if mark != sender.mark or now - sender.heard_at > self.hold_s:
            sender.begin(mark, mark or config.format)
        sender.heard_at = now
        sender.add(start, packet.channels)
        if mark and mark != config.format and self.plan.names_format:
            # Some senders mark everything as RGB, so the frame's length decides.
            marked, written = (self._fit(it, sender.length) for it in (mark, config.format))
            if written > marked or written == marked == _WHOLE_INPUT:
                sender.read_as(config.format)
            elif marked > written:
                sender.read_as(mark)

    def _fit(self, format: str, length: int) -> int:
        """How well a frame of this length agrees with a format."""
        spans = self.feed.spans(format)
        if length == spans[-1].stop:
            return _WHOLE_INPUT
        last = next((span for span in spans if length <= span.stop), spans[-1])
        if length == last.stop:
            return _WHOLE_TARGETS
        return 0 if (length - last.start) % last.pixel_bytes else _WHOLE_PIXELS

    def _room(self, sender: _Streamer) -> int:
        """The channels that a frame may fill, while its length may yet change its format."""
        room = self.feed.spans(sender.format)[-1].stop
        if self.plan.names_format:
            return max(room, self.feed.spans(self.plan.config.format)[-1].stop)
        return room

    def _new_sender(self, number: int) -> _Streamer:
        size = max(self.feed.spans(it)[-1].stop for it in ("rgbw", self.plan.config.format))
        return _Streamer(number, size)

    def _show(self, sender: _Streamer, now: float) -> None:
        # FPP leaves out the packets that did not change, and with them whole targets.
        self.feed.write(sender, sender.give(), sender.format, now, keep=True)

    def _misread(self, sender: _Streamer) -> str | None:
        data = bytes(sender.frame[sender.first : sender.length])
        return wrong_format(data, sender.length, self.feed.spans(sender.format))

    def _answer(self, query: Query) -> bytes:
        body: dict[str, object]
        if query.id == _STATUS_ID:
            body = {"man": "lightd", "mod": socket.gethostname(), "ver": __version__, "push": True}
        else:
            spans = self.feed.spans(self.plan.config.format)
            lengths = [(span.start, (span.stop - span.start) // span.pixel_bytes) for span in spans]
            ports = [{"port": i, "ts": 0, "l": n, "ss": at} for i, (at, n) in enumerate(lengths)]
            body = {"ports": ports[:24]}  # what fits in one packet
        text = json.dumps({"status" if query.id == _STATUS_ID else "config": body}).encode()
        flags = _VERSION | _REPLY | _PUSH
        return _HEADER.pack(flags, query.sequence, 0, query.id, 0, len(text)) + text
