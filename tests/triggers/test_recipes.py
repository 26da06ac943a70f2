"""The manual's recipes, through their days; and what the schedule says of itself."""

import re

import pytest

from tests.support import ROOT, dies, section, strip


def recipe(heading):
    text = (ROOT / "docs/automation.md").read_text().partition(f"### {heading}")[2]
    return strip() + re.search("(?s)```toml\n(.*?)```", text)[1]


def light(home):
    return sum(home.shown()[0])


@pytest.mark.parametrize("night", [{"brightness": 0.05}, {"brightness": 0.05, "on": False}])
def test_the_wake_up_light_rises_to_full_every_morning(home, night):
    home.start(recipe("A wake-up light"))
    home.call("light", color="2200K")
    for day in ("2027-01-05", "2027-01-06"):
        home.call("light", **night)
        levels = []
        for clock in ("06:40:01", "06:45", "06:50", "06:55", "07:00:01"):
            home.wait_until(f"{day} {clock}")
            levels.append(light(home))
        assert levels == sorted(set(levels))
        assert levels[0] < 5
        assert home.shown()[0] == pytest.approx(dies(["4000K"])[0], abs=1)


def test_a_missed_sunrise_is_as_far_along_as_it_would_have_been(home):
    home.start(recipe("A wake-up light"))
    home.wait_until("2027-01-05 06:52")
    on_time = home.shown()
    home.call("light", on=False)
    home.step_to("2027-01-06 06:52")
    assert home.shown()[0] == pytest.approx(on_time[0], abs=1)


@pytest.mark.parametrize("clock", ["07:30", "10:00", "13:00", "17:30", "20:30", "23:00"])
def test_the_aquarium_catches_up_to_the_same_point_of_its_curve(home, clock):
    home.start(recipe("An aquarium's day"), at="2027-01-04 06:00")
    home.wait_until(f"2027-01-04 {clock}")
    on_time = home.shown()[0]
    assert any(on_time) == (clock != "23:00")
    assert (on_time == dies(["6500K"])[0]) == (clock == "13:00")
    home.wait_until("2027-01-05 13:00")
    home.step_to(f"2027-01-08 {clock}")
    assert home.shown()[0] == pytest.approx(on_time, abs=1)


@pytest.mark.parametrize(
    ("heading", "cut", "back", "stale"),
    [
        ("An aquarium's day", "09:00", "11:00", "2027-01-05 09:00"),
        ("An aquarium's day", "09:00", "17:30", "2027-01-05 09:00"),
        ("An aquarium's day", "09:00", "10:00", "1970-01-02 00:00"),
        ("A wake-up light", "06:45", "06:55", "2027-01-05 06:45"),
    ],
)
def test_a_power_cut_within_a_fade_is_made_up_once_the_clock_is_right(
    home, heading, cut, back, stale
):
    home.start(recipe(heading), at="2027-01-04 06:00")
    home.wait_until(f"2027-01-04 {back}")
    on_time = home.shown()[0]
    home.call("light", on=False)
    home.wait_until(f"2027-01-05 {cut}")
    home.boot(recipe(heading), at=stale)
    assert home.shown()[0] != pytest.approx(on_time, abs=5)
    home.step_to(f"2027-01-05 {back}")
    assert home.shown()[0] == pytest.approx(on_time, abs=1)


def test_a_step_leaves_a_fade_that_someone_has_just_begun(home):
    home.start(recipe("A wake-up light"))
    home.boot(recipe("A wake-up light"), at="2027-01-04 12:00")
    home.call("light", color="red", fade_s=600)
    home.step_to("2027-01-04 15:00")
    assert home.light().fade_s == pytest.approx(600, abs=1)


def test_an_unknown_preset_is_a_warning_until_it_is_saved(home):
    home.start(strip() + section("schedule.a", at="13:00", days="mon", preset="Evening"))
    assert home.status()["schedule"]["a"]["next"].startswith("2027-01-04T13:00:00")
    home.wait(7200)
    (warning,) = home.triggers.warnings()
    assert warning.startswith('schedule.a.preset: no preset is named "Evening"')
    home.call("light", color="red")
    home.call("preset", action="save", name="evening")
    assert home.triggers.warnings() == []
    home.call("light", color="blue")
    home.wait_until("2027-01-11 13:00:01")
    assert home.light().color == (255, 0, 0)


def test_every_setting_of_an_effect_reaches_the_light(home):
    look = {"effect": "progress", "colors": ["red", [0, 0, 255]], "value": "50%"}
    text = strip() + section("schedule.a", at="13:00", **look)
    text += section("schedule.b", at="14:00", effect="stripes", size=2, speed=0.5)
    home.start(text + section("sensors.s", pin=4, size=3, speed=0, effect="stripes"))
    home.wait_until("2027-01-04 13:01")
    assert (home.light().effect.colors, home.light().effect.value) == (
        ((255, 0, 0), (0, 0, 255)),
        0.5,
    )
    home.wait_until("2027-01-04 14:01")
    assert (home.light().effect.size, home.light().effect.speed) == (2, 0.5)
    home.pulse(4, 1)
    assert home.light().covered_by == "sensor s"
    assert home.triggers.warnings() == []


def test_presets_take_turns(home):
    home.start(strip() + section("schedule.a", at="13:00", preset=["a", "b"], every_s="5m"))
    for name, color in (("a", "red"), ("b", "blue")):
        home.call("light", color=color)
        home.call("preset", action="save", name=name)
    for clock, color in (("13:01", (255, 0, 0)), ("13:06", (0, 0, 255))):
        home.wait_until(f"2027-01-04 {clock}")
        assert home.light().color == color


def test_a_schedule_that_comes_back_catches_nothing_up(home):
    text = strip() + section("schedule.a", at="13:00", color="red")
    home.start(text)
    home.reload(strip())
    home.wait(7200)
    home.reload(text)
    assert light(home) == 0
