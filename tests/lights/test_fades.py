"""Fades as a lamp lives them: for minutes and hours, and down to dark."""

import itertools
import math

import numpy as np
import pytest

from tests.lights.house import House
from tests.support import segment, strip

PLAIN = strip(chip="ws2812b", pixels=4, gamma=1)
HALVES = PLAIN + segment("left", 0, 2) + segment("right", 2, 2)
RED, BLUE, DARK = (200, 0, 0), (0, 0, 200), (0, 0, 0)
LUMENS = {"ws2805": [1] * 5, "sk6812-wwa": [6, 6, 1.5]}  # WWA: cool, warm and amber, by its sheet


@pytest.mark.parametrize("chip", LUMENS)
@pytest.mark.parametrize(("first", "last"), [(2700, 6500), (6500, 2000)])
def test_a_fade_between_temperatures_passes_through_those_between_at_a_steady_level(
    chip, first, last
):
    house, still = House(strip(chip=chip, pixels=1)), House(strip(chip=chip, pixels=1))
    house.call("fill", color=f"{first}K")
    house.call("fill", color=f"{last}K", fade_s=10)
    seen = np.array([house.shows(after_s=bool(step))[0] for step in range(11)], float)
    lumens = seen @ LUMENS[chip]
    assert (
        min(lumens[[0, -1]]) * 0.98 <= lumens.min() <= lumens.max() <= max(lumens[[0, -1]]) * 1.02
    )
    for step, levels in enumerate(seen):
        mired = 1e6 / first + (1e6 / last - 1e6 / first) * step / 10
        still.call("fill", color=f"{round(1e6 / mired)}K")
        mix = np.array(still.shows()[0], float)
        assert levels / levels.max() == pytest.approx(mix / mix.max(), abs=0.02)


@pytest.mark.parametrize("away_s", [0, 3600])
def test_a_fade_goes_on_after_a_restart_from_where_it_should_be(away_s):
    house = House(HALVES)
    house.light(color=list(RED))
    house.light("left", color=list(BLUE), fade_s="4h")
    house.light("right", brightness=0, fade_s="4h")
    house.shows(after_s=3600 - away_s)
    house.restart(away_s)
    assert house.shows() == [(150, 0, 50)] * 2 + [(150, 0, 0)] * 2
    assert house.read()["desk"]["fade_s"] == 3 * 3600
    assert house.shows(after_s=3 * 3600) == [BLUE] * 2 + [DARK] * 2


def test_a_long_fade_wakes_about_as_often_as_a_level_changes():
    house = House(strip(pixels=1))
    house.light(color="white")
    house.light(on=False, fade_s="30m")
    levels = []
    while house.now < math.inf:
        levels.append(house.shows()[0][3])
        house.now = house.picture().good_until
    assert len(levels) < 1100
    assert sorted(set(levels), reverse=True) == list(range(255, -1, -1))


@pytest.mark.parametrize("chip", ["ws2812b", "sk6812-rgbw", "apa102", "lc8822"])
@pytest.mark.parametrize(
    "to_dark",
    [
        {"op": "light", "on": False},
        {"op": "set", "brightness": 0},
        {"op": "fill", "color": "black"},
        {"op": "release"},
    ],
    ids=lambda it: it["op"],
)
def test_a_fade_to_dark_from_a_low_level_goes_on_down(chip, to_dark):
    house = House(strip(chip=chip, pixels=100))
    house.light(color="2700K", brightness=0.15)
    house.call(**to_dark, fade_s=100)
    light = []
    for _ in range(101):
        levels = house.picture().levels
        light.append((levels.dies * (1.0 if levels.current is None else levels.current)).sum())
        house.now += 1
    assert light[-1] == 0 < light[80] and light[90] < 0.03 * light[0]
    assert all(later <= earlier + 0.03 * light[0] for earlier, later in itertools.pairwise(light))


def test_no_fade_is_dropped_and_their_number_is_bounded():
    house = House(HALVES)
    house.call("fill", target="left", color=list(RED), fade_s=1000)
    for number in range(200):
        house.call("fill", target="right", color=[number, 0, 0], offset=number % 2, fade_s=5000)
        house.call("fill", target="right", color="blue", layer=f"n{number}", fade_s=5000)
        house.call("release", layer=f"n{number}", fade_s=5000)
    assert house.shows(after_s=500)[:2] == [(100, 0, 0)] * 2
    assert len(house.scene.stacks["desk"].fades) <= 4


@pytest.mark.parametrize("way", ["preset", "fill", "light"])
def test_from_dark_the_old_color_leaves_no_trace(way):
    house = House(HALVES)
    house.call("fill", color=list(RED))
    house.call("preset", action="save", name="red")
    house.call("fill", color=list(BLUE))
    house.light(on=False)
    if way == "fill":
        house.call("fill", color=list(RED), fade_s=600)
    op = {"preset": {"op": "preset", "name": "red"}, "fill": {"op": "light", "on": True}}
    house.call(**op.get(way, {"op": "light", "color": list(RED)}), fade_s=4)
    assert [house.shows(after_s=1)[0] for _ in range(4)] == [(50 * n, 0, 0) for n in range(1, 5)]


def test_lights_within_lights_rise_in_one_straight_line():
    house = House(HALVES)
    house.light(color=list(RED))
    house.light("left", on=False)
    house.light(on=False)
    house.light("*", on=True, fade_s=4)
    assert house.shows(after_s=1) == [(50, 0, 0)] * 4
    house.light(on=False)
    house.light("right", brightness=0.5, fade_s=4)
    assert house.shows(after_s=2) == [DARK] * 2 + [(50, 0, 0)] * 2


def test_a_bare_off_cuts_a_fade_to_off_short():
    house = House(PLAIN)
    house.light(color=list(RED))
    house.light(on=False, fade_s=100)
    house.light(on=False, fade_s=1000)
    assert house.shows(after_s=50)[0] == (100, 0, 0)
    house.light(on=False)
    assert house.shows()[0] == DARK


@pytest.mark.parametrize(("brightness", "on"), [(1, False), (0.5, True)])
@pytest.mark.parametrize("layer", ["alert", "default"])
def test_an_undimmed_alert_fades_from_what_is_on_the_wire_and_back(brightness, on, layer):
    house = House(PLAIN)
    house.light(color=list(BLUE), brightness=brightness, on=on)
    house.call("fill", color=list(RED), layer=layer, undimmed=True, ttl_s=10, fade_s=2)
    blue = 100 * on
    wanted = [(0, 0, blue), (100, 0, blue // 2), RED, RED, (100, 0, blue // 2), (0, 0, blue)]
    assert [house.shows(after_s=it)[0] for it in (0, 1, 1, 8, 1, 1)] == wanted


def test_an_alert_leaves_a_long_fade_beneath_it_running():
    house = House(PLAIN)
    house.light(color=list(RED))
    house.light(color=list(BLUE), fade_s=100)
    house.call("fill", color="white", ttl_s=5, fade_s=1)
    house.shows(after_s=5)
    assert house.shows(after_s=45)[0] == (100, 0, 100)


def test_progress_glides_to_a_new_value_up_and_down():
    house = House(strip(chip="ws2812b", pixels=100, gamma=1))

    def lit(after_s):
        return sum(pixel[0] > 127 for pixel in house.shows(after_s=after_s))

    house.call("effect", name="progress", color="red", value=0.2)
    house.call("effect", name="progress", color="red", value=0.8)
    assert [lit(it) for it in (0, 0.25, 0.25)] == [20, 50, 80]
    house.light(value=0.4)
    assert [lit(it) for it in (0, 0.25, 0.25)] == [80, 60, 40]
    assert house.picture().good_until == math.inf


@pytest.mark.parametrize(
    ("fields", "red"),
    [
        ({"on": True}, 200),
        ({"on": True, "brightness": 1}, 200),
        ({"brightness": 0.5}, 100),
        ({"brightness_by": 0.1}, 70),
        ({"on": True, "brightness": 1, "color": list(RED)}, 50),  # a reading
    ],
)
@pytest.mark.parametrize("is_fresh", [False, True])
def test_a_person_can_take_over_from_a_slow_rise(fields, red, is_fresh):
    house = House(PLAIN)
    if not is_fresh:
        house.light(on=False)
    house.light(color=list(RED), fade_s=1000)
    house.shows(after_s=250)
    house.light(**fields)
    assert house.shows()[0] == (red, 0, 0)


@pytest.mark.parametrize("op", ["light", "set"])
def test_a_step_counts_from_where_a_slow_fade_is_and_quick_steps_add_up(op):
    house = House(PLAIN)
    house.light(color=list(RED))
    house.light(brightness=0.2, fade_s=800)
    house.shows(after_s=100)
    for _ in range(2):
        house.call(op, brightness_by=-0.1, fade_s=1)
    assert house.shows(after_s=1)[0] == (140, 0, 0)


@pytest.mark.parametrize("way", [1, -1])
def test_color_and_brightness_that_move_opposite_ways_do_not_swell(way):
    house = House(HALVES)
    ends = [{"color": list(RED), "brightness": 0.1}, {"color": "black", "brightness": 1}][::way]
    for name, end in zip(("first", "last"), ends, strict=True):
        house.light(**end)
        house.light("right", color="white")
        house.call("preset", action="save", name=name)
    house.call("preset", name="first")
    house.call("preset", name="last", fade_s=4)
    assert [house.shows(after_s=bool(n))[0][0] for n in range(5)] == [20, 15, 10, 5, 0][::way]


def test_a_segment_stays_lit_through_a_restart_while_the_rest_of_its_strip_fades_in():
    house = House(HALVES)
    house.light(color=list(RED), on=False)
    house.light("left", on=True)
    house.light(on=True, fade_s=400)
    house.restart(100)
    assert house.shows() == [RED] * 2 + [(50, 0, 0)] * 2


def test_a_step_up_late_in_a_fade_to_off_is_a_small_step():
    house = House(PLAIN)
    house.light(color=list(RED))
    house.light(on=False, fade_s=1000)
    house.shows(after_s=900)
    house.light(brightness_by=0.1)
    assert house.shows(after_s=1000)[0] == (40, 0, 0)


def test_what_is_dark_stays_dark_and_what_is_lit_stays_lit_in_a_fade_between_partly_lit_strips():
    house = House(HALVES)
    house.light(color=list(RED), on=False)
    house.call("preset", action="save", name="night")
    house.light("left", on=True)
    house.call("preset", name="night", fade_s=4)
    assert house.shows(after_s=2) == [(100, 0, 0)] * 2 + [DARK] * 2
    house.shows(after_s=3)
    house.light("left", on=True)
    house.light(on=True, fade_s=100)
    assert house.shows(after_s=50) == [RED] * 2 + [(100, 0, 0)] * 2
    house.light(on=True)
    assert house.shows() == [RED] * 4


def test_a_preset_fades_from_what_had_a_priority():
    house = House(HALVES)
    house.light(color=list(RED))
    house.call("preset", action="save", name="red")
    house.call("fill", target="left", color=list(BLUE), priority=10)
    house.call("preset", name="red", fade_s=4)
    assert house.shows(after_s=2)[0] == (100, 0, 100)
