import itertools
from types import SimpleNamespace

import pytest

from lightd.devices.board import Board
from lightd.devices.families import PI3
from lightd.outputs import clockguard
from lightd.outputs.clockguard import guard_for
from lightd.plan import make_plan
from tests.support import config, strip


def make_guard(suspect=True, **keys):
    board = Board(family=PI3)
    return guard_for(make_plan(config(strip(**keys)), board).strips["desk"], board, suspect)


@pytest.fixture
def probe(monkeypatch):
    def run(guard, tries_ms):
        """Each try is its time, and how much of that load accounts for."""
        tries, sent = itertools.cycle(tries_ms), []
        stopwatch = SimpleNamespace(stop=lambda: [ms / 1000 for ms in next(tries)])
        monkeypatch.setattr(clockguard, "Stopwatch", lambda with_load: stopwatch)
        wire = SimpleNamespace(prepare=lambda *_, split: None, send=lambda: sent.append(1))
        ratio = guard.probe(wire)
        return ratio and round(ratio, 1), len(sent)

    return run


@pytest.mark.parametrize(
    ("tries_ms", "bus", "ratio", "count"),
    [
        ([(5.2, 0)], 0, None, 1),
        ([(12.5, 0)], 0, 2.5, 5),
        ([(9, 0), (8, 0), (14, 0)], 0, 1.6, 5),
        ([(9, 4)] * 20 + [(5.1, 0)], 0, None, 21),  # a loaded machine gets more tries
        ([(8, 4)], 0, 1.6, 30),  # but load is never taken for proof that the clock is on time
        ([(6.5, 0)], 0, 1.3, 5),
        ([(6.5, 0)], 1, None, 1),  # a bus without DMA
    ],
)
def test_the_quickest_try_decides(probe, tries_ms, bus, ratio, count):
    assert probe(make_guard(device=f"/dev/spidev{bus}.0"), tries_ms) == (ratio, count)


def test_under_a_load_that_spoils_every_try_the_last_verdict_stands(probe):
    guard, spoiled = make_guard(), [(8, 4), (8, 0), (9, 0)]
    rounds = ([(5, 0)], spoiled, [(8, 0)], spoiled)
    assert [probe(guard, tries)[0] for tries in rounds] == [None, None, 1.6, 1.6]
    assert not guard.is_sure
    assert probe(make_guard(suspect=False), spoiled)[0] is None


def test_a_failed_probe_ends_the_trust_in_an_earlier_frame(probe):
    guard = make_guard()
    guard.trust(0)
    probe(guard, [(8, 0)])
    assert guard.wants_probe(0.05)


def test_a_suspect_clock_is_probed_first_and_after_a_pause_but_not_in_a_stream():
    guard = make_guard()
    assert guard.wants_probe(0)
    for frame in range(30):
        guard.trust(frame / 15)
        assert not guard.wants_probe((frame + 1) / 15)
    assert guard.wants_probe(3)
    assert not make_guard(suspect=False).wants_probe(3)
