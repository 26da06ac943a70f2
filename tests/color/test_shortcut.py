"""The table's levels are held to a calculation in plain Python, from the manual's rules."""

import numpy as np
import pytest

from lightd.color.converter import Converter
from lightd.color.pixels import Pixels, kind_of, rounding_of
from lightd.color.render import Renderer
from lightd.color.shortcut import Shortcut
from tests.support import noise, strip_config

PIXELS = 200
# Bright noise, dark noise, and near grays of every level, black and white among them.
NEAR_GRAYS = np.linspace(0, 250, PIXELS).astype(np.uint8)[:, None] + noise(2, PIXELS, 5) % 6
NEAR_GRAYS[0], NEAR_GRAYS[-1] = 0, 255
FRAMES = [noise(0, PIXELS, 5), noise(1, PIXELS, 5) // 6, NEAR_GRAYS]


def shortcut_for(**keys):
    strip = strip_config(pixels=PIXELS, **keys)
    renderer, converter = Renderer(strip), Converter(strip)
    return Shortcut(strip, converter, renderer), renderer, converter


def expected(pixel, gamma, brightness, levels_grays):
    """A dark color shows as its weakest die if all are within half a level, and under twice it."""
    light = [255 * (value / 255) ** gamma * brightness**2.2 for value in pixel]
    if (
        levels_grays
        and min(light) >= 0.25
        and max(light) < min(4, min(light) + 0.5, 2 * min(light))
    ):
        light = [min(light)] * 3
    return [int(value + 0.5) for value in light]


@pytest.mark.parametrize(
    ("chip", "format", "dies"),
    [
        ("ws2812b", "rgb", 3),
        ("ws2815", "rgb", 3),
        ("ws2801", "native", 3),
        ("sk6812-rgbw", "rgbw", 4),
        ("ws2805", "native", 5),
    ],
)
@pytest.mark.parametrize("keys", [{}, {"max_ma": 9500}])
def test_the_table_follows_gamma_and_brightness_and_levels_grays(chip, format, dies, keys):
    shortcut, _, _ = shortcut_for(chip=chip, **keys)
    for linear in (False, True):
        for brightness in (1.0, 0.7, 0.13):
            for frame in FRAMES:
                levels = shortcut.levels(Pixels(frame, kind_of(format, linear)), brightness)
                rules = (1 if linear else 2.2, brightness, format == "rgb" and not linear)
                wanted = [expected(pixel[:dies], *rules) for pixel in frame.tolist()]
                assert levels.dies.T.tolist() == wanted


@pytest.mark.parametrize(
    ("format", "keys"),
    [
        ("rgb", {"chip": "sk6812-rgbw"}),  # white is split off
        ("rgbw", {"chip": "ws2812b"}),  # white is mixed in
        ("rgb16", {"chip": "ws2812b"}),
        ("rgb", {"chip": "sk9822"}),  # hdr
        ("rgb", {"chip": "ws2812b", "balance": [0.5]}),
        ("rgb", {"chip": "ws2812b", "dither": True}),
    ],
)
def test_it_is_not_taken_where_a_level_depends_on_more_than_its_byte(format, keys):
    pixels = Pixels(noise(0, PIXELS, 6), kind_of(format, False))
    assert shortcut_for(**keys)[0].levels(pixels, 0.7) is None


def test_it_is_taken_until_the_limit_is_near_and_again_once_that_has_let_go():
    """A WS2812B draws 1 mA when dark, and 18 more for each die at full."""
    shortcut, renderer, converter = shortcut_for(chip="ws2812b", max_ma=2000)

    def is_taken(value):
        pixels = Pixels(np.full((PIXELS, 3), value, np.uint8), kind_of("rgb", True))
        if levels := shortcut.levels(pixels, 1.0):
            assert levels.dies.min() == levels.dies.max() == value and renderer.limit == 1
        else:
            renderer.render(converter.light(pixels), 1.0, rounding_of(pixels))
        return levels is not None

    fitting = [value for value in range(256) if PIXELS * (1 + 3 * 18 * value / 255) <= 2000]
    assert [value for value in range(256) if is_taken(value)] == fitting[:-1]  # less the rounding
    assert [is_taken(value) for value in (255, 9, 9)] == [False, False, True]
