import math

import pytest

from lightd.color.pixels import from_bytes, from_colors, kind_of
from lightd.errors import LightdError
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.scene import Settings
from tests.support import config, scene, segment, shown, strip

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
STRIP = strip(chip="sk6812-rgb", gamma=1)
HALVES = STRIP + segment("left", 0, 2) + segment("right", 2, 2)


def fill(made, color, target="desk", at=0, fade=0, **layer):
    made.fill(target, color, LayerOptions(**layer), Period(at, fade))


def write(made, colors, target="desk", offset=0, at=0, receipt=None, **layer):
    stack, place = made.find(target)
    stack.write(place, from_colors(colors), offset, LayerOptions(**layer), at, receipt)


def reds(made, now=0):
    return [pixel[0] for pixel in shown(made, now)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [1, 2, 3, 4, 5, 6]),
        ({"reverse": True}, [6, 5, 4, 3, 2, 1]),
        ({"width": 3, "serpentine": True}, [1, 2, 3, 6, 5, 4]),
        ({"width": 3, "serpentine": True, "reverse": True}, [4, 5, 6, 3, 2, 1]),
        ({"width": 2, "serpentine": True, "reverse": True}, [6, 5, 3, 4, 2, 1]),
    ],
)
def test_where_a_segments_pixels_lie(keys, expected):
    made = scene(strip(chip="sk6812-rgb", gamma=1, pixels=8) + segment("a", 1, 6, **keys))
    write(made, [(n, 0, 0) for n in range(1, 7)], "a")
    assert reds(made) == [0, *expected, 0]


def test_a_short_frame_leaves_the_rest_whatever_its_format():
    made = scene(strip(gamma=1))
    stack, target = made.find(None)
    fill(made, (9, 9, 9))
    for data, format, offset in ((b"\1\2\3\4", "native", 1), (b"\5\5\6", "rgb", 2)):
        pixels = from_bytes(data, len(data), kind_of(format, False))
        stack.write(target, pixels, offset, LayerOptions(), 0)
    assert shown(made) == [(0, 0, 0, 9), (1, 2, 3, 4), (0, 0, 1, 5), (0, 0, 0, 9)]


def test_a_layer_starts_black_and_a_covered_one_keeps_taking_updates():
    made = scene(HALVES)
    fill(made, RED)
    write(made, [BLUE], "right", name="bell", ttl_s=3)
    fill(made, GREEN, at=1)
    assert shown(made, 2.9) == [GREEN, GREEN, BLUE, BLACK]
    assert made.stacks["desk"].next_change(2.9) == 3
    assert shown(made, 3) == [GREEN] * 4


def test_ttl_counts_from_the_last_write_and_priority_is_kept():
    made = scene(STRIP)
    fill(made, RED, name="a", priority=200, ttl_s=2)
    fill(made, BLUE, name="b")
    fill(made, GREEN, name="a", at=1.5)
    assert (shown(made, 3)[0], shown(made, 3.5)[0]) == (GREEN, BLUE)


def test_a_lasting_fill_of_the_default_layer_ends_its_ttl():
    made = scene(STRIP)
    fill(made, RED, ttl_s=2)
    fill(made, BLUE, at=1)
    assert shown(made, 99)[0] == BLUE


def test_at_equal_priority_the_later_name_stays_on_top():
    made = scene(STRIP)
    for name, color in (("a", RED), ("b", BLUE), ("a", GREEN)):
        fill(made, color, name=name)
    assert shown(made)[0] == BLUE


def test_one_name_acts_as_one_canvas():
    made = scene(HALVES)
    fill(made, RED)
    fill(made, BLUE, "left")
    assert shown(made) == [BLUE, BLUE, RED, RED]
    fill(made, GREEN)
    assert shown(made) == [GREEN] * 4


def test_release_takes_one_targets_layer_or_all_of_that_name():
    made = scene(HALVES)
    fill(made, RED, name="x")
    fill(made, BLUE, "left", name="x")
    made.release("desk", "x", Period())
    assert shown(made) == [BLUE, BLUE, BLACK, BLACK]
    made.release(None, "x", Period())
    assert shown(made) == [BLACK] * 4


def test_a_segment_is_dimmed_under_its_strip():
    made = scene(HALVES + segment("middle", 1, 2))
    fill(made, (200, 0, 0))
    for name in ("desk", "left", "middle"):
        made.set(name, None, 0.5, Period())
    assert reds(made) == [50, 25, 50, 100]
    made.set("right", False, None, Period())
    assert reds(made) == [50, 25, 0, 0]


def test_fades_are_even_to_the_eye_and_end_exactly():
    made = scene(strip(chip="sk6812-rgb"))
    fill(made, RED, at=10, fade=4)
    assert [reds(made, 10 + t)[0] for t in range(5)] == [
        round(255 * (t / 4) ** 2.2) for t in range(5)
    ]
    made.set(None, False, None, Period(20, 2))
    assert [reds(made, t)[0] for t in (20, 21, 22)] == [255, round(255 * 0.5**2.2), 0]
    assert [made.stacks["desk"].next_change(t) for t in (21, 22)] == [21, math.inf]


def test_a_new_fade_starts_from_what_is_showing():
    made = scene(HALVES)
    fill(made, (200, 0, 0), fade=2)
    fill(made, BLACK, at=1, fade=2)
    assert [reds(made, t)[0] for t in (1, 2)] == [100, 50]
    fill(made, (250, 0, 0), "left", at=2, fade=2, name="top")
    assert reds(made, 2) == [50] * 4
    made.release(None, "top", Period(3, 2))
    assert reds(made, 3) == [150, 150, 0, 0]
    fill(made, BLACK, "left", at=4, fade=1, name="top")
    assert [reds(made, t)[0] for t in (4, 5)] == [75, 0]


def test_a_fade_on_one_segment_does_not_disturb_another():
    made = scene(HALVES)
    fill(made, (200, 0, 0), "left", fade=4)
    fill(made, (100, 0, 0), "right", at=1, fade=2)
    assert reds(made, 2) == [100, 100, 50, 50]


def test_a_released_layer_fades_into_the_live_picture_beneath():
    made = scene(STRIP)
    fill(made, (200, 0, 0), name="top")
    made.release(None, "top", Period(0, 2))
    write(made, [(100, 0, 0)] * 4, at=0.5)
    assert [reds(made, t)[0] for t in (1, 2)] == [150, 100]
    assert len(made.stacks["desk"].layers) == 1


def test_receipts_say_shown_replaced_or_hidden():
    made, told = scene(STRIP), []
    stack = made.stacks["desk"]
    write(made, [RED] * 4, receipt=told.append)
    write(made, [BLUE] * 4, receipt=told.append)
    write(made, [BLUE], offset=1, receipt=told.append)
    assert (told, stack.dropped) == ([False], 1)
    assert [was for _, was in stack.settle()] == [True, True]
    write(made, [RED] * 4, receipt=told.append)
    fill(made, GREEN, name="top")
    assert [was for _, was in stack.settle()] == [False]
    write(made, [RED] * 4)
    assert not stack.changed


def test_the_65th_layer_is_refused_and_no_strip_changes():
    made = scene(strip("first", device="spidev1.0") + STRIP)
    for number in range(64):
        fill(made, RED, name=str(number))
    with pytest.raises(LightdError, match="64 layers"):
        fill(made, BLUE, None, name="more")
    assert not made.stacks["first"].layers


def test_layers_survive_a_new_config_wherever_they_fit():
    made = scene(HALVES)
    fill(made, (128, 0, 0))
    write(made, [GREEN, BLUE], "left", name="x")
    fill(made, BLUE, "right", name="x")
    made.configure(config(strip(pixels=5, gamma=2) + segment("left", 0, 3)), {})
    assert shown(made) == [(*GREEN, 0), (*BLUE, 0), (0, 0, 0, 0), (64, 0, 0, 0), (64, 0, 0, 0)]


def test_settings_restore_the_same_picture():
    made = scene(HALVES)
    fill(made, BLUE, "right")
    fill(made, RED)
    fill(made, GREEN, "left")
    made.set("desk", None, 0.4, Period())
    lasting = shown(made)
    fill(made, BLUE, name="bell")
    fill(made, BLUE, ttl_s=5)
    assert shown(scene(HALVES, made.settings())) == lasting == [(0, 102, 0)] * 2 + [(102, 0, 0)] * 2


@pytest.mark.parametrize(("startup", "color"), [("restore", RED), ("off", BLACK), ("blue", BLUE)])
def test_startup(startup, color):
    text = strip(chip="sk6812-rgb", startup=startup)
    assert shown(scene(text, {"desk": Settings(fill=RED)}))[0] == color


def test_a_covered_stream_does_not_use_the_wire_and_still_lapses():
    made = scene(strip())
    stack = made.stacks["desk"]
    write(made, [RED] * 4, name="top", priority=200)
    write(made, [BLUE] * 4, name="stream", ttl_s=2)
    stack.settle()
    write(made, [BLUE] * 4, name="stream", ttl_s=2, at=1)
    made.fill(None, BLUE, LayerOptions("stream"), Period(1))
    assert not stack.changed
    made.release(None, "top", Period(3))
    assert shown(made, 3) == [(0, 0, 0, 0)] * 4
