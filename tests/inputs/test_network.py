"""What real senders do, against the receivers, with the time passed in."""

import json
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.inputs.network.opc import MessageReader
from lightd.inputs.network.outlet import MAX_WAITING_BYTES, PacketError
from tests import packets as p
from tests.inputs.network_bench import HALVES, OTHER, RECEIVERS, SENDER, Bench, red
from tests.support import is_safe_to_print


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
    ("kind", "format", "width"),
    [
        *((kind, "rgbw", 3) for kind in (0x0A, 0x0B, 0x0D, 0x8B, 0x8D)),
        *((kind, "rgb", 4) for kind in (0x1A, 0x1B, 0x1E, 0x9B, 0x9E)),
        *((kind, "rgbw", 4) for kind in (0x00, 0x01, 0x81)),
        (0x00, "rgb", 3),
    ],
)
def test_ddp_types(kind, format, width):
    bench = Bench("ddp", format=format)
    bench.send(p.ddp(bytes(range(width)) * 4, kind=kind))
    assert bench.pixels == [tuple(range(width))] * 4


@pytest.mark.parametrize("kind", [0x0C, 0x8C, 0x13, 0x23, 0x1C])
def test_ddp_of_16_bits_hsl_or_gray_is_rejected(kind):
    with pytest.raises(PacketError, match=f"type {kind:#04x} is not supported"):
        Bench("ddp").send(p.ddp(bytes(12), kind=kind))


@pytest.mark.parametrize("pixels", [4, 360, 480, 4000])
@pytest.mark.parametrize("push", [{}, {"push": False}, {"push": True}])
@pytest.mark.parametrize(("format", "mark"), [("rgbw", 0x0B), ("rgb", 0x1B)])
def test_ddp_a_written_format_wins_where_the_length_agrees(pixels, push, format, mark):
    bench, pixel = Bench("ddp", chip="apa102", pixels=pixels, format=format), (9, 8, 7, 6)
    pixel = pixel[: len(format)]
    for _ in range(2):
        bench.send(*p.frame("ddp", bytes(pixel) * pixels, kind=mark, **push), after=0.025)
        assert (bench.pixels, bench.warnings) == ([pixel] * pixels, [])


def test_ddp_the_mark_wins_where_the_length_agrees_with_it_or_no_format_is_written():
    bench = Bench("ddp", format="rgbw")
    for pixel in ((1, 2, 3, 4), (1, 2, 3), (5, 6, 7, 8)):
        bench.send(p.ddp(bytes(pixel) * 4))
        assert bench.pixels == [pixel] * 4
    bench = Bench("ddp")
    bench.send(p.ddp(b"\1\2\3\4" * 3, kind=0x1B))
    assert bench.pixels[:3] == [(1, 2, 3, 4)] * 3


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


def test_ddp_a_push_shows_only_its_own_senders_frame():
    bench = Bench("ddp", **HALVES)
    bench.send(p.ddp(red(1, 1)))
    bench.send(p.ddp(red(2, 2), 6), sender=OTHER)
    assert bench.send(p.ddp(red(3), push=False)) == [1, 1, 2, 2]
    assert bench.send(p.ddp(red(4, 4), 6), sender=OTHER) == [1, 1, 4, 4]
    assert bench.send(p.ddp(red(3), 3)) == [3, 3, 4, 4]


def halves(kind, value, sequence):
    """A packet for the first two pixels, and one for the last two, from another source."""
    data = red(value, value)
    return {
        "ddp": (p.ddp(data), p.ddp(data, 6)),
        "sacn": (p.sacn(1, data, sequence), p.sacn(2, data, sequence, cid=b"other")),
        "artnet": (p.artnet(0, data, sequence), p.artnet(1, data, sequence)),
        "opc": (p.opc(0, data), p.opc(0, data * 2)),
    }[kind]


@pytest.mark.parametrize("targets", [HALVES, {}])
@pytest.mark.parametrize("kind", RECEIVERS)
def test_only_its_own_sender_keeps_a_target_or_a_part_of_one(kind, targets):
    bench = Bench(kind, timeout_s=2.5, **targets)
    bench.send(halves(kind, 9, 1)[1], sender=OTHER)
    for step in range(1, 9):
        bench.send(halves(kind, step, step)[0], after=0.4)
        assert bench.send(after=0.06) == [step] * 2 + [9 if step < 6 else 0] * 2
    assert bench.layers.get("right", (None, 0))[1] < bench.now


@pytest.mark.parametrize("kind", RECEIVERS)
def test_frames_show_delay_s_later_and_in_order(kind):
    bench, sent = Bench(kind, delay_s=0.5, timeout_s=2.5), []
    for value in range(1, 41):
        bench.send(*p.frame(kind, red(value) * 4, value, each=6), after=0.025)
        sent.append((pytest.approx(bench.now + 0.5), [value] * 4))
    assert bench.send(after=2.9) == [40] * 4
    assert bench.history == sent
    assert bench.send(after=0.2) == [0] * 4


def test_the_end_of_a_stream_is_delayed_too():
    bench = Bench("sacn", delay_s=1)
    bench.send(*whole(1, 1))
    bench.send(*whole(1, 2, options=0x40), after=0.5)
    assert [bench.send(after=0.4)[0] for _ in range(3)] == [0, 1, 0]


def test_a_flood_that_is_delayed_takes_bounded_memory_and_ends_on_its_last_frame():
    bench = Bench("opc", chip="apa102", pixels=20_000, delay_s=2)
    packet, bench.stream = p.opc(0, red(1) * 20_000), lambda *frame, **_: shown.append(frame)
    shown = []
    tracemalloc.start()
    for step in range(1999):
        bench.receiver.receive(packet, SENDER, step / 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    bench.receiver.receive(p.opc(0, red(2)), SENDER, 1.999)
    bench.receiver.flush(4)
    assert peak < MAX_WAITING_BYTES
    assert shown[-1][1].values[:2, 0].tolist() == [2, 1]


def test_a_crowd_of_senders_is_bounded():
    bench = Bench("ddp")
    for number in range(600):
        sender = (f"10.0.{number >> 8}.{number & 255}", 1)
        assert bench.send(p.ddp(red(number % 256)), after=0.01, sender=sender)[0] == number % 256
    assert len(bench.receiver._senders) == 32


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
    assert len(bench.receiver._claims[1]) == 8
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


def test_sacn_a_source_syncs_only_its_own_data_and_a_mere_clock_everyones():
    bench = Bench("sacn")
    bench.send(p.sacn(1, red(1, 1), 1, sync=9), p.sacn(2, red(1, 1), 1, sync=9, cid=b"b"))
    bench.send(p.sacn_sync(9), p.sacn_sync(9, cid=b"b"), after=0.1)
    bench.send(p.sacn(1, red(2, 2), 2, sync=9), p.sacn(2, red(2, 2), 2, sync=9, cid=b"b"))
    assert bench.send(p.sacn_sync(9, cid=b"b")) == [1, 1, 2, 2]
    assert bench.send(p.sacn_sync(9, cid=b"clock")) == [2] * 4


def test_sacn_a_terminated_universe_goes_dark_while_the_rest_streams_on():
    bench = Bench("sacn", timeout_s=0)
    bench.send(*whole(1, 1))
    assert bench.send(whole(1, 2, options=0x40)[1]) == [1] * 4
    assert bench.send(whole(2, 2)[0], after=0.025) == [2, 2, 0, 0]


def test_artnet_may_be_one_byte_short_of_its_length_but_no_more():
    bench, packet = Bench("artnet", pixels=170), p.artnet(0, red(7) + b"\0")
    assert bench.send(packet[:-1])[:2] == [7, 0]
    with pytest.raises(PacketError, match="claims 4 slots and holds 2"):
        bench.send(packet[:-2])


@pytest.mark.parametrize("targets", [HALVES, {}])
def test_artnet_is_steady_with_the_standards_keep_alive_and_lets_go_in_the_end(targets):
    bench = Bench("artnet", **targets)
    for gap_s in (4, 4, 8, 4):  # one is lost
        bench.send(*p.frame("artnet", red(5) * 4, each=6))
        assert bench.send(after=gap_s) == [5] * 4
    assert bench.send(after=6.1) == [0] * 4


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


def test_artpoll_is_answered_with_a_reply_for_each_universe():
    bench = Bench("artnet", pixels=1000, universe=0x11D)
    bench.send(p.ART_POLL, sender=("192.0.2.1", 6454))
    universes = []
    for reply, _ in bench.replies:
        assert len(reply) == 239
        assert reply[:16] == b"Art-Net\0\x00\x21\xc0\x00\x02\x09\x36\x19"
        assert reply[26:33] == b"lightd\0"
        assert reply[172:190] == bytes.fromhex("0001 80000000 00000000 80000000 00000000")
        assert reply[211] == len(universes) + 1
        assert reply[207:211] == reply[10:14]
        universes.append(reply[18] << 8 | reply[19] << 4 | reply[190])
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
            assert is_safe_to_print(str(error))
        assert all(is_safe_to_print(it) for it in bench.warnings)
