import heapq

import pytest

from lightd.inputs.turns import Share


@pytest.fixture(autouse=True)
def fresh_timeline(monkeypatch):
    monkeypatch.setattr(Share, "_booked_until", 0.0)


def test_a_stream_that_keeps_up_never_rests_even_on_a_slow_cpu():
    share = Share()
    assert not any(share.spend(n / 80, n / 80 + 0.004, more=False) for n in range(1000))


@pytest.mark.parametrize(
    ("floods", "turn_s", "more"), [(1, 0.0005, True), (1, 0.05, False), (100, 0.0005, True)]
)
def test_floods_get_two_fifths_of_the_loop_together_and_alike(floods, turn_s, more):
    shares, turns = [Share() for _ in range(floods)], [0] * floods
    ready, now = [(0.0, number) for number in range(floods)], 0.0
    while now < 60:
        at, number = heapq.heappop(ready)
        now = max(now, at) + turn_s
        turns[number] += 1
        heapq.heappush(ready, (now + shares[number].spend(now - turn_s, now, more), number))
    assert sum(turns) * turn_s / 60 == pytest.approx(0.4, abs=0.03)
    assert max(turns) - min(turns) <= 2
