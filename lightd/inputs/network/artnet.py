"""Art-Net. Sequence numbers drop nothing: senders do not agree on how they wrap."""

import math
import socket
import struct
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

from lightd import __version__
from lightd.inputs.network.feed import Address, Feed, PacketError, Replies, ReplyBudget
from lightd.inputs.network.universes import UniverseReceiver

PORT = 6454
_MAGIC = b"Art-Net\0"
_DMX, _SYNC, _POLL, _POLL_REPLY = 0x5000, 0x5200, 0x2000, 0x2100
_DMX_HEADER_BYTES = 18
_REPLY = struct.Struct(
    "<8sH4sH2x"  # magic, opcode, address, port, firmware
    "BB2sxB2x"  # net, sub-net, OEM code, status
    "18s64s64s"  # short name, long name, report
    "xB4s8x4s4s"  # how many ports, their types, their state, their universes
    "13x4sBB26x"  # address of the root device, which part of it this is, more status
)


class Dmx(NamedTuple):
    universe: int
    sequence: int
    slots: bytes


class Sync(NamedTuple):
    pass


class Poll(NamedTuple):
    pass


def parse(packet: bytes) -> Dmx | Sync | Poll | None:
    """None is a packet that is sound but of no use to a strip."""
    if len(packet) < 12 or not packet.startswith(_MAGIC):
        raise PacketError("not an Art-Net packet")
    opcode = int.from_bytes(packet[8:10], "little")
    if opcode != _DMX:
        return Sync() if opcode == _SYNC else Poll() if opcode == _POLL else None
    length = int.from_bytes(packet[16:18])
    slots = packet[_DMX_HEADER_BYTES:][:length]
    if not 1 <= length <= 512 or len(slots) < length:
        raise PacketError(f"claims {length} slots and holds {len(slots)}; allowed: 1 to 512")
    return Dmx(int.from_bytes(packet[14:16], "little") & 0x7FFF, packet[12], slots)


def poll_replies(address: str, name: str, universes: range) -> list[bytes]:
    """One reply describes up to four universes, which must share all but their last four bits."""
    own = socket.inet_aton(address)
    parts = [list(part) for _, part in groupby(universes, lambda universe: universe // 4)]
    return [
        _REPLY.pack(
            *(_MAGIC, _POLL_REPLY, own, PORT),
            *(part[0] >> 8, part[0] >> 4 & 15, b"\x00\xff", 0xD0),  # OEM unknown; set up locally
            *(b"lightd", f"lightd {__version__} on {name}".encode()[:63], b"#0001 [0000] OK"),
            *(len(part), b"\x80" * len(part), b"\x80" * len(part), bytes(u & 15 for u in part)),
            *(own, index, 0x08),  # 15-bit addresses
        )
        for index, part in enumerate(parts[:255], start=1)
    ]


class ArtnetReceiver(UniverseReceiver):
    def __init__(self, feed: Feed, own_address: Callable[[Address], str]) -> None:
        super().__init__(feed)
        self._own_address = own_address
        self._synced_at = -math.inf
        self._budget = ReplyBudget()

    def receive(self, data: bytes, sender: Address, now: float) -> Replies:
        packet = parse(data)
        if isinstance(packet, Dmx):
            self.check_universe(packet.universe)
            if sender[0] != self.feed.sender:
                self.feed.sender, self._synced_at = sender[0], -math.inf
            self.gather(packet.universe, packet.sequence, packet.slots, self._synced_at, now)
        elif isinstance(packet, Sync) and sender[0] == (self.feed.sender or sender[0]):
            self.feed.sender, self._synced_at = sender[0], now
            self.end_frame(now)
        elif isinstance(packet, Poll):
            self._budget.spend(now)
            own = self._own_address(sender)
            # The standard says port 6454; a script listens on the port that it sent from.
            places = {sender} if own == sender[0] else {sender, (sender[0], PORT)}
            replies = poll_replies(own, socket.gethostname(), self.universes)
            return [(reply, place) for place in places for reply in replies]
        return []
