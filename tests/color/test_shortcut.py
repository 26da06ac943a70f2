import numpy as np
import pytest

from lightd.chips import CHIPS
from lightd.color.converter import Converter
from lightd.color.pixels import Pixels, kind_of, rounding_of
from lightd.color.render import Renderer
from lightd.color.shortcut import Shortcut
from lightd.protocol import FORMATS
from tests.support import noise, strip_config

VALUES = noise(0, 200, 6)


def shortcut_for(strip):
    return Shortcut(strip, Converter(strip), Renderer(strip))


def test_the_table_follows_gamma_brightness_and_format():
    shortcut = shortcut_for(strip_config(pixels=200))
    for linear, level in ((False, 1.0), (False, 0.5), (True, 0.5)):
        levels = shortcut.levels(Pixels(VALUES, kind_of("rgbw", linear)), level)
        exact = 255 * (VALUES.T[:4] / 255) ** (1 if linear else 2.2) * level**2.2
        assert np.abs(levels.dies - exact).max() <= 0.5001


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("keys", [{}, {"balance": [0.5]}, {"dither": True}, {"max_ma": 500}])
def test_it_is_taken_only_where_it_gives_what_the_arithmetic_does(chip, keys):
    strip = strip_config(chip=chip, pixels=200, **keys)
    for format in FORMATS:
        pixels = Pixels(VALUES, kind_of(format, False))
        slow = Renderer(strip).render(Converter(strip).light(pixels), 0.7, rounding_of(pixels))
        quick = shortcut_for(strip).levels(pixels, 0.7) or slow
        assert np.array_equal(quick.dies, slow.dies)
        assert np.array_equal(quick.current, slow.current)
