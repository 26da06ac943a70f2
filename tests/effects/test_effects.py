"""Every effect, as light on a strip. A new file in `shows/` is tested here without a word."""

import math

import numpy as np
import pytest

from lightd.color.converter import Converter
from lightd.color.pixels import FILL
from lightd.color.render import Renderer
from lightd.config.models import StripConfig
from lightd.effects import NAMES, Running
from lightd.layout import Layout

pytestmark = pytest.mark.filterwarnings("error")  # numpy only warns of a NaN
YEAR_S = 365 * 86400


def running(name, pixels=60, width=None, color=None, speed=1):
    return Running(name, color, speed, Layout("strip", pixels, width, ()))


def film(effect, moments, chip="ws2812b"):
    """Linear light from 0 to 255: moment, die, pixel."""
    converter = Converter(StripConfig(chip=chip, pixels=1))
    return np.array([converter.light(effect.pixels(moment)) for moment in moments])


def a_while(effect, frames=40):
    return np.linspace(0, 11 if math.isinf(effect.rests_after_s) else effect.rests_after_s, frames)


def test_the_promised_effects_are_there():
    assert {"rainbow", "breathe", "chase", "twinkle", "candle", "fire", "sunrise"} <= set(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_it_lights_and_moves_on_any_shape(name):
    for pixels, width in [(1, None), (2, 1), (8, None), (1000, None), (64, 8), (64, 2), (10, 4)]:
        effect = running(name, pixels, width)
        light = film(effect, a_while(effect))
        assert light.shape == (40, 3, pixels)
        assert light.max() > 30 and np.ptp(light, axis=0).max() > 20, (pixels, width)


@pytest.mark.parametrize("name", NAMES)
def test_it_takes_any_kind_of_color(name):
    for color in [(0, 0, 255), (255, 255, 255), (0, 0, 0, 255), 1000, 20000, (0, 0, 0)]:
        effect = running(name, color=color)
        light = film(effect, a_while(effect, 8), "sk6812-rgbw")
        assert 0 <= light.min() <= light.max() <= 255
        assert light.max() > 30 or color == (0, 0, 0)


@pytest.mark.parametrize("name", ["breathe", "candle", "chase", "fire", "twinkle"])
def test_blue_stays_blue(name):
    effect = running(name, color=(0, 0, 255))
    assert film(effect, a_while(effect)).any(axis=(0, 2)).tolist() == [False, False, True]


@pytest.mark.parametrize("name", NAMES)
def test_a_picture_depends_only_on_time_and_speed(name):
    seen_often = film(running(name), np.arange(0, 401, 10))[-1]
    for speed in (0.01, 1, 100):
        assert np.allclose(film(running(name, speed=speed), [400 / speed]), seen_often, atol=0.05)


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"sunrise"}))
def test_it_glides_as_well_after_years_at_full_speed(name):
    effect = running(name, speed=100)
    for began in (0, 10 * YEAR_S):
        light = film(effect, began + np.arange(300) / 200 / 100)
        assert np.abs(np.diff(light, axis=0)).max() < 70
        assert np.ptp(light, axis=0).max() > 10


@pytest.mark.parametrize("name", NAMES)
def test_no_speed_asks_for_more_than_forty_pictures_a_second(name):
    assert all(0.025 <= running(name, speed=speed).step_s <= 1 for speed in (0.01, 1, 100))


def test_a_comet_runs_towards_the_end():
    heads = film(running("chase"), [0.5, 1, 1.5])[:, 2].argmax(axis=1)
    assert heads.tolist() == [12, 24, 36]  # 60 pixels in 2.5 s


def test_fire_stands_on_the_foot_of_a_matrix():
    effect = running("fire", 256, 16)
    rows = film(effect, a_while(effect))[:, 0].reshape(-1, 16, 16).mean(axis=(0, 2))
    assert rows[0] < 10 and rows[-1] > 240 and (np.diff(rows) > -1).all()


def test_a_candle_burns_on_the_warm_and_amber_dies():
    effect = running("candle")
    warm, cool, amber = film(effect, a_while(effect), "sk6812-wwa").max(axis=(0, 2))
    assert warm > 0 and cool == 0 and amber > 200


def test_the_sun_rises_through_the_dies_in_twenty_minutes_and_holds():
    effect = running("sunrise")
    assert effect.rests_after_s == 1200 and running("sunrise", speed=4).rests_after_s == 300
    light = film(effect, [0, 200, 800, 1200, YEAR_S], "sk6812-wwa")
    lit = light.any(axis=2).astype(int).tolist()  # warm, cool, amber
    assert lit[:4] == [[0, 0, 0], [0, 0, 1], [1, 0, 1], [1, 1, 0]]
    assert (light[3] == light[4]).all() and not np.ptp(light[4], axis=1).any()


def test_the_sun_ends_in_the_color_given():
    dawn, day = film(running("sunrise", color=(0, 0, 255)), [300, 1200])[:, :, 0]
    assert dawn.argmax() == 0 and day.tolist() == [0, 0, 255]


@pytest.mark.parametrize("chip", ["ws2812b", "sk6812-rgbw", "sk6812-wwa", "lc8822", "lc8822-ww"])
def test_dawn_comes_in_far_finer_steps_than_the_strip_has(chip):
    renderer, totals = Renderer(StripConfig(chip=chip, pixels=60)), []
    for light in film(running("sunrise"), range(240), chip):
        dies, current = renderer.render(light, 1, FILL)
        totals.append((dies * (1 if current is None else current / 31)).sum() / 60)
    steps = np.diff(totals)
    assert totals[0] == 0 and totals[60] > 0
    assert steps.min() > -0.02 and steps.max() < 0.25  # all pixels in step would make this 1
