"""The guard of 60 RGBW pixels, whose frames take 2.7 ms and whose probes take 5."""

import itertools

import pytest

from lightd.devices.board import Board
from lightd.devices.bootconfig import parse_boot_config
from lightd.devices.families import PI3, PI4, PI5
from lightd.outputs.spi_clock import ClockState, guard_for
from lightd.plan import make_plan
from tests.support import config, strip

STOCK = Board(family=PI4)
HELD = STOCK._replace(boot=parse_boot_config("force_turbo=1\n", {"pi4"}, lambda name: ""))


def make_guard(board=STOCK, **keys):
    plan = make_plan(config(strip(**{"pixels": 60} | keys)), board)
    return guard_for(plan.strips["desk"], board)


def probe(guard, tries_ms, now=0):
    """Each try is its time, and its wait for a CPU. Gives for each whether it went out alone."""
    tries, were_alone = itertools.cycle(tries_ms), []

    def one_try(alone):
        were_alone.append(alone)
        took_ms, queued_ms = next(tries)
        return took_ms / 1000, (queued_ms if alone else took_ms) / 1000

    guard.note_probe(one_try, lambda: now)
    return were_alone


@pytest.mark.parametrize(
    ("tries_ms", "bus", "ratio", "count"),
    [
        ([(5.2, 0)], 0, None, 1),
        ([(12.5, 0)], 0, 2.5, 5),
        ([(9, 0), (8, 0), (14, 0)], 0, 1.6, 5),
        ([(9, 4)] * 20 + [(5.1, 0)], 0, None, 21),  # a loaded machine gets more tries
        ([(8, 4)], 0, 1.6, 24),  # but load is never taken for proof that the clock is on time
        ([(6.5, 0)], 0, 1.3, 13),
        ([(7, 0), (7, 0), (7, 0), (7, 1)], 0, 1.4, 17),  # some tries wait for a CPU
        ([(6.5, 0)], 3, None, 1),  # a bus without DMA
    ],
)
def test_the_quickest_try_decides(tries_ms, bus, ratio, count):
    guard = make_guard(device=f"/dev/spidev{bus}.0")
    assert len(probe(guard, tries_ms)) == count
    assert (round(guard.ratio, 1) if guard.state is ClockState.SLOW else None) == ratio


def test_other_threads_stand_still_only_to_prove_a_clock_slow():
    guard = make_guard()
    assert probe(guard, [(5, 0)]) == [False]
    assert not any(probe(guard, [(500, 0)]))  # a bus that stalls
    assert probe(guard, [(12.5, 0)]) == [False, True, True, True, True]
    assert (any(probe(guard, [(12.5, 0)])), guard.state) == (False, ClockState.SLOW)


def test_under_a_load_that_spoils_every_try_the_state_stays():
    guard, spoiled, states = make_guard(), [(8, 4), (8, 0), (9, 0)], []
    for tries in ([(5, 0)], spoiled, [(8, 0)], spoiled):
        probe(guard, tries)
        states.append(guard.state)
    assert states == [ClockState.ON_TIME, ClockState.ON_TIME, ClockState.SLOW, ClockState.SLOW]
    held = make_guard(HELD)
    held.note_frame(0, 0.02)
    probe(held, spoiled)
    assert held.state is ClockState.IN_DOUBT


@pytest.mark.parametrize("board", [STOCK, Board()])
def test_a_clock_that_may_drop_is_probed_first_and_after_a_pause_but_not_in_a_stream(board):
    guard = make_guard(board)
    assert guard.probes_before_a_frame(0)
    for frame in range(30):
        guard.note_frame(frame / 15, frame / 15 + 0.003)
        assert not guard.probes_before_a_frame((frame + 1) / 15)
    assert guard.probes_before_a_frame(3)
    assert not make_guard(HELD).probes_before_a_frame(3)


def test_late_frames_interrupt_a_stream_rarely_after_a_false_alarm_and_one_on_time_ends_the_doubt():
    guard, probed = make_guard(HELD), []
    guard.note_frame(0, 0.003)
    for frame in range(1, 120):
        guard.note_frame(frame / 100, now := frame / 100 + 0.0044)
        assert guard.state is ClockState.IN_DOUBT
        if guard.probes_after_a_frame(now):
            probed.append(frame)
            probe(guard, [(5, 0)], now + 0.005)
    assert probed == [3, 29, 55, 81, 107]
    guard.note_frame(2, 2.003)
    assert (guard.state, guard.last_frame_was_sound) == (ClockState.ON_TIME, True)


def test_a_late_frame_that_stands_alone_is_probed_at_once_and_the_warning_lasts_a_minute():
    guard = make_guard(HELD)
    guard.note_frame(5, 5.0068)
    assert guard.probes_after_a_frame(5.0068)
    probe(guard, [(12.6, 0)], now=5)
    assert (guard.state, guard.last_frame_was_sound) == (ClockState.SLOW, False)
    assert (guard.was_slow_lately(64), guard.was_slow_lately(66)) == (True, False)


@pytest.mark.parametrize(("family", "top_mhz"), [(PI3, 400), (PI4, 500)])
@pytest.mark.parametrize("percent", [25, 33, 40, 50, 62.5, 70, 75])
@pytest.mark.parametrize("overhead_ms", [0, 0.2])
def test_black_is_legal_on_the_slow_core_and_has_no_one_on_the_fast(
    family, top_mhz, percent, overhead_ms
):
    guard = make_guard(Board(family=family), encoding=4)
    probe(guard, [(500 / percent + overhead_ms, 0)])
    divider = -(-top_mhz * 10**6 // guard.black_request_hz())
    fast_ns = 1000 * (divider + divider % 2) / top_mhz
    slow_ns = fast_ns * 100 / percent
    assert fast_ns < slow_ns <= 400
    assert 4 * slow_ns >= 1200


@pytest.mark.parametrize(
    ("board", "keys"),
    [
        (Board(family=PI5), {}),
        (Board(family=PI3), {}),  # six bits
        (STOCK, {"chip": "sk9822"}),
        (STOCK, {"clock_check": False}),
    ],
)
def test_who_has_no_guard(board, keys):
    assert make_guard(board, **keys) is None
