"""sACN (ANSI E1.31). In each universe the source with the highest priority is shown."""

import math
import struct
from typing import NamedTuple

from lightd.inputs.network.feed import Feed
from lightd.inputs.network.outlet import PacketError
from lightd.inputs.network.receiver import Address, Replies
from lightd.inputs.network.universes import UniverseReceiver

SOURCE_TIMEOUT_S = 2.5
MAX_SOURCES = 8  # for each universe
_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT = struct.Struct(">18xI16s2xI")  # root vector, CID, framing vector
_DATA = struct.Struct(">108xBHBBH8xHB")  # priority, sync, sequence, options, universe, count, code
_SYNC = struct.Struct(">45xH")
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_PREVIEW, _TERMINATED = 0x80, 0x40


class Data(NamedTuple):
    source: bytes
    universe: int
    priority: int
    sequence: int
    sync_universe: int
    terminated: bool
    slots: bytes


class Sync(NamedTuple):
    source: bytes
    universe: int


class _Claim(NamedTuple):
    priority: int
    sequence: int
    heard_at: float


def parse(packet: bytes) -> Data | Sync | None:
    """None is a packet that is sound but holds no levels to show."""
    if len(packet) < _SYNC.size or not packet.startswith(_PREAMBLE):
        raise PacketError("not an E1.31 packet")
    root, source, framing = _ROOT.unpack_from(packet)
    if (root, framing) == _SYNC_VECTORS:
        return Sync(source, *_SYNC.unpack_from(packet))
    if (root, framing) == _DISCOVERY_VECTORS:
        return None
    if (root, framing) != _DATA_VECTORS or len(packet) < _DATA.size:
        raise PacketError("an E1.31 packet of unknown kind, or cut short")
    priority, sync, sequence, options, universe, count, start_code = _DATA.unpack_from(packet)
    slots = packet[_DATA.size :][: max(0, count - 1)]
    if not 1 <= count <= 513 or len(slots) < count - 1:
        raise PacketError(f"claims {count - 1} slots and holds {len(slots)}; the most is 512")
    terminated = bool(options & _TERMINATED)
    if options & _PREVIEW or (start_code and not terminated):
        return None
    return Data(source, universe, priority, sequence, sync, terminated, slots)


def multicast_group(universe: int) -> str:
    return f"239.255.{universe >> 8}.{universe & 255}"


class SacnReceiver(UniverseReceiver):
    def __init__(self, feed: Feed) -> None:
        super().__init__(feed)
        self.sync_universes: set[int] = set()  # those that shown data names
        self._claims: dict[int, dict[bytes, _Claim]] = {it: {} for it in self.universes}

    def receive(self, data: bytes, address: Address, now: float) -> Replies:
        packet = parse(data)
        if isinstance(packet, Sync):
            self._sync(packet, now)
        elif packet:
            self._check_universe(packet.universe)
            if packet.terminated:
                self._terminate(packet, now)
            elif self._wins(packet, now):
                self._take(packet, address, now)
        return []

    def _take(self, packet: Data, address: Address, now: float) -> None:
        source = self._sender(packet.source, address)
        if packet.sync_universe != source.sync_universe:
            source.synced_at = -math.inf
            if packet.sync_universe:
                source.sync_universe = packet.sync_universe
                self.sync_universes = {it.sync_universe for it in self._senders.values()} - {0}
        self._gather(source, packet.universe, packet.sequence, packet.slots, now)

    def _sync(self, packet: Sync, now: float) -> None:
        """A source of data syncs only its own: libraries give all their users one sync universe."""
        own = self._senders.get(packet.source)
        for source in [own] if own else self._senders.values():
            if source.sync_universe == packet.universe:
                self._write(source, source.sync(now), now)

    def _live(self, universe: int, now: float) -> dict[bytes, _Claim]:
        sources = self._claims[universe]
        for cid in [cid for cid, it in sources.items() if now - it.heard_at > SOURCE_TIMEOUT_S]:
            del sources[cid]
        return sources

    def _wins(self, packet: Data, now: float) -> bool:
        sources = self._live(packet.universe, now)
        known = sources.get(packet.source)
        if known and (known.sequence - packet.sequence) % 256 < 20:
            raise PacketError(f"out of sequence: {packet.sequence} after {known.sequence}")
        sources[packet.source] = _Claim(packet.priority, packet.sequence, now)
        if len(sources) > MAX_SOURCES:
            del sources[min(reversed(sources), key=lambda cid: sources[cid].priority)]
        # Of equals the one that came first stays, so two senders never flicker.
        return max(sources, key=lambda cid: sources[cid].priority) == packet.source

    def _terminate(self, packet: Data, now: float) -> None:
        if not self._claims[packet.universe].pop(packet.source, None):
            return
        if source := self._senders.get(packet.source):
            source.drop(packet.universe)
        if self._live(packet.universe, now):
            return  # the picture stays until the next source's packet
        self.feed.blank(self._first_channel(packet.universe), self._stride)
        spans = self.feed.spans(self.plan.config.format)
        starts = [self._first_channel(it) for it in self.universes if self._live(it, now)]
        orphans = [
            span.target
            for span in spans
            if not any(span.start - self._stride < start < span.stop for start in starts)
        ]
        self.feed.release(orphans, now)
