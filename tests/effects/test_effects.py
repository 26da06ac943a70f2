"""Every effect, as light on a strip. A new file in `shows/` is tested here without a word."""

import ast
import math

import numpy as np
import pytest

from lightd.color.converter import Converter
from lightd.color.render import Renderer
from lightd.config.models import StripConfig
from lightd.effects import Effect, Registry
from lightd.layout import Layout
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("error")  # numpy only warns of a NaN
NAMES = Registry().names()
MOVING = sorted(set(NAMES) - {"progress"})
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
YEAR_S = 365 * 86400


def running(name, pixels=60, width=None, color=None, colors=(), speed=1, **settings):
    effect = Effect(name, tuple(colors if color is None else [color]), speed, **settings)
    return Registry().start(effect, Layout("strip", pixels, width, ()))


def film(effect, moments, chip="ws2812b"):
    """Linear light from 0 to 255: moment, die, pixel."""
    converter = Converter(StripConfig(chip=chip, pixels=1))
    return np.array([converter.light(effect.pixels(it * effect.speed, None)) for it in moments])


def a_while(effect, frames=40):
    return np.linspace(0, 11 if math.isinf(effect.lasts_s) else effect.lasts_s, frames)


def test_the_promised_effects_are_there():
    assert {"rainbow", "breathe", "chase", "twinkle", "candle", "fire", "sunrise"} <= set(NAMES)


@pytest.mark.parametrize("name", MOVING)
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


@pytest.mark.parametrize("name", sorted(set(MOVING) - {"sunrise", "blink"}))
def test_it_glides_as_well_after_years_at_full_speed(name):
    effect = running(name, speed=100)
    for began in (0, 10 * YEAR_S):
        light = film(effect, began + np.arange(300) / 200 / 100)
        assert np.abs(np.diff(light, axis=0)).max() < 70
        assert np.ptp(light, axis=0).max() > 10


@pytest.mark.parametrize("name", MOVING)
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
    assert effect.lasts_s == 1200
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
        dies, current = renderer.render(light, 1, running("sunrise").rounding)
        totals.append((dies * (1 if current is None else current / 31)).sum() / 60)
    steps = np.diff(totals)
    assert totals[0] == 0 and totals[60] > 0
    assert steps.min() > -0.02 and steps.max() < 0.25  # all pixels in step would make this 1


def shown(effect, moments, brightness=1, chip="ws2812b"):
    """Whole levels: moment, pixel, die."""
    renderer = Renderer(StripConfig(chip=chip, pixels=1))
    lights = film(effect, moments, chip)
    return np.array([renderer.render(it, brightness, effect.rounding).dies.T for it in lights], int)


def rows(effect, moment=0, chip="ws2812b"):
    return [tuple(pixel) for pixel in shown(effect, [moment], chip=chip)[0].tolist()]


def test_built_in_effects_import_only_what_is_promised():
    files = (ROOT / "lightd/effects/shows").glob("*.py")
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    used = {it.name for node in nodes if isinstance(node, ast.ImportFrom) for it in node.names}
    manual = (ROOT / "docs/effects.md").read_text()
    functions = used - {"Pixels", "Places", "Shade", "Shades"}  # these only annotate
    assert len(functions) == 7 and all(f"`{name}(" in manual for name in functions)


def test_defaults_are_filled_in_and_useless_settings_dropped():
    complete = Registry().complete
    assert complete(Effect("Candle", size=3, value=1)) == ("candle", (1900,), 1, None, None)
    assert complete(Effect("stripes")) == ("stripes", (RED, WHITE), 0, 4, None)
    assert complete(Effect("progress", (BLUE,), 2, value=0)) == ("progress", (BLUE,), None, None, 0)


@pytest.mark.parametrize("name", NAMES)
def test_at_speed_0_it_asks_for_no_more_pictures(name):
    assert running(name, speed=0).step_s == math.inf


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"candle", "rainbow", "sunrise"}))
def test_each_of_several_colors_shows_and_a_temperature_is_on_its_own_dies(name):
    effect = running(name, 240, colors=[RED, 2700, BLUE], value=1)
    pixels = film(effect, np.linspace(0, 60, 97), "ws2805").transpose(0, 2, 1).reshape(-1, 5)
    bright = pixels[pixels.sum(axis=1) > 60]
    red, _, blue, warm, _ = (bright / bright.sum(axis=1, keepdims=True)).max(axis=0)
    assert min(red, blue, warm) > 0.95


@pytest.mark.parametrize("name", NAMES)
def test_sixteen_colors_of_every_kind_fit_any_shape(name):
    colors = [RED, 2700, (0, 0, 0, 255), WHITE, (0, 0, 0), 6500, 1000, (9, 0, 200, 40)] * 2
    for pixels, width in [(1, None), (7, None), (64, 8)]:
        light = film(running(name, pixels, width, colors=colors), [0, 1.3, 700], "sk6812-rgbw")
        assert light.shape == (3, 4, pixels) and 0 <= light.min() <= light.max() <= 255


def test_stripes_repeat_from_the_first_pixel_as_fills_would_show():
    colors = [RED, WHITE, (0, 0, 0, 255)]
    expected = [(255, 0, 0, 0)] * 2 + [(0, 0, 0, 255)] * 4
    assert (
        rows(running("stripes", 9, colors=colors, size=2), chip="sk6812-rgbw") == (expected * 2)[:9]
    )
    assert rows(running("stripes", 3, color=RED, size=1)) == [RED, (0, 0, 0), RED]


def test_stripes_glide_towards_the_end_with_no_other_hue_at_their_edges():
    effect = running("stripes", 4, colors=[RED, BLUE], size=2)
    assert rows(effect, 0.25) == [BLUE, RED, RED, BLUE]
    assert np.allclose(
        rows(effect, 0.125), [(127.5, 0, 127.5), RED, (127.5, 0, 127.5), BLUE], atol=1
    )


@pytest.mark.parametrize("width", [None, 8])
@pytest.mark.parametrize("last", [GREEN, BLUE, (0, 255, 255), (255, 255, 0)])
def test_a_gradient_runs_end_to_end_with_no_gray_and_no_dark_band(last, width):
    pixels = np.array(rows(running("gradient", 64, width, colors=[RED, last])))
    assert (tuple(pixels[0]), tuple(pixels[-1])) == (RED, last)
    assert not pixels.min(axis=1).any() and pixels.sum(axis=1).min() >= 254


def test_a_gradient_to_white_or_a_temperature_keeps_its_hue_and_has_no_seam():
    paling = np.array(rows(running("gradient", colors=[BLUE, WHITE])))
    assert (paling[:, 0] == paling[:, 1]).all() and (np.diff(paling[:, 0]) >= 0).all()
    warming = np.array(rows(running("gradient", colors=[BLUE, 2700]), chip="ws2805"))
    assert np.abs(np.diff(warming, axis=0)).max() <= 5  # 255 over 59 steps


def test_a_gradient_of_temperatures_is_even_in_mireds():
    middle = film(running("gradient", 3, colors=[2000, 6000]), [0], "sk6812-wwa")[0, :, 1]
    assert np.allclose(middle, film(running("blink", 1, color=3000), [0], "sk6812-wwa")[0, :, 0])


@pytest.mark.parametrize(
    ("value", "reds"),
    [(0, []), (0.3, [255] * 3), (0.7, [255] * 7), (0.35, [255] * 3 + [55]), (1, [255] * 10)],
)
def test_progress_fills_its_share_with_a_soft_last_pixel(value, reds):
    expected = [(red, 0, 0) for red in (reds + [0] * 10)[:10]]  # half looks like 255 / 2**2.2
    assert rows(running("progress", 10, color=RED, value=value)) == expected


def test_blink_begins_lit_and_flashes_once_a_second():
    flashes = shown(running("blink", 1, colors=[RED, BLUE]), np.arange(0, 2.5, 0.5))[:, 0]
    assert list(map(tuple, flashes.tolist())) == [RED, (0, 0, 0), BLUE, (0, 0, 0), RED]


@pytest.mark.parametrize("chip", ["ws2812b", "sk6812-rgbw"])
@pytest.mark.parametrize("name", ["rainbow", "gradient", "stripes", "aurora", "candle", "breathe"])
def test_dim_light_stays_steady_as_the_hues_pass(name, chip):
    colors = [RED, GREEN, (255, 128, 0), BLUE] if name in ("gradient", "stripes") else ()
    effect = running(name, colors=colors)
    for brightness in (0.05, 0.075, 0.1):
        totals = shown(effect, np.linspace(0, 12, 50), brightness, chip).sum(axis=2)
        assert totals.min() > 0 and np.ptp(totals) <= 1, brightness


def test_a_dim_sunrise_never_falls_back():
    totals = shown(running("sunrise", 8), range(0, 1200, 7), 0.08).sum(axis=2)
    assert np.diff(totals, axis=0).min() == 0 and totals[-1].min() == 3


def test_a_dim_rainbow_still_has_its_mixed_hues():
    assert len({tuple(it) for it in shown(running("rainbow"), [0.3], 0.05)[0].tolist()}) >= 9
