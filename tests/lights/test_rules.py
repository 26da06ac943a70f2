"""The rules that the table of scenarios cannot reach through every front end."""

import pytest

from lightd.color.pixels import repeated
from lightd.errors import LightdError
from lightd.scene.layer import LayerOptions
from lightd.scene.sources import Fill
from tests.lights.house import House, as_change
from tests.support import section, segment, strip

KEYS = {"chip": "ws2812b", "gamma": 1}
DESK = strip(pixels=3, **KEYS) + segment("left", 0, 1) + segment("right", 1, 1)
RED, GREEN, BLUE, WHITE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255,) * 3, (0, 0, 0)


@pytest.fixture
def house():
    return House(DESK)


def stream(house, color, **options):
    with house.clock():
        house.hub.stream("desk", repeated(color, 3), LayerOptions("tv", 100, **options))


def test_a_strip_opened_for_one_segment_keeps_a_stream_off_the_rest(house):
    house.light(color="red", on=False)
    house.light("left", on=True)
    stream(house, BLUE)
    assert house.shows() == [BLUE, DARK, DARK]
    house.call("set", on=True)
    assert house.shows() == [BLUE] * 3


def test_dimming_switches_on_nothing_more(house):
    house.light(color="red", on=False)
    house.light("left", on=True)
    house.light(brightness=0.2)
    assert house.shows() == [(51, 0, 0), DARK, DARK]
    house.light(brightness_by=-0.5)
    assert (house.shows(), house.read()["desk"]["brightness"]) == ([DARK] * 3, 0.2)
    house.light(brightness_by=-0.1)
    assert house.shows() == [DARK] * 3


def test_on_brings_back_each_segments_last_color(house):
    house.light(color="red")
    house.light("right", color="blue")
    house.call("fill", color="black")
    house.light(on=True)
    assert house.shows() == [RED, BLUE, RED]


def test_ending_an_effect_brings_back_all_that_was_beneath_it_even_after_a_restart(house):
    house.light(color="red")
    house.light("right", color="blue")
    house.light(effect="rainbow")
    house.restart()
    house.light(effect="none")
    assert house.shows() == [RED, BLUE, RED]


def test_adjusting_an_effect_keeps_its_phase_its_settings_and_what_lies_on_top(house):
    house.light(effect="rainbow", colors=["lime"])
    house.light("right", color="blue")
    before = house.shows(after_s=3)
    house.light(speed=0)
    assert house.shows(after_s=100) == before
    assert before[1] == BLUE and house.read()["desk"]["colors"] == ["#00ff00"]
    house.light(effect="fire")
    assert (house.read()["desk"]["colors"], house.read()["desk"]["speed"]) == (["1900K"], 1)


def test_a_risen_sunrise_takes_a_new_color_and_starts_again_only_when_asked_for(house):
    house.light(effect="sunrise")
    house.shows(after_s=3600)
    house.light(**as_change(house.read()["desk"]) | {"colors": ["blue"]})
    assert house.shows() == [BLUE] * 3
    house.light(brightness=0.05)
    house.light(effect="sunrise", brightness=1)
    assert (house.shows(), house.shows(after_s=3600)) == ([DARK] * 3, [BLUE] * 3)
    house.light(on=True, effect="sunrise", brightness=1)
    assert house.shows() == [DARK] * 3


def test_a_priority_on_the_lasting_layer_is_read_saved_and_overcome(house):
    house.call("fill", target="left", color="blue", priority=10)
    house.call("fill", color="red")
    house.restart()
    assert house.shows() == [BLUE, RED, RED]
    assert [it["color"] for it in house.read().values()] == ["#ff0000", "#0000ff", "#ff0000"]
    house.call("fill", color="red", priority=20)
    house.light("right", color="lime")
    assert house.shows() == [RED, GREEN, RED]


def test_a_stream_that_begins_in_the_dark_shows_until_an_off(house):
    house.light(color="red", brightness=0.2)
    house.light("left", on=False)
    house.light(on=False)
    stream(house, WHITE, through_off=True)
    assert house.shows() == [DARK, (51,) * 3, (51,) * 3]
    house.light("right", on=False)
    assert house.shows() == [DARK, DARK, (51,) * 3]
    house.light(on="toggle")
    stream(house, WHITE, through_off=True)
    assert house.shows() == [DARK] * 3


def test_a_light_is_taken_back_from_a_stream_until_it_is_handed_over_or_the_stream_ends(house):
    house.light(color="red")
    stream(house, BLUE, ttl_s=5, origin="192.0.2.7")
    assert house.read()["left"]["cover"]["sender"] == "192.0.2.7"
    house.light("left", take_over=True)
    stream(house, GREEN)
    assert house.shows() == [RED, GREEN, GREEN]
    assert [it["covered_by"] for it in house.read().values()] == ["tv", None, "tv"]
    house.light("left", take_over=False)
    assert house.shows() == [GREEN] * 3
    house.light(take_over=True)
    house.shows(after_s=6)
    stream(house, BLUE)
    assert house.shows() == [BLUE] * 3


def test_a_light_is_taken_back_from_a_script_on_its_own_layer(house):
    house.light(color="red")
    house.call("frame", pixels=["blue"] * 3)
    assert house.read()["desk"]["covered_by"] == "default"
    house.light(take_over=True)
    assert house.shows() == [RED] * 3
    house.light(color="lime")
    house.call("frame", pixels=["blue"] * 3)
    assert house.shows() == [GREEN] * 3
    house.hub.disconnect("me")
    house.call("frame", pixels=["blue"] * 3)
    assert house.shows() == [BLUE] * 3


def test_a_reading_follows_frames_that_observers_are_not_told_of(house):
    for color, lit in ((BLUE, True), (DARK, False), (GREEN, True)):
        stream(house, color)
        assert [house.read()["desk"]["lit"] for _ in range(2)] == [lit, lit]
    with house.clock():
        house.hub.stream("desk", repeated(DARK, 3), LayerOptions("tv"), glide_s=2)
    assert house.read()["desk"]["lit"]
    house.now += 3
    assert not house.read()["desk"]["lit"]


def test_a_preset_without_a_picture_is_saved_when_pictures_have_no_more_room(house, monkeypatch):
    house.call("frame", pixels=["blue"] * 3)
    house.call("preset", action="save", name="drawn")
    monkeypatch.setattr("lightd.lights.presets.MAX_PICTURE_BYTES", 1)
    with pytest.raises(LightdError, match="delete one that holds a picture"):
        house.call("preset", action="save", name="drawn again")
    house.call("fill", color="red")
    house.call("preset", action="save", name="red")
    assert house.hub.presets.names() == ["drawn", "red"]


def test_a_source_that_raises_is_dropped_and_reported(house):
    house.light(color="red")
    house.call("fill", color="blue", layer="top")
    house.scene.find("desk").layers["top"].source = broken = Fill(
        BLUE, house.scene.find(None).layout
    )
    broken.pixels = lambda now: 1 / 0
    house.shows()
    assert house.shows() == [RED] * 3
    assert "ZeroDivisionError" in house.scene.warnings()[0]


def test_an_effect_for_a_strip_that_is_one_panel_runs_on_the_panel():
    house = House(strip(pixels=4, **KEYS) + segment("panel", 0, 4, width=2, serpentine=True))
    house.call("effect", name="rainbow", speed=0, target="panel")
    picture = house.shows()
    for request in ({"op": "effect", "name": "rainbow"}, {"op": "light", "effect": "rainbow"}):
        house.call("release")
        house.call(**request, speed=0)
        assert (house.shows(), house.read()["desk"]["effect"]) == (picture, "rainbow")


def test_on_for_a_group_opens_only_its_part_of_each_strip(house):
    house = House(DESK + section("groups.ends", targets=["right", "left"]))
    house.light(color="red", on=False)
    house.light("ends", on=True)
    assert house.shows() == [RED, RED, DARK]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"target": ["left", "attic"], "on": False}, "attic"),
        ({"target": []}, "list of names"),
        ({"effect": "fyre", "on": False}, "fire"),
        ({"colors": ["red"] * 17}, "1 to 16"),
        ({"colors": ["red", "reed"]}, "reed"),
        ({"brightness": 0, "brightness_by": 0.1}, "not both"),
    ],
)
def test_a_refused_change_changes_nothing(house, fields, words):
    house.light(color="red")
    with pytest.raises(LightdError, match=words):
        house.call("light", **fields)
    assert house.shows() == [RED] * 3
