"""What real senders do, against the receivers, with the time passed in."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.inputs.network.artnet import ArtnetReceiver
from lightd.inputs.network.ddp import DdpReceiver
from lightd.inputs.network.feed import Feed, PacketError
from lightd.inputs.network.opc import MessageReader, OpcReceiver
from lightd.inputs.network.sacn import SacnReceiver
from tests import packets as p
from tests.support import plan, scene, section, segment, shown, strip

SENDER = ("192.0.2.1", 5000)
RECEIVERS = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "artnet": lambda feed: ArtnetReceiver(feed, lambda _: "192.0.2.9"),
    "opc": OpcReceiver,
}
HALVES = {"targets": ["left", "right"]}


class Bench:
    """Four pixels. With universes, two pixels in each."""

    def __init__(self, kind, chip="sk6812-rgb", pixels=4, **keys):
        if kind in ("sacn", "artnet") and pixels <= 6:
            keys = {"channels_per_universe": 6} | keys
        text = strip(chip=chip, pixels=pixels, gamma=1) + section(f"inputs.{kind}", **keys)
        text += segment("left", 0, 2) + segment("right", 2, 2)
        self.scene, self.now = scene(text), 100.0
        self.receiver = RECEIVERS[kind](Feed(plan(text).inputs[kind], self.scene))

    def send(self, *packets, after=0.0, sender=SENDER):
        """The red of each pixel, once the packets are in."""
        self.now += after
        if self.receiver.deadline <= self.now:
            self.receiver.flush(self.receiver.deadline)
        for packet in packets:
            self.replies = self.receiver.receive(packet, sender, self.now)
        return [pixel[0] for pixel in shown(self.scene, self.now)]


def red(*values):
    return b"".join(bytes([value, 0, 0]) for value in values)


def test_ddp_shows_each_packet_until_a_push_is_seen():
    bench = Bench("ddp")
    assert bench.send(p.ddp(red(1, 1), push=False)) == [1, 1, 0, 0]
    assert bench.send(p.ddp(red(1, 1), 6)) == [1, 1, 1, 1]
    assert bench.send(p.ddp(red(2, 2), push=False)) == [1, 1, 1, 1]
    assert bench.send(p.ddp(red(2, 2), 6, push=False), after=1) == [1, 1, 1, 1]
    assert bench.send(p.ddp(kind=0x80, id=255)) == [2, 2, 2, 2]


def test_ddp_goes_on_when_pushes_stop_and_lets_go_after_the_timeout():
    bench = Bench("ddp")
    bench.send(p.ddp(red(1)), p.ddp(red(2), push=False))
    assert bench.send(after=2.1)[0] == 2
    assert bench.send(p.ddp(red(3), push=False))[0] == 3
    assert bench.send(after=2.5)[0] == 0
    assert bench.send(p.ddp(red(4), 3)) == [0, 4, 0, 0]


def test_ddp_timecode_split_pixels_and_one_sequence_number_for_a_frame():
    bench, frame = Bench("ddp"), red(1, 2, 3, 4)
    first, second = (
        p.ddp(frame[:4], push=False, sequence=5),
        p.ddp(frame[4:], 4, flags=0x50, sequence=5),
    )
    assert bench.send(first, second) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("kind", "format", "first"),
    [
        *((kind, "rgbw", (0, 1, 2, 1)) for kind in (0x0A, 0x0B)),
        *((kind, "rgb", (1, 2, 3, 4)) for kind in (0x1A, 0x1B)),
        *((kind, "rgbw", (1, 2, 3, 4)) for kind in (0x00, 0x01)),
        (0x00, "rgb", (0, 1, 2, 1)),
    ],
)
def test_ddp_types(kind, format, first):
    bench = Bench("ddp", chip="sk6812-rgbw", format=format)
    bench.send(p.ddp(b"\1\2\3\4", kind=kind))
    assert shown(bench.scene, bench.now)[0] == first


def test_ddp_absolute_channels():
    bench = Bench("ddp", start_channel=3001)
    assert bench.send(p.ddp(red(9, 1, 2), 2997)) == [1, 2, 0, 0]
    with pytest.raises(PacketError, match="outside 3001 to 3012; check start_channel"):
        bench.send(p.ddp(red(1)))


def test_ddp_keeps_the_packets_that_did_not_change():
    bench = Bench("ddp", **HALVES)
    bench.send(p.ddp(red(1, 1, 2, 2)))
    for _ in range(5):
        assert bench.send(p.ddp(red(3, 3)), after=1) == [3, 3, 2, 2]


def test_ddp_answers_discovery_but_not_without_end():
    bench = Bench("ddp")
    for id, key, inside in ((251, "status", {"man", "mod", "ver"}), (250, "config", {"ports"})):
        bench.send(p.ddp(flags=0x42, push=False, id=id))
        ((reply, place),) = bench.replies
        assert (reply[0], reply[3], int.from_bytes(reply[8:10])) == (0x45, id, len(reply) - 10)
        assert inside <= json.loads(reply[10:])[key].keys()
        assert place == SENDER
    with pytest.raises(PacketError, match="too many"):
        bench.send(*[p.ddp(flags=0x42, id=251)] * 10)
    bench.send(p.ddp(flags=0x42, id=251), after=1)
    assert bench.replies


def universe(kind, index, value, sequence):
    make, first = (p.sacn, 1) if kind == "sacn" else (p.artnet, 0)
    return make(first + index, red(value, value), sequence)


@pytest.mark.parametrize("kind", ["sacn", "artnet"])
class TestUniverses:
    @pytest.mark.parametrize("gap_s", [0, 0.025])
    @pytest.mark.parametrize(
        "lost", [set(), {(3, 0)}, {(3, 1)}, {(3, 2)}, {(3, 2), (4, 0)}, {(3, 1), (4, 1), (5, 0)}]
    )
    def test_a_lost_packet_neither_tears_nor_stalls(self, kind, lost, gap_s):
        bench = Bench(kind, pixels=6)
        for frame in range(1, 9):
            bench.send(after=gap_s)
            for index in (i for i in range(3) if (frame, i) not in lost):
                assert len(set(bench.send(universe(kind, index, frame, frame)))) == 1
            if frame not in dict(lost):
                assert bench.send() == [frame] * 6

    def test_universes_may_come_in_any_order(self, kind):
        bench = Bench(kind, pixels=6)
        for frame, order in enumerate([(0, 1, 2), (2, 1, 0), (2, 1, 0), (1, 0, 2)], 1):
            packets = [universe(kind, index, frame, frame) for index in order]
            assert bench.send(*packets[:2], after=0.025) == [frame - 1] * 6
            assert bench.send(packets[2]) == [frame] * 6

    def test_a_sender_of_changes_alone_is_followed(self, kind):
        bench = Bench(kind)
        bench.send(universe(kind, 0, 1, 1), universe(kind, 1, 1, 1))
        bench.send(universe(kind, 0, 2, 2), after=0.025)
        assert bench.send(after=0.26) == [2, 2, 1, 1]
        for frame in range(3, 30):
            bench.send(universe(kind, 0, frame, frame), after=0.025)
        assert bench.send(after=0.004) == [29, 29, 1, 1]

    def test_the_stride_comes_from_the_config_and_not_the_length(self, kind):
        bench, make = Bench(kind, pixels=171, universe=1), getattr(p, kind)
        assert bench.send(make(1, red(1) * 170 + b"\7\7"), make(2, b"\2")) == [1] * 170 + [2]

    def test_start_channel_and_foreign_universes(self, kind):
        bench, make = Bench(kind, universe=5, start_channel=4), getattr(p, kind)
        assert bench.send(make(5, red(9, 1)), make(6, red(2, 3)), make(7, red(4, 9))) == [
            1,
            2,
            3,
            4,
        ]
        with pytest.raises(PacketError, match="universe 8 is outside 5 to 7"):
            bench.send(make(8, red(1)))


def whole(value, sequence, **keys):
    return [p.sacn(number, red(value, value), sequence, **keys) for number in (1, 2)]


@pytest.mark.parametrize(
    ("step", "taken"), [(1, True), (0, False), (-19, False), (-20, True), (127, True)]
)
def test_sacn_sequence_numbers(step, taken):
    bench = Bench("sacn")
    bench.send(*whole(1, 255))
    if taken:
        assert bench.send(*whole(2, 255 + step)) == [2] * 4
    else:
        with pytest.raises(PacketError, match="out of sequence"):
            bench.send(*whole(2, 255 + step))


def test_sacn_the_highest_priority_wins_until_it_expires_or_terminates():
    bench = Bench("sacn")
    bench.send(*whole(1, 1))
    assert bench.send(*whole(2, 1, cid=b"equal")) == [1] * 4
    assert bench.send(*whole(3, 1, cid=b"high", priority=150), *whole(1, 2)) == [3] * 4
    assert bench.send(*whole(1, 3), after=2.4) == [3] * 4
    assert bench.send(*whole(1, 4), after=0.2) == [1] * 4
    assert bench.send(*whole(3, 2, cid=b"high", priority=150)) == [3] * 4
    assert bench.send(*whole(9, 3, cid=b"high", options=0x40), *whole(1, 5)) == [1] * 4
    assert bench.send(*whole(9, 6, options=0x40)) == [0] * 4


def test_sacn_a_crowd_of_sources_is_bounded_and_keeps_nobody_better_out():
    bench = Bench("sacn")
    for number in range(500):
        assert bench.send(*whole(1 + bool(number), 1, cid=b"%d" % number)) == [1] * 4
    assert len(bench.receiver._sources[1]) == 8
    assert bench.send(*whole(3, 1, cid=b"high", priority=101)) == [3] * 4


def test_sacn_ignores_previews_other_start_codes_and_discovery():
    packets = (*whole(1, 1, options=0x80), *whole(1, 2, start_code=0xDD), p.sacn_discovery())
    bench = Bench("sacn")
    bench.send(*packets)
    assert bench.send(after=1) == [0] * 4


def test_sacn_holds_frames_only_while_syncs_really_arrive():
    bench, sync = Bench("sacn"), p.sacn_sync(63999)
    assert bench.send(*whole(1, 1, sync=63999)) == [1] * 4
    assert bench.send(sync, *whole(2, 2, sync=63999), p.sacn_sync(7)) == [1] * 4
    assert bench.send(after=0.3) == [1] * 4
    assert bench.send(sync) == [2] * 4
    assert bench.send(whole(3, 3, sync=63999)[0], sync) == [2] * 4
    assert bench.send(*whole(4, 4, sync=63999), after=2.1) == [4] * 4
    assert bench.send(after=2.5) == [0] * 4


def test_artnet_odd_lengths_and_both_ways_to_wrap():
    bench = Bench("artnet")
    for value, sequence in enumerate((254, 255, 0, 1, 255, 1, 0, 0), 1):
        packets = (p.artnet(number, red(value, value)[:5], sequence) for number in (0, 1))
        assert bench.send(*packets) == [value] * 4


def test_artsync_counts_only_from_the_sender_of_the_data():
    bench = Bench("artnet")
    frames = [[p.artnet(number, red(value, value)) for number in (0, 1)] for value in (1, 2)]
    assert bench.send(*frames[0], p.ART_SYNC, *frames[1]) == [1] * 4
    assert bench.send(p.ART_SYNC, sender=("192.0.2.2", 6454)) == [1] * 4
    assert bench.send(p.ART_SYNC) == [2] * 4


def test_artpoll_is_answered_with_every_universe():
    bench = Bench("artnet", pixels=1000, universe=0x11D)
    bench.send(p.ART_POLL, sender=("192.0.2.1", 6454))
    universes = []
    for reply, _ in bench.replies:
        assert len(reply) == 239
        assert reply[:16] == b"Art-Net\0\x00\x21\xc0\x00\x02\x09\x36\x19"
        assert reply[26:33] == b"lightd\0"
        assert reply[174 : 174 + reply[173]] == b"\x80" * reply[173]
        assert reply[207:211] == reply[10:14]
        universes += [
            reply[18] << 8 | reply[19] << 4 | low for low in reply[190 : 190 + reply[173]]
        ]
    assert universes == list(range(0x11D, 0x123))


def test_opc_channels():
    bench = Bench("opc", **HALVES)
    assert bench.send(p.opc(0, red(1, 2, 3, 4))) == [1, 2, 3, 4]
    assert bench.send(p.opc(1, red(5, 5, 5)), p.opc(0, b"\0\1", command=255)) == [5, 5, 3, 4]
    assert bench.send(p.opc(2, red(6)), after=2) == [5, 5, 6, 4]
    assert bench.send(after=1) == [0, 0, 6, 4]
    with pytest.raises(PacketError, match="channel 3 has no target"):
        bench.send(p.opc(3, red(1)))


@given(st.lists(st.binary(max_size=9), max_size=6), st.integers(1, 9))
def test_opc_messages_are_the_same_however_the_stream_is_split(payloads, size):
    stream, reader = b"".join(p.opc(1, data) for data in payloads) + b"\1\0", MessageReader()
    found = [m for at in range(0, len(stream), size) for m in reader.feed(stream[at : at + size])]
    assert [message.data for message in found] == payloads


SAMPLES = {
    "ddp": [p.ddp(red(1, 2)), p.ddp(flags=0x42, id=250), p.ddp(bytes(9), flags=0x50, kind=0x1B)],
    "sacn": [*whole(1, 1, sync=9), p.sacn_sync(9), p.sacn(1, b"", options=0x40)],
    "artnet": [p.artnet(0, red(1, 2)), p.artnet(1, b"\1"), p.ART_SYNC, p.ART_POLL],
    "opc": [p.opc(0, red(1, 2, 3)), p.opc(1, b"")],
}


@pytest.mark.parametrize("kind", SAMPLES)
@given(data=st.data())
def test_any_packet_is_used_or_rejected(kind, data):
    bench = Bench(kind)
    for _ in range(4):
        packet = data.draw(st.sampled_from(SAMPLES[kind]))
        at, junk = data.draw(st.integers(0, len(packet))), data.draw(st.binary(max_size=3))
        rest = packet[at + len(junk) :] if data.draw(st.booleans()) else b""
        try:
            assert len(bench.send(packet[:at] + junk + rest, after=0.1)) == 4
        except PacketError as error:
            assert str(error).isprintable()
