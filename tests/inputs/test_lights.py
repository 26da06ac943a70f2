import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.chips import CHIPS
from lightd.inputs.mqtt import lights
from tests.support import scene, segment, shown, strip

TOPICS = lights.Topics("lightd/pi", "homeassistant")


def command(made, target="desk", **fields):
    place = made.find(target)
    lights.obey(lights.parse_command(json.dumps(fields).encode()), made, place, 0)
    return lights.state(place)


@pytest.mark.parametrize(
    ("chip", "modes"),
    [
        ("sk6812-rgbw", ["rgbw", "color_temp"]),
        ("sk6812-rgba", ["rgb", "color_temp"]),
        ("lc8822", ["rgb", "color_temp"]),
        ("sk6812-wwa", ["color_temp"]),
        ("lc8822-w", ["brightness"]),
    ],
)
def test_discovery_suits_the_dies(chip, modes):
    payload = lights.discovery(scene(strip(chip=chip)).find(None), TOPICS)
    assert payload["supported_color_modes"] == modes
    assert (payload["schema"], payload["brightness"], payload["flash"]) == ("json", True, False)
    assert payload.get("color_temp_kelvin", False) == ("color_temp" in modes)
    assert not {"color_mode", "rgb", "hs", "xy", "color_temp", "object_id"} & payload.keys()


@pytest.mark.parametrize("chip", CHIPS)
def test_on_at_brightness_1_is_lit_and_every_state_has_a_supported_mode(chip):
    made = scene(strip(chip=chip))
    for fields in ({"brightness": 1}, {"color_temp": 2700}, {"color": dict.fromkeys("rgb", 255)}):
        state = command(made, state="ON", **fields)
        assert any(shown(made)[0])
        assert (state["state"], state["brightness"]) == ("ON", 1)
        assert state["color_mode"] in lights.color_modes(CHIPS[chip])


def test_commands_are_partial():
    made = scene(strip(gamma=1) + segment("a", 0, 1))
    color = {"r": 100, "g": 0, "b": 0, "w": 200}
    command(made, state="ON", color=color)
    command(made, state="OFF")
    assert command(made, state="ON", brightness=51, transition=2)["color"] == color
    assert [shown(made, now)[0] for now in (1, 2)] == [(10, 0, 0, 20), (20, 0, 0, 40)]
    assert lights.state(made.find("a"))["color"] == color


@given(st.text(min_size=1, max_size=5), st.text(min_size=1, max_size=5))
def test_any_name_makes_one_safe_topic_level_of_its_own(first, second):
    assert re.fullmatch("[A-Za-z0-9_-]+", lights.slug(first))
    assert (lights.slug(first) == lights.slug(second)) == (first == second)


@pytest.mark.parametrize(
    "payload",
    [b"ON", b"[" * 4000, b'{"state": []}', b'{"brightness": NaN}', b'{"color": 3}', b"\xff"],
)
def test_a_bad_command_is_a_value_error(payload):
    with pytest.raises(ValueError, match=r"allowed|JSON"):
        lights.parse_command(payload)
