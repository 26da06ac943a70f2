"""The files of saved state and presets, as bytes."""

import json
import time
from unittest import mock

import pytest

from lightd.daemon.saved.formats import (
    StateFile,
    dump_presets,
    dump_state,
    parse_presets,
    parse_state,
)
from lightd.effects import Effect
from lightd.lights.settings import Settings, UnderWay
from lightd.scene.sources import Phase

VERSION_1 = b"""{"version": 1, "targets": {
    "shelf": {"on": false, "brightness": null, "fill": null},
    "desk": {"on": true, "brightness": 0.4, "fill": "#ff880040"},
    "k\\u00fcche": {"on": true, "brightness": 1, "fill": "2700K"}}}"""


def first_keys(state):
    return [(name, it[:3]) for name, it in state.targets.items()]


def test_format_version_1_opens_whole_and_in_order():
    expected = [
        ("shelf", (False, None, None)),
        ("desk", (True, 0.4, (255, 136, 0, 64))),
        ("küche", (True, 1, 2700)),
    ]
    assert first_keys(state := parse_state(VERSION_1)) == expected
    assert parse_state(dump_state(state)) == state


@pytest.mark.parametrize(
    "data",
    [
        b"",
        bytes(50),
        b"[]",
        b"[" * 9999,
        VERSION_1[:-9],
        *(VERSION_1.replace(b"0.4", bad) for bad in (b"NaN", b"7", b'"x"')),
        VERSION_1.replace(b'"version": 1', b'"version": 2'),
        VERSION_1.replace(b"2700K", b"nope"),
    ],
    ids=len,
)
def test_damage_is_a_value_error(data):
    with pytest.raises(ValueError):
        parse_state(data)


@pytest.mark.parametrize(
    ("boot", "monotonic", "unix", "age_s"),
    [
        ("same", 5060, 60, 160),
        ("same", 5060, 86400, 160),  # the time of day has stepped
        ("same", 5060, -900, 160),
        ("next", 20, 60, 160),
        ("next", 20, -900, 100),  # the Pi has booted with its clock behind
    ],
)
def test_an_effect_comes_back_at_its_place_whatever_the_time_of_day_does(
    boot, monotonic, unix, age_s
):
    def at(boot, monotonic, unix):
        clock = mock.Mock(monotonic=lambda: monotonic, time=lambda: 1.8e9 + unix)
        return mock.patch.multiple("lightd.daemon.saved.formats", time=clock, boot_id=lambda: boot)

    rising = Settings(effect=Effect("sunrise", speed=1), under_way=UnderWay(Phase(0, 4900)))
    with at("same", 5000, 0):
        data = dump_state(StateFile({"desk": rising}, {}))
    with at(boot, monotonic, unix):
        assert monotonic - parse_state(data).targets["desk"].under_way.phase.at == age_s


def test_an_effect_of_an_earlier_release_comes_back_at_its_place():
    effect = {"name": "sunrise", "color": "2700K", "speed": 2, "began": time.time() - 100}
    data = VERSION_1.replace(b'"2700K"', b'"2700K", "effect": ' + json.dumps(effect).encode())
    kept = parse_state(data).targets["küche"]
    assert kept.effect == Effect("sunrise", (2700,), 2)
    assert kept.under_way.phase == (0, pytest.approx(time.monotonic() - 100, abs=5))


@pytest.mark.parametrize(
    "keys",
    [
        {"effect": 7},
        {"effect": {}},
        {"effect": {"name": "new", "color": None, "speed": 1e6}},
        {"effect": {"name": "new", "color": None, "speed": 1, "mirror": True}},
        {"picture": "AAAA"},
        {"mood": [1, {"a": None}]},
    ],
    ids=str,
)
def test_what_cannot_be_read_costs_no_other_setting_and_is_written_back(keys):
    document = json.loads(VERSION_1) | {"later": {"key": 1}}
    document["targets"]["küche"] |= keys
    state = parse_state(json.dumps(document).encode())
    assert first_keys(state) == first_keys(parse_state(VERSION_1))
    written = json.loads(dump_state(state))
    assert written["later"] == {"key": 1} and written["targets"]["küche"].items() >= keys.items()


def test_a_preset_that_cannot_be_read_costs_no_other_and_is_written_back():
    target = {"on": True, "brightness": 1, "fill": "oklch(0.7 0.1 200)"}
    entries = [
        {"name": "new color", "number": 1, "targets": {"desk": target}, "icon": "moon"},
        {"name": "no number", "targets": {}},
    ]
    file = parse_presets(json.dumps({"version": 1, "presets": entries, "later": 1}).encode())
    assert [preset.name for preset in file.presets] == ["new color"]
    assert json.loads(dump_presets(file)).items() >= {"presets": entries, "later": 1}.items()
