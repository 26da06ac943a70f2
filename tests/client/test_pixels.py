"""What `Client.frame` sends for each thing that a program may hold."""

import collections
import itertools
import struct
from array import array

import numpy as np
import pytest
from PIL import Image

from lightd import LightdError
from lightd.client.colors import plain_color
from lightd.client.pixels import frame_fields

ROWS = [(255, 0, 0), (0, 128, 0), (1, 2, 3), (0, 0, 0)]
PACKED = [0xFF0000, 0x008000, 0x010203, 0]
RGB = bytes.fromhex("ff0000 008000 010203 000000")


def sent(pixels, format=None):
    fields, payload = frame_fields(pixels, format)
    return fields["format"] or "rgb", fields.get("pixels", payload)


def words(*values):
    return struct.pack(f"<{len(values)}H", *values)


@pytest.mark.parametrize(
    "pixels",
    [
        PACKED,
        tuple(PACKED),
        collections.deque(PACKED),
        array("I", PACKED),
        array("H", list(RGB)),
        np.array(PACKED),
        np.array(PACKED, ">u4"),
        list(np.array(PACKED, np.int32)),
        [0xFF0000, (0, 128, 0), b"\1\2\3", np.zeros(3)],
        [(254.6, 0.2, -0.3), (0, 127.7, 0), (1.0, 2.0, np.float32(3)), (0, 0, 0)],
        zip(RGB[0::3], RGB[1::3], RGB[2::3], strict=True),
        (iter(row) for row in ROWS),
        dict(enumerate(ROWS)).values(),
        list(np.array(ROWS) / 255),
        [ROWS[:2], ROWS[2:]],
        [[0xFF0000, ROWS[1]], ROWS[2:]],
        np.array(ROWS, object),
        *(np.array(ROWS, kind) for kind in ("i2", "u2", ">u2", "i4", "u4", "i8", "u8")),
        np.array(ROWS).T.copy().T,
        np.frombuffer(RGB, np.uint8).astype(np.int16),
    ],
)
def test_these_are_all_the_same_picture(pixels):
    assert sent(pixels) == ("rgb", RGB)


@pytest.mark.parametrize(
    ("pixels", "format", "expected"),
    [
        (np.array([[1, 0.25, 0]]), None, ("rgb16", words(65535, 16384, 0))),
        (np.array([[1, 0.25, 0]], np.float16), None, ("rgb16", words(65535, 16384, 0))),
        (np.array([[1.0000001, -1e-8, 0]], np.float32), None, ("rgb16", words(65535, 0, 0))),
        (np.array([[1, 0.25, 0]]), "rgb", ("rgb", bytes([255, 64, 0]))),
        (np.array([[1, 0, 0, 0.25]]), None, ("rgbw", bytes([255, 0, 0, 64]))),
        (np.array([1, 0.25]), "native", ("native", bytes([255, 64]))),
        (np.array([[1, 2, 3, 4]], np.uint8), None, ("rgbw", b"\1\2\3\4")),
        (np.array([[1, 2, 3, 4]]), None, ("rgbw", b"\1\2\3\4")),
        (np.array([[1, 2, 3]], np.int8), None, ("rgb", b"\1\2\3")),
        (np.array([[1, 2, 60000]], ">u2"), "rgb16", ("rgb16", words(1, 2, 60000))),
        ([(1, 2, 60000)], "rgb16", ("rgb16", words(1, 2, 60000))),
        ([(1, 2, 3)], "rgb16", ("rgb16", words(1, 2, 3))),
        (array("H", [1, 2, 60000]), "rgb16", ("rgb16", words(1, 2, 60000))),
        ([0xF4010203], "rgbw", ("rgbw", b"\1\2\3\xf4")),
        (np.array([0xF4010203], np.uint32), "rgbw", ("rgbw", b"\1\2\3\xf4")),
        ([7, 8.2], "native", ("native", [[7], [8]])),
        (["red", 0x010203, (1.2, 2, 3, 4)], None, ("rgb", ["red", [1, 2, 3], [1, 2, 3, 4]])),
        (np.array(["red", "blue"]), None, ("rgb", ["red", "blue"])),
        ([], None, ("rgb", [])),
        (np.zeros((0, 3)), None, ("rgb16", b"")),
    ],
)
def test_the_format_follows_from_the_type_unless_it_is_given(pixels, format, expected):
    assert sent(pixels, format) == expected


@pytest.mark.parametrize(
    ("pixels", "fix"),
    [
        ([(0, 0, 256)], "clamp"),
        ([(0, -1, 0)], "clamp"),
        ([(0, 255.6, 0)], "clamp"),
        ([(0, float("nan"), 0)], "0 to 255"),
        ([(0, 10**5000, 0)], "0 to 255"),
        ([("1", "2", None)], "not a color"),
        ([(1, None, 3)], "numbers"),
        ([0x1000000], "0xWWRRGGBB"),
        ([-1], "0xRRGGBB"),
        ([0.5], "0xRRGGBB"),
        ([True], "0xRRGGBB"),
        (np.array([-1]), "0xRRGGBB"),
        (np.array([2**63], np.uint64), "0xRRGGBB"),
        (np.array([[0, 0, 256]], np.uint16), 'format="rgb16"'),
        (np.array([[0, 0, -1]], np.int8), r"clip\(0, 255\)"),
        (array("h", [0, 0, 256]), "0 to 255"),
        (np.array([[0, 0, 255.0]]), "divide levels by 255"),
        (np.array([[0, 0, -0.1]]), r"clip\(0, 1\)"),
        (np.array([[0, 0, np.inf]]), r"clip\(0, 1\)"),
        (np.array([[0, 0, np.nan]]), "nan_to_num"),
        ([np.array([0, 0, 255.0])], "0 to 1"),
        (np.zeros(6), "reshape"),
        (np.zeros((3, 5), int), r"\(3, 5\)"),
        (np.zeros((2, 3), bool), "integers or floats"),
        (np.int64(5), "single number"),
        ((255, 0, 0), "fill"),
        (0xFF0000, "fill"),
        ("red", "fill"),
        (None, "not a frame"),
        ({(1, 2, 3)}, "not a frame"),
        (itertools.repeat(0), "islice"),
        ([ROWS, ROWS[:2]], "equal"),
        ([[ROWS]], "nested"),
        (Image.new("I", (1, 1), 256), "I;16"),
        (Image.new("F", (1, 1), float("nan")), "0 to 255"),
    ],
)
def test_what_does_not_fit_is_refused_with_the_fix(pixels, fix):
    with pytest.raises(LightdError, match=fix):
        sent(pixels)


@pytest.mark.parametrize(
    "pixels", [["red"], [65535, 0, 0], [(0, 0, 65536)], np.zeros((2, 3), np.uint8)]
)
def test_rgb16_takes_only_what_is_plainly_16_bits(pixels):
    with pytest.raises(LightdError):
        sent(pixels, "rgb16")


@pytest.mark.parametrize("mode", sorted(Image.MODES))
def test_an_image_of_any_mode(mode):
    black_and_white = Image.frombytes("RGB", (2, 1), b"\0\0\0\xff\xff\xff")
    if mode.startswith("I;16"):
        image = Image.frombytes(mode, (2, 1), b"\0\0\xff\xff")
        assert sent(image) == ("rgb16", words(0, 0, 0, 65535, 65535, 65535))
    else:
        by_way_of = {"La": "LA", "RGBa": "RGBA", "PA": "P"}.get(mode, "RGB")
        _, rgb = sent(black_and_white.convert(by_way_of).convert(mode))
        assert list(rgb) == pytest.approx([0, 0, 0, 255, 255, 255], abs=2)


def test_alpha_is_laid_over_black_and_deep_grays_keep_their_value():
    assert sent(Image.new("RGBA", (1, 1), (200, 100, 255, 51))) == ("rgb", bytes([40, 20, 51]))
    assert sent(Image.new("LA", (1, 1), (200, 51))) == ("rgb", bytes([40] * 3))
    gif = Image.frombytes("P", (2, 1), b"\0\1")
    gif.putpalette([9, 9, 9, 1, 2, 3])
    gif.info["transparency"] = 0
    assert sent(gif) == ("rgb", b"\0\0\0\1\2\3")
    assert sent(Image.frombytes("I;16B", (1, 1), b"\x12\x34")) == ("rgb16", words(*[0x1234] * 3))
    assert sent(Image.new("F", (1, 1), 99.7)) == ("rgb", bytes([100] * 3))


@pytest.mark.parametrize(
    "picture",
    [
        np.zeros((4, 3, 3), np.uint8),
        np.zeros((4, 3, 4)),
        Image.new("L", (3, 4)),
        [["red"] * 3] * 4,
        list(np.zeros((4, 3, 3), int)),
    ],
)
def test_a_picture_says_how_many_rows_and_columns_it_has(picture):
    assert frame_fields(picture, None)[0]["shape"] == (4, 3)


def test_a_fill_takes_the_same_colors():
    assert [plain_color(it) for it in (0x010203, (0.9, 2, 3), np.arange(1, 4))] == [[1, 2, 3]] * 3
