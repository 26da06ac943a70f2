import math

import pytest

from lightd.color.pixels import from_bytes, from_colors, kind_of
from lightd.effects import Effect
from lightd.errors import LightdError
from lightd.lights.settings import Settings, configure, restore, settings_of
from lightd.scene.fades import Period
from lightd.scene.layer import LayerOptions
from lightd.scene.replies import Receipt
from tests.support import config, scene, segment, shown, strip

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
STRIP = strip(chip="sk6812-rgb", gamma=1)
HALVES = STRIP + segment("left", 0, 2) + segment("right", 2, 2)


def fill(made, color, target="desk", at=0, fade=0, **layer):
    made.paint(made.find(target), color, LayerOptions(**layer), Period(at, fade))


def write(made, colors, target="desk", offset=0, at=0, receipt=None, **layer):
    receipt = receipt and Receipt(receipt)
    made.write(made.find(target), from_colors(colors), offset, LayerOptions(**layer), at, receipt)


def release(made, target, name, period):
    made.release([made.find(target)] if target else list(made.targets.values()), name, period)


def dim(made, target, on, brightness, period):
    made.find(target).set(on, brightness, period)


def next_change(made, now):
    shown(made, now)
    return made.stacks["desk"].next_change(now)


def settle(made):
    shown(made)
    return [was for _, was in made.stacks["desk"].settle()[1]]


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
    fill(made, (9, 9, 9))
    for data, format, offset in ((b"\1\2\3\4", "native", 1), (b"\5\5\6", "rgb", 2)):
        pixels = from_bytes(data, len(data), kind_of(format, False))
        made.write(made.find(None), pixels, offset, LayerOptions(), 0)
    assert shown(made) == [(0, 0, 0, 9), (1, 2, 3, 4), (0, 0, 1, 5), (0, 0, 0, 9)]


def test_a_layer_starts_black_and_a_covered_one_keeps_taking_updates():
    made = scene(HALVES)
    fill(made, RED)
    write(made, [BLUE], "right", name="bell", ttl_s=3)
    fill(made, GREEN, at=1)
    assert shown(made, 2.9) == [GREEN, GREEN, BLUE, BLACK]
    assert made.expires == 3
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
    release(made, "desk", "x", Period())
    assert shown(made) == [BLUE, BLUE, BLACK, BLACK]
    release(made, None, "x", Period())
    assert shown(made) == [BLACK] * 4


def test_a_segment_is_dimmed_under_its_strip():
    made = scene(HALVES + segment("middle", 1, 2))
    fill(made, (200, 0, 0))
    for name in ("desk", "left", "middle"):
        dim(made, name, None, 0.5, Period())
    assert reds(made) == [50, 25, 50, 100]
    dim(made, "right", False, None, Period())
    assert reds(made) == [50, 25, 0, 0]


def test_fades_are_even_to_the_eye_and_end_exactly():
    made = scene(strip(chip="sk6812-rgb"))
    fill(made, RED, at=10, fade=4)
    assert [reds(made, 10 + t)[0] for t in range(5)] == [
        round(255 * (t / 4) ** 2.2) for t in range(5)
    ]
    dim(made, None, False, None, Period(20, 2))
    assert [(reds(made, t)[0], next_change(made, t)) for t in (20, 21, 22)] == [
        (255, pytest.approx(20.01)),
        (round(255 * 0.5**2.2), pytest.approx(21.01)),
        (0, math.inf),
    ]


def test_a_new_fade_starts_from_what_is_showing():
    made = scene(HALVES)
    fill(made, (200, 0, 0), fade=2)
    fill(made, BLACK, at=1, fade=2)
    assert [reds(made, t)[0] for t in (1, 2)] == [100, 50]
    fill(made, (250, 0, 0), "left", at=2, fade=2, name="top")
    assert reds(made, 2) == [50] * 4
    release(made, None, "top", Period(3, 2))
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
    release(made, None, "top", Period(0, 2))
    write(made, [(100, 0, 0)] * 4, at=0.5)
    assert [reds(made, t)[0] for t in (1, 2)] == [150, 100]
    assert len(made.stacks["desk"].sheets) == 1


def test_receipts_say_shown_replaced_or_hidden():
    made, told = scene(STRIP), []
    stack = made.stacks["desk"]
    write(made, [RED] * 4, receipt=told.append)
    write(made, [BLUE] * 4, receipt=told.append)
    write(made, [BLUE], offset=1, receipt=told.append)
    assert (told, stack.ledger.dropped) == ([False], 1)
    assert settle(made) == [True, True]
    write(made, [RED] * 4, receipt=told.append)
    fill(made, GREEN, name="top")
    assert settle(made) == [False]
    write(made, [RED] * 4)
    assert not stack.changed


def test_the_limit_is_on_names_and_leaves_room_for_default():
    made = scene(HALVES)
    for number in range(64):
        for target in ("desk", "left"):
            fill(made, RED, target, name=str(number), priority=0)
    with pytest.raises(LightdError, match="64 layers"):
        fill(made, BLUE, name="more")
    fill(made, BLUE)
    assert shown(made) == [BLUE] * 4


def test_a_thousand_segments_are_filled_restored_and_reloaded():
    text = strip(chip="apa102", pixels=1000, gamma=1, hdr=False)
    text += "".join(segment(f"s{n}", n, 1) for n in range(1000))
    made = scene(text)
    for n in range(1000):
        fill(made, (n % 256, 0, 0), f"s{n}")
    configure(made, config(text), {}, 0)
    assert reds(made) == reds(scene(text, settings_of(made, 0))) == [n % 256 for n in range(1000)]


def test_layers_survive_a_new_config_wherever_they_fit():
    made = scene(HALVES)
    fill(made, (128, 0, 0))
    write(made, [GREEN, BLUE], "left", name="x")
    fill(made, BLUE, "right", name="x")
    configure(made, config(strip(pixels=5, gamma=2) + segment("left", 0, 3)), {}, 0)
    assert shown(made) == [(*GREEN, 0), (*BLUE, 0), (0, 0, 0, 0), (64, 0, 0, 0), (64, 0, 0, 0)]


def test_settings_restore_the_same_picture():
    made = scene(HALVES)
    fill(made, BLUE, "right")
    fill(made, RED)
    fill(made, GREEN, "left")
    dim(made, "desk", None, 0.4, Period())
    lasting = shown(made)
    fill(made, BLUE, name="bell")
    fill(made, BLUE, ttl_s=5)
    assert (
        shown(scene(HALVES, settings_of(made, 0)))
        == lasting
        == [(0, 102, 0)] * 2 + [(102, 0, 0)] * 2
    )


@pytest.mark.parametrize(("startup", "color"), [("restore", RED), ("off", BLACK), ("blue", BLUE)])
def test_startup(startup, color):
    text = strip(chip="sk6812-rgb", startup=startup)
    assert shown(scene(text, {"desk": Settings(fill=RED)}))[0] == color


def test_a_covered_stream_does_not_use_the_wire_and_still_lapses():
    made = scene(strip())
    stack = made.stacks["desk"]
    write(made, [RED] * 4, name="top", priority=200)
    write(made, [BLUE] * 4, name="stream", ttl_s=2)
    settle(made)
    write(made, [BLUE] * 4, name="stream", ttl_s=2, at=1)
    assert not stack.changed
    release(made, None, "top", Period(3))
    assert shown(made, 3) == [(0, 0, 0, 0)] * 4


@pytest.mark.parametrize("passing", [{"ttl_s": 1}, {"release_on_close": True, "sender": "me"}])
@pytest.mark.parametrize("send", [fill, lambda made, color, **it: write(made, [color] * 4, **it)])
def test_a_passing_write_to_default_gives_the_lasting_fill_back(passing, send):
    made = scene(STRIP)
    fill(made, BLUE)
    send(made, RED, **passing)
    assert shown(made, 0.9) == [RED] * 4
    made.disconnect("me")
    assert shown(made, 1) == [BLUE] * 4


def test_power_and_brightness_do_not_cut_each_others_fades_short():
    made = scene(STRIP)
    fill(made, (200, 0, 0))
    dim(made, "desk", None, 0.2, Period())
    dim(made, "desk", None, 1, Period(0, 4))
    dim(made, "desk", True, None, Period(1))
    assert [reds(made, t)[0] for t in (1, 2, 4)] == [80, 120, 200]
    dim(made, "desk", False, None, Period(5))
    dim(made, "desk", True, None, Period(6, 4))
    dim(made, "desk", None, 0.9, Period(7))
    assert [reds(made, t)[0] for t in (7, 8, 10)] == [45, 90, 180]


@pytest.mark.parametrize(
    ("first", "last", "levels"),
    [((False, 1), (True, 0.1), [0, 10, 20]), ((True, 0.1), (False, 1), [20, 10, 0])],
)
def test_power_and_brightness_together_fade_in_a_straight_line(first, last, levels):
    made = scene(STRIP)
    fill(made, (200, 0, 0))
    dim(made, "desk", *first, Period())
    dim(made, "desk", *last, Period(0, 2))
    assert [reds(made, t)[0] for t in range(3)] == levels


def test_a_write_changes_only_the_pixels_that_it_names():
    made = scene(HALVES)
    fill(made, RED)
    write(made, [GREEN], "right", priority=9)
    assert shown(made) == [RED, RED, GREEN, RED]
    fill(made, BLUE, "left")
    write(made, [GREEN])
    assert shown(made) == [GREEN, BLUE, GREEN, RED]
    made.paint_part(made.find("desk"), BLUE, range(3, 4), LayerOptions("other"), Period(0, 2))
    assert shown(made, 2) == [GREEN, BLUE, GREEN, BLUE]


def test_a_renamed_strip_or_segment_keeps_its_picture_and_settings():
    made = scene(HALVES)
    fill(made, (200, 0, 0))
    write(made, [BLUE], "right", name="x")
    dim(made, "desk", None, 0.5, Period())
    dim(made, "left", False, None, Period())
    before = shown(made)
    configure(made, config(HALVES.replace("desk", "new").replace("right", "other")), {}, 0)
    assert shown(made, name="new") == before == [BLACK, BLACK, (0, 0, 128), BLACK]


def test_a_glide_is_linear_in_light_and_a_repeated_frame_does_not_start_it_again():
    made, options = scene(strip(chip="sk6812-rgb")), LayerOptions("tv")
    for at in (0, 1, 3):
        made.glide(made.find(None), from_colors([RED] * 4), 0, options, Period(at, 5))
        assert reds(made, at) == [51 * at] * 4
    assert (reds(made, 5), next_change(made, 5)) == ([255] * 4, math.inf)


def test_observers_hear_of_a_repeated_glide_only_if_it_moves_its_layer():
    made, heard = scene(STRIP), []
    write(made, [RED] * 4, name="tv")
    made.observers.append(lambda: heard.append(made.find(None).layers["tv"].priority))
    for priority in (None, 70, 70):
        options = LayerOptions("tv", priority)
        made.glide(made.find(None), from_colors([RED] * 4), 0, options, Period(0, 5))
    assert heard == [70]


def test_an_undimmed_layer_shows_at_full_on_a_strip_that_is_off():
    made = scene(HALVES)
    fill(made, RED)
    dim(made, "desk", False, 0.1, Period())
    fill(made, BLUE, "left", name="test", undimmed=True)
    assert shown(made) == [BLUE, BLUE, BLACK, BLACK]


def test_an_effect_that_is_covered_or_off_asks_for_no_frames():
    made = scene(HALVES)
    fill(made, Effect("rainbow"), "left")
    assert 1 < next_change(made, 1) < 1.05
    for target in ("left", "desk"):
        dim(made, target, False, None, Period())
        assert next_change(made, 1) == math.inf
        dim(made, target, True, None, Period())
    fill(made, RED, name="top")
    assert next_change(made, 1) == math.inf


def test_the_next_write_ends_an_effect_and_leaves_the_rest_of_its_picture():
    made = scene(STRIP)
    fill(made, BLUE)
    fill(made, Effect("rainbow"))
    assert settings_of(made, 0)["desk"][:4] == (True, None, BLUE, Effect("rainbow", speed=1))
    before = shown(made, 1)
    write(made, [BLACK], at=1)
    assert shown(made, 9) == [BLACK, *before[1:]]
    assert settings_of(made, 9)["desk"][:4] == (True, None, BLUE, None)


def test_restoring_fades_from_what_shows_even_where_nothing_did():
    made = scene(HALVES)
    fill(made, (200, 0, 0), "left")
    restore(made, {"left": Settings(), "right": Settings(fill=(100, 0, 0))}, Period(0, 2))
    assert [reds(made, t)[1:3] for t in range(3)] == [[200, 0], [100, 50], [0, 100]]


@pytest.mark.parametrize(("at", "t"), [(600, 600), (5000, 0)])
def test_a_new_speed_goes_on_from_where_an_effect_is_unless_it_has_ended(at, t):
    made = scene(STRIP)
    fill(made, Effect("sunrise"))
    fill(made, Effect("sunrise", speed=2), at=at)
    assert made.find(None).lasting.source.own_time(at + 1) == t + 2
