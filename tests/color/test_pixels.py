import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.color.converter import Converter
from lightd.color.pixels import (
    from_bytes,
    from_colors,
    from_floats,
    from_kelvins,
    kind_of,
    overlay,
    repeated,
)
from lightd.protocol import FORMATS, pixel_bytes
from tests.support import noise, strip_config


def light(pixels, **keys):
    return Converter(strip_config(**keys)).light(pixels)


@pytest.mark.parametrize(("linear", "gamma"), [(False, 2.2), (True, 1)])
def test_rgb16_is_two_bytes_a_color_low_first(linear, gamma):
    words = [0, 1, 258, 40000, 65534, 65535]
    pixels = from_bytes(struct.pack("<6H", *words), 6, kind_of("rgb16", linear))
    expected = [255 * (word / 65535) ** gamma for word in words]
    assert light(pixels, chip="sk6812-rgb").T.ravel() == pytest.approx(expected, rel=1e-6)


def test_floats_keep_steps_finer_than_a_byte_and_are_clipped():
    reds = np.array([-1, 0.5, 0.5005, 1, 7])
    got = light(from_floats(np.array([reds, 0 * reds, 0 * reds]).T), chip="sk6812-rgb")
    assert got[0] == pytest.approx(255 * reds.clip(0, 1) ** 2.2, rel=1e-4)
    assert not got[1:].any()


def test_a_temperature_with_a_level_uses_the_strips_own_dies():
    got = light(from_kelvins(1500, [1, 0.5, 0]), chip="sk6812-wwa")
    assert got.T.ravel() == pytest.approx([0, 0, 255, 0, 0, 255 * 0.5**2.2, 0, 0, 0], rel=1e-4)
    got = light(from_kelvins([2700, 2700], 1), white_point=2700)
    assert got.T.round(2).tolist() == [[0, 0, 0, 255]] * 2


def test_a_native_frame_from_before_a_reload_leaves_new_dies_dark():
    pixels = from_bytes(bytes([1, 2, 3]), 3, kind_of("native", True))
    assert light(pixels).T.tolist() == [[1, 2, 3, 0]]


@st.composite
def some_pixels(draw):
    count, seed = draw(st.integers(1, 8)), draw(st.integers(0, 99))
    format = draw(st.sampled_from(FORMATS))
    width = pixel_bytes(format, 4)
    makers = [
        lambda: from_bytes(noise(seed, count, width).tobytes(), width, kind_of(format, seed % 2)),
        lambda: from_colors([2700, (1, 2, 3), (4, 5, 6, 7)]),
        lambda: repeated(3000 + seed, count),
        lambda: from_floats(noise(seed, count, 3) / 255),
    ]
    return draw(st.sampled_from(makers))()


@given(st.none() | some_pixels(), some_pixels(), st.integers(0, 9), st.integers(1, 9))
def test_a_patch_of_any_kind_changes_only_its_own_pixels(base, patch, offset, count):
    expected = np.zeros((4, 20))
    if base is not None:
        expected[:, : len(base.values)] = light(base)
    expected[:, offset : offset + len(patch.values)] = light(patch)
    assert light(overlay(base, patch, offset, count)) == pytest.approx(
        expected[:, :count], abs=1e-3
    )
