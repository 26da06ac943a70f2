import time

import pytest

from lightd.outputs.clockwatch import ClockWatch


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


@pytest.mark.parametrize(("planned_s", "late_writes"), [(0.0005, 8), (0.0026, 40)])
def test_late_writes_ask_for_a_probe_soon_only_if_the_frame_is_short(planned_s, late_writes):
    watch, now = ClockWatch(planned_s), time.monotonic()
    for _ in range(late_writes):
        assert not watch.wants_probe(now)
        watch.end(time.monotonic() - 1.6 * planned_s)
    assert watch.wants_probe(now)
    watch.settle(None, now, is_sure=False)
    assert watch.wants_probe(now + 2)
    watch.settle(None, now)
    assert not watch.wants_probe(now + 20)
