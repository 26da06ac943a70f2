import pytest

from lightd.daemon.state import dump_state, parse_state
from lightd.scene.scene import Settings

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
    assert list(parse_state(VERSION_1).items()) == expected
    assert list(parse_state(dump_state(dict(expected))).items()) == expected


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
