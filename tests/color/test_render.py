import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.color.render import Renderer
from tests.support import dies, noise, render, strip_config

FIGURES = {  # mA of each die at full, and of an idle pixel
    "sk6812-rgbw": ([12] * 4, 1),
    "sc6812-rgbw": ([8, 8, 8, 16.5], 1),
    "lc8822": ([19] * 3, 0.0005),
    "lc8822-w": ([3 * 19], 0.0005),
}


def steps(levels):
    return levels.dies * (1.0 if levels.current is None else levels.current / 31)


def estimate(levels, chip):
    die_ma, idle_ma = FIGURES[chip]
    return np.dot(steps(levels).sum(axis=1), die_ma) / 255 + idle_ma * levels.dies.shape[1]


@pytest.mark.parametrize("level", [0.01, 1 / 255, 1e-9])
def test_any_brightness_above_zero_is_lit(level):
    assert dies(["red"], level=level) == [(1, 0, 0, 0)]
    assert dies(["white"], level=level, balance=[1, 1, 1, 0.3]) == [(0, 0, 0, 1)]
    assert steps(render(["red"], chip="lc8822", level=level))[0, 0] == pytest.approx(1 / 31)
    assert dies(["red"], level=0) == [(0, 0, 0, 0)]


def test_hdr_gives_a_dim_ramp_its_shades():
    ramp = [(value, 0, 0) for value in range(256)]
    fine = steps(render(ramp, chip="lc8822", level=0.35))[0]
    assert len(set(fine.round(6))) > 190
    assert np.abs(fine - 255 * (np.arange(256) / 255 * 0.35) ** 2.2).max() <= 0.5 * 4 / 31
    for keys in ({"chip": "apa102"}, {"chip": "lc8822", "hdr": False}):
        assert len(set(steps(render(ramp, level=0.35, **keys))[0])) == 26


def test_hdr_leaves_a_native_linear_frame_unchanged():
    frame = [tuple(pixel) for pixel in noise(4, 99, 3).tolist()]
    levels = render(frame, chip="lc8822", format="native", linear=True)
    assert [tuple(pixel) for pixel in levels.dies.T.tolist()] == frame
    assert set(levels.current) == {31}


@pytest.mark.parametrize("chip", ["sk6812-rgb", "lc8822"])
def test_dither_averages_to_the_true_level(chip):
    light = np.random.default_rng(5).uniform(0, 255, (3, 300)).astype(np.float32)
    light[:, :3] = [0, 255, 0.3]
    renderer = Renderer(strip_config(chip=chip, pixels=300, dither=True))
    frames = np.array([steps(renderer.render(light, 1)) for _ in range(200)])
    assert np.abs(frames.mean(axis=0) - light).max() < 0.05
    assert not frames[:, :, 0].any()
    assert renderer.dithering


def test_dither_keeps_neighbors_out_of_phase_and_rests_on_whole_levels():
    renderer = Renderer(strip_config(pixels=100, dither=True))
    for _ in range(10):
        red = renderer.render(np.full((4, 100), 3.5, np.float32), 1).dies[0]
        assert 45 <= (red == 4).sum() <= 55
        assert (red[1:] != red[:-1]).mean() > 0.6
    assert (renderer.render(np.full((4, 100), 7, np.float32), 1).dies == 7).all()
    assert not renderer.dithering


@given(
    st.sampled_from(list(FIGURES)),
    st.integers(1, 300),
    st.floats(0, 1.1),
    st.booleans(),
    st.sampled_from(["noise", "flat", "dim"]),
)
def test_no_frame_exceeds_the_budget_and_one_under_it_is_untouched(
    chip, pixels, share, dither, look
):
    die_ma, idle_ma = FIGURES[chip]
    max_ma = pixels * idle_ma + pixels * share * sum(die_ma)
    keys = {"chip": chip, "pixels": pixels, "dither": dither}
    limited, free = Renderer(strip_config(max_ma=max_ma, **keys)), Renderer(strip_config(**keys))
    light = noise(pixels, len(die_ma), pixels).astype(np.float32)
    light = {"noise": light, "flat": light * 0 + 255, "dim": light / 100}[look]
    first, wanted = limited.render(light, 1), free.render(light, 1)
    if estimate(wanted, chip) <= max_ma:
        assert np.array_equal(steps(first), steps(wanted))
    for levels in (first, *(limited.render(light, 1) for _ in range(5))):
        assert estimate(levels, chip) <= max_ma + 1e-6
        assert limited.power.estimate_ma(levels) == pytest.approx(estimate(levels, chip))


@pytest.mark.parametrize("chip", FIGURES)
@pytest.mark.parametrize("dither", [False, True])
@pytest.mark.parametrize("max_ma", [350, 500, 1000, 2000])
def test_a_limited_frame_is_dimmed_evenly_and_uses_the_budget(chip, dither, max_ma):
    light = noise(6, len(FIGURES[chip][0]), 300).astype(np.float32)
    strip = strip_config(chip=chip, pixels=300, max_ma=max_ma, dither=dither)
    levels = Renderer(strip).render(light, 1)
    assert 0.95 * max_ma <= estimate(levels, chip) <= max_ma
    scale = np.vdot(steps(levels), light) / np.vdot(light, light)
    assert np.abs(steps(levels) - scale * light).max() < 1.1


@pytest.mark.parametrize("max_ma", range(100, 2900, 130))
def test_a_limited_fill_is_as_bright_as_8_bits_allow(max_ma):
    most = int((max_ma - 60) / (60 * 48 / 255))
    (level,) = {level for pixel in dies([(255,) * 4] * 60, max_ma=max_ma) for level in pixel}
    assert level == most or 60 + level * 60 * 48 / 255 >= 0.95 * max_ma


def test_a_ws2815_is_allowed_as_much_white_as_red():
    keys = {"chip": "ws2815", "max_ma": 3000}
    (red, *_), white = dies(["red"] * 300, **keys)[0], dies(["white"] * 300, **keys)[0]
    assert white == (red,) * 3
    assert 2900 < 300 * (2.1 + 13.5 * red / 255) <= 3000
