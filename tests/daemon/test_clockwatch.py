import pytest

from lightd.daemon.clockwatch import ClockWatch


@pytest.mark.parametrize(
    ("ratios", "slow"),
    [
        ([1.02] * 40, False),
        ([1.125] * 40, False),  # a bus without DMA
        ([1.4] * 8, True),
        ([2.5, 1, 1] * 13, True),
        ([1.6, 1] * 20, True),
        ([1, 1, 1, 1, 1, 2] * 20, False),
        ([9, 4, 1, 20] * 20, False),
    ],
)
def test_which_write_times_mean_a_slow_clock(ratios, slow):
    watch = ClockWatch(0.01)
    for ratio in ratios:
        watch.record(0.01 * ratio, now=100)
    assert watch.is_slow(101) == slow
    assert not watch.is_slow(200)
