"""Art-Net. Sequence numbers drop nothing: senders do not agree on how they wrap."""

import socket
import struct
from collections.abc import Callable
from typing import NamedTuple

from lightd import __version__
from lightd.inputs.network.feed import Feed
from lightd.inputs.network.outlet import PacketError
from lightd.inputs.network.receiver import Address, Replies, ReplyBudget
from lightd.inputs.network.universes import UniverseReceiver

PORT = 6454
_MAGIC = b"Art-Net\0"
_DMX, _SYNC, _POLL, _POLL_REPLY = 0x5000, 0x5200, 0x2000, 0x2100
_DMX_HEADER_BYTES = 18
_REPLY = struct.Struct(
    "<8sH4sH2x"  # magic, opcode, address, port, firmware
    "BB2sxB2x"  # net, sub-net, OEM code, status
    "18s64s64s"  # short name, long name, report
    "xBB3x4x"  # how many ports, the first one's type, the inputs' states
    "B3x4xB3x"  # the first output's state, the inputs' universes, the first output's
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
    # Hyperion rounds an odd length up, as the standard asks, but does not add the byte.
    if not 1 <= length <= 512 or len(slots) < max(1, length - 1):
        raise PacketError(f"claims {length} slots and holds {len(slots)}; allowed: 1 to 512")
    return Dmx(int.from_bytes(packet[14:16], "little") & 0x7FFF, packet[12], slots)


def poll_replies(address: str, name: str, universes: range) -> list[bytes]:
    """One for each universe, in rising order: xLights reads only a reply's first port."""
    own = socket.inet_aton(address)
    return [
        _REPLY.pack(
            *(_MAGIC, _POLL_REPLY, own, PORT),
            *(universe >> 8, universe >> 4 & 15, b"\x00\xff", 0xD0),  # OEM unknown; set up locally
            *(b"lightd", f"lightd {__version__} on {name}".encode()[:63], b"#0001 [0000] OK"),
            *(1, 0x80, 0x80, universe & 15),  # a DMX output, which is sending
            *(own, index % 255 + 1, 0x08),  # 15-bit addresses
        )
        for index, universe in enumerate(universes)
    ]


class ArtnetReceiver(UniverseReceiver):
    """A sender is an address, since some open a socket for each universe."""

    def __init__(self, feed: Feed, own_address: Callable[[Address], str]) -> None:
        super().__init__(feed)
        self._own_address = own_address
        self._budget = ReplyBudget()

    def receive(self, data: bytes, address: Address, now: float) -> Replies:
        packet = parse(data)
        if isinstance(packet, Dmx):
            self._check_universe(packet.universe)
            self._gather(self._sender(address[0], address), *packet, now)
        elif isinstance(packet, Sync):
            source = self._sender(address[0], address)
            self._write(source, source.sync(now), now)
        elif isinstance(packet, Poll):
            self._budget.spend(now)
            own = self._own_address(address)
            # The standard says port 6454; a script listens on the port that it sent from.
            places = {address} if own == address[0] else {address, (address[0], PORT)}
            replies = poll_replies(own, socket.gethostname(), self.universes)
            return [(reply, place) for place in places for reply in replies]
        return []
