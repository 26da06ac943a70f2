"""What sACN and Art-Net share: universes laid end to end."""

from lightd.inputs.network.feed import Feed
from lightd.inputs.network.gather import Draft, Gatherer
from lightd.inputs.network.misreads import RGB_SLOTS, wrong_format, wrong_stride
from lightd.inputs.network.outlet import PacketError
from lightd.inputs.network.receiver import Receiver

_DARK_END_BYTES = 12  # a pattern's last few pixels may be black


class Source(Gatherer):
    def __init__(self, number: int, universes: range, hold_s: float) -> None:
        super().__init__(number, universes, hold_s)
        self.sync_universe = 0  # sACN alone: the one that its data names
        self.packets: dict[int, bytes] = {}  # the last of each universe
        self.spills: dict[int, bool] = {}  # whether a universe lights slots past the stride


class UniverseReceiver(Receiver[Source]):
    def __init__(self, feed: Feed) -> None:
        super().__init__(feed)
        self.universes, self._stride = self.plan.universes, self.plan.stride
        self._lead = (self.plan.config.start_channel - 1) % self._stride  # slots before ours

    def _check_universe(self, universe: int) -> None:
        if universe not in self.universes:
            raise PacketError(
                f"universe {universe} is outside {self.universes[0]} to {self.universes[-1]}; "
                "change the sender's, or `universe` in the config"
            )

    def _first_channel(self, universe: int) -> int:
        return (universe - self.universes[0]) * self._stride - self._lead

    def _gather(
        self, source: Source, universe: int, sequence: int, slots: bytes, now: float
    ) -> None:
        stride = self._stride
        source.packets[universe] = slots
        if len(slots) <= stride or any(slots[stride - 3 :]):  # darkness there proves nothing
            source.spills[universe] = any(slots[stride:])
        self._write(source, source.take(universe, sequence, slots[:stride], now), now)

    def _write(self, source: Source, frames: list[Draft], now: float) -> None:
        for frame in frames:
            patches = [(self._first_channel(universe), data) for universe, data in frame.items()]
            self.feed.write(source, patches, self.plan.config.format, now)

    def _new_sender(self, number: int) -> Source:
        return Source(number, self.universes, self.hold_s)

    def _show(self, sender: Source, now: float) -> None:
        self._write(sender, [sender.give()], now)

    def _misread(self, sender: Source) -> str | None:
        spans, stride = self.feed.spans(self.plan.config.format), self._stride
        packets = [sender.packets.get(universe, b"") for universe in self.universes]
        frame = b"".join(packet[:stride].ljust(stride, b"\0") for packet in packets)
        frame, size = frame[self._lead :], spans[-1].stop
        length: int | None
        if 0 < len(packets[-1]) < min(RGB_SLOTS, stride + 1):
            frame = frame[: len(frame) - stride + len(packets[-1])]
            length = size if len(frame) == size + 1 else len(frame)  # Art-Net pads to be even
        else:  # it may be padded with zeros, so only the last light tells where it ends
            frame = frame.rstrip(b"\0")
            length = size if size - _DARK_END_BYTES < len(frame) <= size else None
        spills = any(sender.spills.get(universe) for universe in self.universes[:-1])
        return wrong_format(frame, length, spans) or wrong_stride(
            packets, stride, self._lead + size, spills
        )
