import pytest

from lightd.inputs.turns import Pace


@pytest.fixture
def paces():
    made = [Pace() for _ in range(10)]
    yield made
    for pace in made:
        pace.caught_up()


def rests(pace, took_s, turns=20):
    return [pace.overran(took_s) for _ in range(turns)]


def test_a_burst_and_a_lone_quick_stream_never_rest(paces):
    assert not any(rests(paces[0], 0.0003))
    paces[0].caught_up()
    assert not any(rests(paces[0], 0.01, turns=8))


def test_floods_together_get_a_third_of_the_loop_at_most(paces):
    assert rests(paces[0], 0.01)[-1] >= 0.03
    for pace in paces:
        rests(pace, 0.001)
    assert len(paces) * 0.001 / paces[0].overran(0.001) <= 0.334
    paces[0].caught_up()
    assert paces[0].overran(0.01) == 0
