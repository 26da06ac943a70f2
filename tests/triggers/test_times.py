"""What the config's triggers may say, and what is refused."""

import re

import pytest

from lightd.config.models import TRIGGER_MODELS, LocationConfig
from lightd.config.triggers import trigger_pin_conflicts
from lightd.errors import ConfigError
from lightd.parsing.times import parse_days, parse_time
from lightd.triggers.actions import request_for
from tests.support import ROOT, config, section, strip


@pytest.mark.parametrize(
    ("texts", "meaning"),
    [
        ("22:00|22.00|22h00|10pm|10 P.M.| 10:00\u202fPM |22:00:00", (None, 22 * 3600)),
        ("6:40:30|06:40:30 am", (None, 24030)),
        ("12 am|0:00|midnight", (None, 0)),
        ("12:00 pm|noon", (None, 12 * 3600)),
        ("24:00", (None, 24 * 3600)),
        ("sunset - 20m|Sunset-20min|sunset \u2212 20 m|20 min before sunset", ("sunset", -1200)),
        ("sunrise + 1h 30m|sunrise+1,5h|90m after sunrise", ("sunrise", 5400)),
    ],
)
def test_times_are_read_as_people_write_them(texts, meaning):
    for text in texts.split("|"):
        assert parse_time(text) == meaning, text
        assert parse_time(str(parse_time(text))) == meaning


def test_what_is_no_time_or_could_be_two_is_refused():
    for text in [
        "",
        "7",
        "24:01",
        "7:60",
        "7:5",
        "13 pm",
        "0 am",
        "sunset - 20",
        "sunset + 13h",
        "sunset - -5m",
        "x",
    ]:
        with pytest.raises(ValueError, match="sunset - 20m"):
            parse_time(text)


@pytest.mark.parametrize(
    ("texts", "days"),
    [
        ("mon-fri|Monday to Friday|weekdays|Mo \u2013 Fr", {0, 1, 2, 3, 4}),
        ("sat, sun|weekends|Saturdays and Sundays|sat sun", {5, 6}),
        ("fri-mon", {4, 5, 6, 0}),
        ("tues, thurs-fri", {1, 3, 4}),
        ("every day|daily", set(range(7))),
    ],
)
def test_days_are_read_as_people_write_them(texts, days):
    for text in texts.split("|"):
        assert parse_days(text) == days, text


@pytest.mark.parametrize(
    ("written", "degrees"),
    [
        ("33.87 S", -33.87),
        ("52,52", 52.52),
        ("N 52.5°", 52.5),
        ("-0°30'", -0.5),
        ("52°31\u203212\u2033N", 52.52),
        ("33° 52' 12\" south", -33.87),
    ],
)
def test_a_latitude_is_read_as_maps_give_it(written, degrees):
    location = config(strip() + section("location", latitude=written, longitude="1 W")).location
    assert (location.latitude, location.longitude) == (pytest.approx(degrees), -1)


def entry(**keys):
    return section("schedule.a", **{"at": "7:00"} | keys)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (entry(at="7 o'clock", on=True), 'schedule.a.at: found "7 o\'clock"; allowed: a time'),
        (entry(at=7.3, on=True), "in quotes"),
        (section("schedule.a", on=True), "schedule.a.at: missing"),
        (entry(at="sunset", on=True), "add [location]"),
        (entry(on=True, days="1-5"), '"mon-fri"'),
        (entry(on=True, target="dsek"), 'did you mean "desk"'),
        (entry(on=True, target="a"), 'target: found "a"'),
        (entry(fade_s=3), "nothing to do"),
        (entry(color="ornage"), "orange"),
        (entry(brightness="+10%"), "brightness_by"),
        (entry(preset="a", color="red"), "both preset and color"),
        (entry(preset=["a", "b"]), "every_s: missing"),
        (entry(preset="a", every_s=5), "without presets to take turns"),
        (section("buttons.b", pin=40), "BCM number"),
        (section("buttons.b", pin=4, hold={"colr": "red"}), "buttons.b.hold.colr: unknown key"),
        (section("buttons.b", pin=4, double={"on": True, "target": "x"}), "b.double.target"),
        (section("sensors.s", pin=4, between=["sunset", "sunrise"]), "add [location]"),
        (section("sensors.s", pin=4, between="22:00"), "a start and an end"),
        (section("sensors.s", pin=4, speed=2), "without an effect"),
        (section("location", latitude="13 E", longitude=5), "south below 0"),
        (section("location", latitude="-13 S", longitude=5), "south below 0"),
    ],
)
def test_a_mistake_is_one_error_with_its_fix(text, words):
    with pytest.raises(ConfigError) as failure:
        config(strip() + text)
    (problem,) = failure.value.problems
    assert words in problem


def test_a_trigger_may_have_the_name_of_a_target():
    read = config(strip() + "[schedule.Desk]\nat = 22:00:00\non = false\ntarget = 'DESK'")
    assert str(read.schedule["Desk"].at) == "22:00"
    assert request_for(read.schedule["Desk"]) == {"op": "light", "on": False, "target": ["desk"]}


def test_a_pin_that_another_has_is_an_error_that_names_both():
    pins = {"buttons.a": 10, "buttons.b": 17, "buttons.c": 4, "sensors.d": 4}
    text = strip(relay={"pin": 17}) + "".join(section(it, pin=pin) for it, pin in pins.items())
    problems = list(trigger_pin_conflicts(config(text), {"desk": [10, 11]}))
    assert [problem.partition(" has;")[0] for problem in problems] == [
        'buttons.a.pin: found 10, which strip "desk"',
        'buttons.b.pin: found 17, which the relay of strip "desk"',
        'sensors.d.pin: found 4, which button "c"',
    ]
    assert problems[0].endswith("such as 27")


def test_the_manual_names_every_key():
    text = (ROOT / "docs/automation.md").read_text()
    keys = {key for it in (*TRIGGER_MODELS.values(), LocationConfig) for key in it.model_fields}
    assert [key for key in keys if not re.search(rf"`{key}`|\b{key} = ", text)] == []
