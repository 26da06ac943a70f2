"""When the universes of sACN and Art-Net make a frame."""

import random
from collections import Counter

import pytest

from lightd.inputs.network.outlet import PacketError
from tests import packets as p
from tests.inputs.network_bench import OTHER, SENDER, Bench, red, universe

pytestmark = pytest.mark.parametrize("kind", ["sacn", "artnet"])
FRAMES = range(1, 161)
# How a sender numbers its packets, from a frame's number and a count of this universe's packets.
NUMBERINGS = {"packets": lambda _, count: count, "frames": lambda frame, _: frame}


def play(kind, sends, lost=(), numbering="packets", sync=False, fps=40, frames=FRAMES):
    """Three universes of two pixels. Gives the frames shown, and those that were meant."""
    bench, counts, picture, meant = Bench(kind, pixels=6), Counter(), [0] * 3, []
    number = NUMBERINGS.get(numbering, lambda *_: 0)
    for frame in frames:
        bench.send(after=1 / fps)
        for index in (it for it in range(3) if frame == 1 or sends(frame, it)):
            counts[index] += 1
            picture[index] = frame % 256
            packet = universe(kind, index, frame % 256, number(frame, counts[index]), sync=9 * sync)
            if (frame, index) not in lost:
                bench.send(packet, after=0.0001)
        if sync:
            bench.send(p.sacn_sync(9) if kind == "sacn" else p.ART_SYNC)
        meant.append(tuple(picture))
    bench.send(after=1)
    return [tuple(reds[::2]) for _, reds in bench.history], meant


def numberings(kind):
    return [*NUMBERINGS, "none"] if kind == "artnet" else NUMBERINGS


@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize("period", [2, 3, 11, 100])
def test_a_universe_that_comes_only_now_and_then_costs_hardly_a_frame(kind, period, sync):
    for numbering in numberings(kind):
        for still in range(3):

            def sends(frame, index, still=still):
                return index != still or frame % period == 1

            shown, meant = play(kind, sends, numbering=numbering, sync=sync)
            assert set(shown) <= set(meant)
            assert len(set(shown)) >= 158


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_sender_that_leaves_out_any_universe_at_any_time_is_followed(kind, share):
    chance = random.Random(1)
    shown, meant = play(kind, lambda _, index: index == 0 or chance.random() < share)
    assert set(shown) <= set(meant)
    assert len(set(shown)) >= 155


@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize("fps", [5, 10, 40, 1000])
def test_a_rare_loss_neither_tears_nor_stalls(kind, fps, sync):
    lost = {(3, 1), (20, 0), (40, 2), (41, 0), (60, 1), (61, 1), (62, 0), (90, 2), (97, 2)}
    for numbering in NUMBERINGS:
        shown, meant = play(kind, lambda *_: True, lost, numbering, sync, fps)
        whole = [it for it in meant if it[0] not in dict(lost)]
        assert [it for it in shown if len(set(it)) > 1] == []
        assert shown == whole


def test_a_loss_does_not_tear_beside_a_universe_that_is_left_out(kind):
    lost = {(30, 0), (56, 1), (80, 1)}
    shown, meant = play(kind, lambda frame, index: index < 2 or frame % 11 == 1, lost)
    assert set(shown) <= set(meant)
    assert len(shown) >= 155


def test_a_universe_that_comes_steadily_again_is_trusted_again(kind):
    shown, meant = play(kind, lambda frame, index: index or frame > 20, {(120, 0)})
    assert set(shown) <= set(meant)


@pytest.mark.parametrize("every", [2, 8, 40])
@pytest.mark.parametrize("slow", [0, 1])
@pytest.mark.parametrize("address", [OTHER, SENDER])
def test_two_senders_each_run_at_their_own_rate(kind, every, slow, address):
    bench, fast = Bench(kind), 1 - slow
    for frame in FRAMES:
        bench.send(universe(kind, fast, frame, frame), after=0.015)
        packet = universe(kind, slow, frame // every, frame // every, cid=b"slow")
        bench.send(*[packet] * (frame % every == 0), after=0.01, sender=address)
    bench.send(after=0.1)
    assert len({reds[2 * fast] for _, reds in bench.history} - {0}) >= 158
    assert len({reds[2 * slow] for _, reds in bench.history} - {0}) >= 160 // every - 1


def test_one_senders_frame_does_not_show_half_of_anothers(kind):
    bench = Bench(kind, pixels=6)
    for frame in range(1, 9):
        bench.send(universe(kind, 0, frame, frame), after=0.025)
        bench.send(universe(kind, 2, frame, frame, cid=b"b"), sender=OTHER)
        bench.send(universe(kind, 1, frame, frame))
    assert all(reds[0] == reds[2] for _, reds in bench.history)
    assert bench.send(after=0.01) == [8] * 6


@pytest.mark.parametrize("changed", [0, 1])
@pytest.mark.parametrize("gap_s", [0.01, 0.2, 1, 12])
@pytest.mark.parametrize("before", [1, 40])
def test_a_change_in_one_universe_shows_within_65_ms(kind, changed, gap_s, before):
    bench = Bench(kind, timeout_s=0)
    for frame in range(1, before + 1):
        bench.send(*p.frame(kind, red(1) * 4, frame, each=6), after=0.025)
    for value in (2, 3, 4):
        bench.send(universe(kind, changed, value, before + value - 1), after=gap_s)
        reds = bench.send(after=0.065)
        assert (reds[2 * changed], reds[2 - 2 * changed]) == (value, 1)


def test_a_short_packet_leaves_the_rest_of_its_universe(kind):
    bench = Bench(kind)
    bench.send(*p.frame(kind, red(1) * 4, 1, each=6))
    bench.send(universe(kind, 0, 2, 2), *p.frame(kind, red(3), 3), after=0.025)
    assert bench.send(after=0.1) == [3, 2, 1, 1]


def test_a_sender_that_paces_its_packets_is_not_torn(kind):
    bench = Bench(kind, pixels=6)
    for frame in range(1, 20):
        for packet in p.frame(kind, red(frame) * 6, frame, each=6):
            bench.send(packet, after=0.008)
    assert [reds for _, reds in bench.history] == [[frame] * 6 for frame in range(1, 20)]


def test_universes_may_come_in_any_order(kind):
    bench = Bench(kind, pixels=6)
    for frame, order in enumerate([(0, 1, 2), (2, 1, 0), (2, 1, 0), (1, 0, 2)], 1):
        packets = [universe(kind, index, frame, frame) for index in order]
        assert bench.send(*packets[:2], after=0.025) == [frame - 1] * 6
        assert bench.send(packets[2]) == [frame] * 6


def test_the_stride_comes_from_the_config_and_not_the_length(kind):
    bench, make = Bench(kind, pixels=171, universe=1), getattr(p, kind)
    assert bench.send(make(1, red(1) * 170 + b"\7\7"), make(2, b"\2")) == [1] * 170 + [2]


@pytest.mark.parametrize(("first", "channel"), [(5, 4), (3, 16)])
def test_start_channel_and_foreign_universes(kind, first, channel):
    bench, make = Bench(kind, universe=first, start_channel=channel), getattr(p, kind)
    assert bench.send(make(5, red(9, 1)), make(6, red(2, 3)), make(7, red(4, 9))) == [1, 2, 3, 4]
    with pytest.raises(PacketError, match="universe 8 is outside 5 to 7"):
        bench.send(make(8, red(1)))
