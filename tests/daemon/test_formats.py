import time

import pytest
from lightd.daemon.formats import State, dump_state, parse_state
from lightd.scene.settings import Effect, Settings

VERSION_1 = b"""{"version": 1, "targets": {
    "shelf": {"on": false, "brightness": null, "fill": null},
    "desk": {"on": true, "brightness": 0.4, "fill": "#ff880040"},
    "k\\u00fcche": {"on": true, "brightness": 1, "fill": "2700K"}}}"""


def test_format_version_1_opens_whole_and_in_order():
    expected = [
        ("shelf", Settings(False, None, None)),
        ("desk", Settings(True, 0.4, (255, 136, 0, 64))),
        ("küche", Settings(True, 1, 2700)),
    ]
    assert parse_state(VERSION_1).targets == expected
    assert parse_state(dump_state(State(expected, {}))).targets == expected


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
)
def test_damage_is_a_value_error(data):
    with pytest.raises(ValueError):
        parse_state(data)


def test_an_effect_comes_back_at_its_place():
    effect = Effect("sunrise", 2700, 2, time.monotonic() - 100)
    data = dump_state(State([("desk", Settings(effect=effect))], {}))
    assert parse_state(data).targets[0][1].effect == (
        *effect[:3],
        pytest.approx(effect.began, 0, 1),
    )


@pytest.mark.parametrize("effect", [b'{"name": "new", "speed": 1, "color": null}', b"7", b"{}"])
def test_an_effect_that_cannot_be_shown_costs_no_other_setting(effect):
    data = VERSION_1.replace(b'"2700K"', b'"2700K", "effect": ' + effect)
    assert parse_state(data) == parse_state(VERSION_1)
