"""Home Assistant's commands and states, against a real hub."""

import itertools
import json
import re
import time
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.chips import CHIPS
from lightd.color.gamut import Gamut
from lightd.effects import Registry
from lightd.inputs.mqtt.entity import Entity, parse_command
from lightd.inputs.mqtt.topics import Topics, slug
from lightd.lights.change import Change
from lightd.ops.hub import Hub
from tests.support import config, scene, section, segment, shown, strip

TOPICS = Topics(config(strip() + section("mqtt", host="broker", topic="pi")).mqtt)
DESK = strip(pixels=3, gamma=1) + segment("door", 0, 1)
WALL = (
    strip("left", pixels=1, gamma=1)
    + strip("right", chip="ws2812b", pixels=1, gamma=1, device="/dev/spidev1.0")
    + section("groups.wall", targets=["left", "right"])
)
DARK, RED, BLUE, WHITE = (0, 0, 0, 0), (255, 0, 0, 0), (0, 0, 255, 0), (0, 0, 0, 255)
ON, OFF = {"state": "ON"}, {"state": "OFF"}


def on_in(color):
    return ON | {"color": dict(zip("rgbw", color, strict=False))}


class Home:
    def __init__(self, text=DESK):
        self.scene = scene(text)
        self.hub = Hub(self.scene, SimpleNamespace(status=None, picture=None, reload=None))
        self.lights = self.fresh_lights()

    def fresh_lights(self):
        self.hub.lights.stand_ins = {}
        lights = self.hub.lights.read().items()
        return {name: Entity(name, self.hub, Gamut(it.strips), TOPICS) for name, it in lights}

    def send(self, **commands):
        parsed = {name: parse_command(json.dumps(it).encode()) for name, it in commands.items()}
        checked = {name: it.checked(self.scene.effects) for name, it in parsed.items()}
        self.hub.lights.change({n: self.lights[n].meaning(it) for n, it in checked.items()})
        return self.states

    def call(self, op, **fields):
        self.hub.call({"op": op, **fields})
        return self.states

    @property
    def states(self):
        return {name: self.lights[name].state(it) for name, it in self.hub.lights.read().items()}

    def shows(self, name="desk", after=0):
        return shown(self.scene, time.monotonic() + after, name)


@pytest.mark.parametrize(
    ("chip", "modes"),
    [
        ("sk6812-rgbw", ["rgbw", "color_temp"]),
        ("ws2814", ["rgbw", "color_temp"]),
        ("ws2805", ["rgb", "color_temp"]),
        ("sk6812-rgba", ["rgb", "color_temp"]),
        ("lc8822", ["rgb", "color_temp"]),
        ("sk6812-wwa", ["color_temp"]),
        ("lc8822-w", ["brightness"]),
    ],
)
def test_discovery_suits_the_dies(chip, modes):
    payload = Home(strip(chip=chip)).lights["desk"].discovery
    assert payload["supported_color_modes"] == modes
    assert (payload["schema"], payload["brightness"], payload["flash"]) == ("json", True, False)
    assert payload.get("color_temp_kelvin", False) == ("color_temp" in modes)
    assert (payload["effect"], payload["effect_list"]) == (True, ["off", *Registry().names()])
    assert not {"color_mode", "rgb", "hs", "xy", "color_temp", "object_id"} & payload.keys()


@pytest.mark.parametrize("chip", CHIPS)
def test_a_light_starts_off_is_lit_at_brightness_1_and_never_names_a_mode_without_its_value(chip):
    home = Home(strip(chip=chip))
    states = [home.states["desk"]]
    assert states[0]["state"] == "OFF"
    for fields in ({"brightness": 1}, {"color_temp": 2700}, on_in([255] * 3)):
        states.append(home.send(desk=ON | fields)["desk"])
        assert any(map(any, home.shows()))
        assert (states[-1]["state"], states[-1]["brightness"]) == ("ON", 1)
        assert states[-1]["color_mode"] in home.lights["desk"].gamut.modes
    for state in (*states, home.call("fill", color="black")["desk"]):
        mode = state.get("color_mode", "")
        assert ("color_temp" in state) == (mode == "color_temp")
        assert "".join(state.get("color", "")) == (mode if "rgb" in mode else "")


def test_commands_are_partial():
    home, command = Home(), on_in((100, 0, 0, 200))
    home.send(desk=command)
    home.send(desk=OFF)
    states = home.send(desk=ON | {"brightness": 51, "transition": 2000})
    assert states["desk"]["color"] == states["door"]["color"] == command["color"]
    assert [home.shows(after=it)[0] for it in (1000, 2000)] == [(10, 0, 0, 20), (20, 0, 0, 40)]


@pytest.mark.parametrize("before", [[], [on_in(RED), OFF]])
def test_a_dark_light_fades_straight_to_its_new_color(before):
    home = Home()
    for command in before:
        home.send(desk=command)
    home.send(desk=on_in(BLUE) | {"brightness": 100, "transition": 1000})
    assert [home.shows(after=it)[2] for it in (500, 1000)] == [(0, 0, 50, 0), (0, 0, 100, 0)]


def test_lights_that_come_together_each_keep_their_own_transition():
    home = Home(DESK + segment("far", 2, 1))
    home.send(desk=on_in((100, 0, 0, 0)))
    slow, fast = (on_in((0, 0, 100, 0)) | {"transition": it} for it in (4000, 1000))
    home.send(door=slow, far=fast)
    assert home.shows(after=1000) == [(75, 0, 25, 0), (100, 0, 0, 0), (0, 0, 100, 0)]


def test_commands_that_come_together_give_one_picture_in_any_order():
    commands = {"desk": on_in(RED), "half": on_in(WHITE), "door": on_in(BLUE)}
    for order in itertools.permutations(commands):
        home = Home(DESK + segment("half", 0, 2))
        home.send(**{name: commands[name] for name in order})
        assert home.shows() == [BLUE, WHITE, RED]
    home.send(desk=on_in(RED))  # as it already is
    assert home.shows() == [BLUE, WHITE, RED]
    home.send(desk=on_in(WHITE))
    assert home.shows() == [WHITE] * 3


def test_two_commands_for_one_light_do_what_they_would_in_turn():
    first = Change(on=True, brightness=0.5, effect="fire", fade_s=3)
    assert first.then(Change(color=2700)) == Change(True, 0.5, color=2700)
    assert first.then(Change(on=False)) == Change(False, 0.5, effect="fire")


def fill(color, target="desk", **fields):
    return {"op": "fill", "color": color, "target": target, **fields}


def switch(target, **fields):
    return {"op": "set", "target": target, **fields}


@pytest.mark.parametrize(
    ("requests", "light", "picture"),
    [
        ([], "desk", [WHITE] * 3),
        ([], "door", [WHITE, DARK, DARK]),
        ([fill("black")], "desk", [WHITE] * 3),
        ([fill("red"), fill("black")], "desk", [RED] * 3),
        ([fill("red"), fill("black")], "door", [RED, DARK, DARK]),
        ([fill("blue", "door")], "desk", [BLUE, DARK, DARK]),
        ([fill("black"), fill("blue", "door")], "desk", [BLUE, DARK, DARK]),
        ([fill("red"), fill("black", "door")], "door", [RED] * 3),
        ([fill("red"), switch("desk", on=False)], "door", [RED, DARK, DARK]),
        ([switch("desk", brightness=0)], "door", [WHITE, DARK, DARK]),
        ([fill("red"), switch("door", on=False)], "desk", [DARK, RED, RED]),
        ([fill("red"), switch("door", on=False), switch("rest", on=False)], "desk", [RED] * 3),
        ([fill("red", layer="alert", ttl_s=60)], "desk", [WHITE] * 3),
        ([fill("red", ttl_s=60)], "desk", [WHITE] * 3),
        ([fill("red"), {"op": "frame", "pixels": ["black"] * 3}], "desk", [RED] * 3),
        ([{"op": "frame", "pixels": ["blue", "red", "black"]}], "desk", [BLUE, RED, DARK]),
    ],
)
def test_on_means_light(requests, light, picture):
    home = Home(DESK + segment("rest", 1, 2))
    for request in requests:
        home.call(**request)
    home.send(**{light: ON})
    assert (home.shows(after=100), home.states[light]["state"]) == (picture, "ON")


def test_a_light_is_on_when_and_only_when_it_gives_light():
    home = Home()

    def words(states):
        return [states[name]["state"] for name in ("desk", "door")]

    assert words(home.call(**fill("blue", "door"))) == ["ON", "ON"]
    assert words(home.call(**switch("desk", on=False))) == ["OFF", "OFF"]
    assert words(home.send(desk=on_in(RED), door=OFF)) == ["ON", "OFF"]
    assert words(home.call(**fill("black"))) == ["OFF", "OFF"]


def test_a_segment_may_go_on_as_its_strip_goes_off():
    home = Home()
    home.send(desk=on_in(RED))
    home.send(desk=OFF, door=on_in(BLUE))
    assert home.shows() == [BLUE, DARK, DARK]
    home.send(desk=ON)
    assert home.shows() == [BLUE, RED, RED]


def test_a_group_is_a_light_with_the_colors_that_all_its_strips_take():
    home = Home(WALL)
    assert home.lights["wall"].gamut.modes == ["rgb", "color_temp"]
    home.send(left=OFF)
    home.send(right=on_in((0, 0, 255)), wall=on_in((255, 0, 0)))
    assert home.shows("left") + home.shows("right") == [RED, (0, 0, 255)]
    assert {state["state"] for state in home.send(wall=OFF).values()} == {"OFF"}
    assert home.send(left=ON)["left"]["state"] == "ON"


@pytest.mark.parametrize("white_point", [None, "2700K", "BW", "#ffb464"])
@pytest.mark.parametrize("white", ["subtract", "add", "none"])
def test_a_reported_color_gives_the_same_light_even_after_a_restart(white, white_point):
    keys = {"white": white, "white_point": white_point, "balance": [1, 0.8, 0.9, 0.7]}
    home = Home(strip(**{key: value for key, value in keys.items() if value}))
    for color in ("white", "orange", "gray", "pink", "#102030", "#ff880040", "2700K"):
        state, before = home.call("fill", color=color)["desk"], home.shows()
        home.call("fill", color="blue")
        home.lights = home.fresh_lights()
        home.send(desk=state)
        assert np.abs(np.subtract(home.shows(), before)).max() <= 2


@pytest.mark.parametrize("chip", ["sk6812-rgba", "sk6812-wwa", "ws2805", "ws2812b"])
@pytest.mark.parametrize("color", ["orange", "gray", "#ff880040", "#000000ff", "1500K"])
def test_a_color_that_home_assistant_has_no_terms_for_comes_back_as_it_was(chip, color):
    home = Home(strip(chip=chip))
    state, before = home.call("fill", color=color)["desk"], home.shows()
    home.call("fill", color="blue")
    home.send(desk=state)
    assert home.shows() == before


def test_a_scene_with_only_a_segment_lit_comes_back_so():
    home = Home()
    states = home.call(**fill("blue", "door"))
    home.send(desk=on_in(RED))
    home.send(**states)
    assert home.shows() == [BLUE, DARK, DARK]


def test_an_effect_reports_its_own_color_and_ends_by_a_color_or_by_off():
    home = Home()
    home.send(desk=on_in(BLUE))
    candle = home.send(desk=ON | {"effect": "candle"})["desk"]
    assert (candle["effect"], candle["color_temp"]) == ("candle", 1900)
    assert home.send(desk=ON | {"brightness": 255})["desk"] == candle
    assert home.send(desk=ON | {"effect": "off"})["desk"]["effect"] is None
    assert home.shows() == [BLUE] * 3
    assert home.send(desk=candle)["desk"] == candle
    tinted = home.send(desk=on_in(RED) | {"effect": "Breathe"})["desk"]
    assert (tinted["effect"], tinted["color"]) == ("breathe", on_in(RED)["color"])
    assert home.send(desk=on_in(RED))["desk"]["effect"] is None


@given(st.text(min_size=1, max_size=5), st.text(min_size=1, max_size=5))
def test_any_name_makes_one_safe_topic_level_of_its_own(first, second):
    assert re.fullmatch("[A-Za-z0-9_-]+", slug(first))
    assert (slug(first) == slug(second)) == (first == second)


@pytest.mark.parametrize(
    "payload",
    [
        *(b"ON", b"[" * 4000, b"\xff", b'{"state": []}', b'{"brightness": NaN}', b'{"color": 3}'),
        *(b'{"effect": 7}', b'{"effect": {}}'),
    ],
    ids=lambda payload: payload[:20],
)
def test_a_bad_command_is_a_value_error(payload):
    with pytest.raises(ValueError, match=r"allowed|JSON"):
        parse_command(payload)


def test_a_scene_brings_an_effect_back_with_the_settings_that_it_has_no_words_for():
    home, scenes = Home(), {}
    for speed in (0.3, 2):
        state = home.call("effect", name="twinkle", colors=["red", "blue"], speed=speed)["desk"]
        scenes[speed] = state
    for speed, state in scenes.items():
        home.send(desk=on_in(BLUE))
        home.send(desk=state)
        assert home.hub.lights.read()["desk"].effect[1:3] == (((255, 0, 0), (0, 0, 255)), speed)
