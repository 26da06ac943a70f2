"""What a fill and a stream keep when there are few steps left."""

import colorsys

import numpy as np
import pytest
import webcolors
from hypothesis import example, given
from hypothesis import strategies as st

from lightd.chips import CHIPS
from lightd.color.converter import Converter
from lightd.color.pixels import (
    EXACT,
    FILL,
    FRAME,
    STEADY,
    from_colors,
    kind_of,
    repeated,
    rounding_of,
)
from lightd.color.render import Renderer
from lightd.color.shortcut import Shortcut
from lightd.parsing.colors import parse_color
from tests.support import noise, strip_config

LEVELS = [0.01, 0.02, 0.05, 0.08, 0.1, 0.12, 0.15, 0.18, 0.2, 0.22, 0.25, 0.3, 0.5, 0.8, 1]
BYTE = st.integers(0, 255)
COLORS = st.tuples(BYTE, BYTE, BYTE).filter(any) | st.integers(1000, 20000)
SETTINGS = st.fixed_dictionaries(
    {"chip": st.sampled_from(list(CHIPS))},
    optional={"gamma": st.sampled_from([1, 2.8]), "balance": st.just(0.6)},
)


class Strip:
    """Renders one picture at any brightness, as a row of light in levels for each pixel."""

    def __init__(self, colors, rounding=FILL, **keys):
        self.config = strip_config(**{"chip": "ws2812b", "pixels": len(colors)} | keys)
        colors = [parse_color(it) if isinstance(it, str) else it for it in colors]
        self.light = Converter(self.config).light(from_colors(colors))
        self.renderer, self.rounding = Renderer(self.config), rounding

    def at(self, level, dimmed=1):
        self.levels = self.renderer.render(self.light * dimmed, level, self.rounding)
        return self.levels.dies.T * (
            1.0 if self.levels.current is None else self.levels.current[:, None] / 31
        )


@pytest.mark.parametrize(
    ("color", "level", "expected"),
    [
        ("purple", 0.1, [1, 0, 1]),
        ("navy", 0.1, [0, 0, 1]),
        ((140, 140, 150), 0.1, [1, 1, 1]),
        ("#ff8000", 0.1, [3, 1, 0]),
        ("2700K", 0.05, [2, 1, 0]),
        ("red", 0.01, [1, 0, 0]),
    ],
)
def test_a_night_light(color, level, expected):
    assert Strip([color]).at(level).tolist() == [expected]


@pytest.mark.parametrize("level", LEVELS)
def test_every_named_color_keeps_its_hue_and_stays_dim(level):
    colors = [tuple(webcolors.name_to_rgb(name)) for name in webcolors.names() if name != "black"]
    for color, levels in zip(colors, Strip(colors).at(level), strict=True):
        hue, saturation, top = colorsys.rgb_to_hsv(*color)
        shown_hue, shown_saturation, _ = colorsys.rgb_to_hsv(*levels ** (1 / 2.2))
        assert 1 <= levels.max() <= max(4, 255 * (level * top / 255) ** 2.2 + 0.51)
        if saturation > 0.25:
            assert shown_saturation
            assert abs((shown_hue - hue + 0.5) % 1 - 0.5) * 360 < 30
        elif saturation < 0.05:
            assert shown_saturation < 0.15


@pytest.mark.parametrize("chip", ["ws2812b", "sk6812-rgbw", "apa102", "lc8822"])
def test_warm_white_keeps_some_green_and_gray_stays_gray(chip):
    warm = Strip(list(range(1300, 3600, 100)), chip=chip)
    gray = Strip([(value,) * 3 for value in range(1, 256)], chip=chip)
    for level in LEVELS:
        red, green, blue, *_ = warm.at(level).T
        assert ((red > green) & (green > 0) & (green >= blue)).all()
        assert not np.ptp(gray.at(level)[:, :3], axis=1).any()


@given(st.lists(COLORS, min_size=1, max_size=8), SETTINGS)
def test_a_fill_stays_lit_is_never_brighter_when_dimmer_and_ends_black(colors, keys):
    strip = Strip(colors, **keys)
    pictures = np.array([strip.at(level) for level in LEVELS])
    assert pictures.any(axis=2).all()
    # A change of the 5-bit current rounds anew, which can cost a weak die half a level.
    slack = 0 if strip.levels.current is None else 0.5
    assert np.diff(pictures, axis=0).min() >= -slack
    assert np.diff(pictures.max(axis=2), axis=0).min() >= 0
    assert not strip.at(0).any()


@given(COLORS, st.sampled_from(["ws2812b", "sk6812-rgbw", "ws2805", "sk6812-wwa"]))
def test_a_fill_that_fades_to_black_keeps_its_dies_to_the_end(color, chip):
    strip = Strip([color], chip=chip)
    pictures = np.array([strip.at(0.3, np.float32(it**2.2)) for it in np.linspace(1, 0, 30)])
    assert np.diff(pictures, axis=0).max() <= 0
    assert np.array_equal(pictures[-2], strip.at(0.01))
    assert not pictures[-1].any()


@given(COLORS, st.sampled_from(["ws2812b", "sk6812-rgbw", "lc8822"]))
def test_a_dithered_fill_is_lit_within_a_round_of_the_dither(color, chip):
    strip = Strip([color], chip=chip, dither=True)
    assert sum(strip.at(0.01).sum() for _ in range(32)) > 0


@given(
    st.lists(COLORS, min_size=1, max_size=3),
    st.sampled_from([("ws2812b", 18), ("sk6812-rgbw", 12), ("ws2805", 12)]),
    st.floats(0, 1),
    st.sampled_from([FILL, FRAME]),
)
@example([(83, 83, 125)], ("ws2812b", 18), 0.0, FRAME)
@example([(82, 82, 125)], ("ws2812b", 18), 1.0, FRAME)
def test_max_ma_holds_and_dimmer_is_still_never_brighter(colors, figures, share, rounding):
    (chip, die_ma), count = figures, 20 * len(colors)
    spare_ma = share**3 * count * 3 * die_ma
    strip = Strip(colors * 20, rounding, chip=chip, max_ma=count + spare_ma)
    pictures = np.array([strip.at(level) for level in sorted({*LEVELS, *np.linspace(0.3, 1, 15)})])
    assert pictures.sum(axis=(1, 2)).max() * die_ma / 255 <= spare_ma + 1e-6
    assert np.diff(pictures, axis=0).min() >= 0
    if rounding == FILL and spare_ma > count * 4 * die_ma / 255:
        assert pictures.any(axis=2).all()


@given(st.tuples(BYTE, BYTE, BYTE).filter(lambda it: max(it) > 60))
def test_a_steady_pixel_has_its_true_sum_or_the_floor_and_gray_stays_gray(color):
    strip = Strip([color, (max(color),) * 3], STEADY)
    for level in LEVELS[:8]:
        true = sum(255 * (it / 255) ** 2.2 for it in color) * max(level**2.2, 1 / 255)
        pixel, gray = strip.at(level)
        assert abs(pixel.sum() - max(true, 3)) <= 1.5 and pixel.any()
        assert gray.min() == gray.max() > 0


def test_a_fill_gives_up_hue_before_light_to_a_tight_budget():
    step_ma = 100 * 18 / 255
    for steps, expected in ((4, [3, 1, 0]), (3, [2, 1, 0]), (0, [0, 0, 0])):
        strip = Strip(["#ff8000"] * 100, max_ma=100 + (steps + 0.1) * step_ma)
        assert strip.at(1)[0].tolist() == strip.at(0.01)[0].tolist() == expected


def test_each_pixel_is_rounded_by_its_own_rule_and_brightness():
    strip = Strip([(14, 15, 14)] * 4, np.array([FILL, FRAME, EXACT, FILL], np.uint8))
    got = strip.at(np.array([0.01, 1, 1, 0], np.float32))
    assert got.tolist() == [[1, 1, 1], [0, 0, 0], [0, 1, 0], [0, 0, 0]]


@given(st.lists(st.tuples(*[st.integers(0, 12)] * 3), min_size=1, max_size=20))
def test_a_fill_that_is_on_whole_levels_already_is_left_alone(colors):
    assert Strip(colors, gamma=1).at(1).tolist() == [list(color) for color in colors]


@pytest.mark.parametrize("keys", [{}, {"max_ma": 9000}, {"chip": "sk6812-rgbw", "white": "none"}])
def test_a_dark_near_gray_in_a_stream_is_gray_or_black(keys):
    tints = [(0, 1, 0), (1, 0, 0), (0, 0, 1), (1, 1, 0), (0, 2, 1)]
    colors = [tuple(gray + part for part in tint) for gray in range(37) for tint in tints]
    assert not np.ptp(Strip(colors, FRAME, **keys).at(1)[:, :3], axis=1).any()
    assert Strip([(0, 15, 0), (8, 20, 8)], FRAME, **keys).at(1)[:, :3].tolist() == [[0, 1, 0]] * 2


@given(st.integers(0, 999), st.sampled_from([16, 40, 256]), st.sampled_from(LEVELS))
def test_the_shortcut_never_misses_a_near_gray(seed, top, level):
    colors = [tuple(color) for color in (noise(seed, 12, 3).astype(int) % top).tolist()]
    strip = Strip(colors, FRAME)
    shortcut = Shortcut(strip.config, Converter(strip.config), Renderer(strip.config))
    if quick := shortcut.levels(from_colors(colors), level):
        assert np.array_equal(quick.dies.T, strip.at(level))


@pytest.mark.parametrize("chip", CHIPS)
def test_a_dark_linear_frame_is_unchanged(chip):
    strip = strip_config(chip=chip, pixels=99)
    values = noise(1, 99, len(strip.chip.dies)) % 3
    pixels = from_colors([tuple(it) for it in values.tolist()], kind_of("native", True))
    levels = Renderer(strip).render(Converter(strip).light(pixels), 1, rounding_of(pixels))
    assert np.array_equal(levels.dies.T, values)


def test_limit_is_the_share_of_the_light_that_max_ma_leaves():
    strip = strip_config(chip="ws2812b", pixels=300, max_ma=2000)
    renderer, white = Renderer(strip), Converter(strip).light(repeated((255, 255, 255), 300))
    for rounding in (FILL, FRAME):
        for level in (1, 0.6, 0.4):
            renderer.render(white, level, rounding)
            assert renderer.limit == pytest.approx(1700 / (300 * 54 * level**2.2), rel=0.04)
        for level in (0.3, 0):
            renderer.render(white, level, rounding)
            assert renderer.limit == 1


@given(
    st.sampled_from(list(CHIPS)),
    st.floats(0, 1),
    st.booleans(),
    st.integers(0, 999),
    st.sampled_from([2, 30, 256]),
)
def test_max_ma_holds_for_any_mix_of_rules_and_brightnesses(chip, share, dither, seed, top):
    colors = [tuple(color) for color in (noise(seed, 30, 3).astype(int) % top).tolist()]
    free = Renderer(strip_config(chip=chip, pixels=30)).power
    max_ma = free.idle_ma + share**4 * (free.worst_ma - free.idle_ma)
    strip = Strip(colors, noise(seed, 30) % 4, chip=chip, max_ma=max_ma, dither=dither)
    for level in (1, 0.4, 0.01, noise(seed + 1, 30) / np.float32(255)):
        strip.at(level)
        assert free.estimate_ma(strip.levels) <= max_ma + 1e-6
        assert 0 <= strip.renderer.limit <= 1
