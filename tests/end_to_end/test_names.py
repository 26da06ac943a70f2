"""Whatever a keyboard types can be a name, and nothing that steers a terminal can."""

import pytest

from lightd.errors import ConfigError
from tests.support import config, section, segment, strip

TYPED = [
    "\u5bdd\u5ba4\u3000\u5de6",  # a full-width space
    "salon\u00a0nord",
    "salon\u202f!",
    "\u0686\u0631\u0627\u063a\u200c\u0647\u0627",  # a Persian half-space
    "\u05d0\u05d5\u05e8\u200f 1",
    "\U0001f468\u200d\U0001f469\u200d\U0001f467",  # a joined emoji
    "\U0001f3f4\U000e0067\U000e0062\U000e0073\U000e0063\U000e0074\U000e007f",  # Scotland's flag
    "\U0001fa77",  # newer than Python 3.11
    "\u0930\u0938\u094b\u0908",  # with a vowel sign
]
REFUSED = [
    "a\nb",
    "a\x1b[2J",
    "a\x00",
    "a\x7f",
    "a\x85b",
    "a\x9b",
    "a\u2028b",
    "a\u202eb",
    "\u200d",
]


def test_typed_names_serve_for_targets_layers_and_presets_across_a_restart(pi):
    first, *others = TYPED
    text = strip(first, pixels=len(others), order="RGBW", gamma=1)  # no quotes around its name
    text += "".join(segment(f'"{name}"', at, 1, strip=first) for at, name in enumerate(others))
    text += section("groups.all", targets=others)
    lights = pi.start(text, "--state-dir", pi.dir)
    for level, name in enumerate(others, 1):
        lights.fill([level, 0, 0, 0], target=name)
        lights.preset(name, "save")
        lights.fill("blue", target=name, layer=name)
    assert others[-1] in [layer["name"] for layer in lights.status()["strips"][first]["layers"]]
    pi.stop()
    lights = pi.start(text, "--state-dir", pi.dir)
    pi.shows([(level, 0, 0, 0) for level in range(1, len(TYPED))])
    assert set(pi.run("preset", "list").stdout.splitlines()) == set(others)
    lights.preset("Salon nord", wait=True)  # with a plain space
    assert pi.frames(len(others), last=1)[0][:2] == [(1, 0, 0, 0), (0, 0, 0, 0)]
    raw = pi.raw()
    for name in [*REFUSED, "\ud83d"]:
        for request in (
            {"op": "preset", "action": "save", "name": name},
            {"op": "fill", "color": "red", "target": first, "layer": name},
        ):
            assert raw.ask(**request)["error"] == "bad_request", ascii(name)


@pytest.mark.parametrize("name", REFUSED, ids=ascii)
def test_a_config_with_a_control_character_in_a_name_is_refused(name):
    escaped = "".join(f"\\u{ord(character):04x}" for character in name)
    with pytest.raises(ConfigError, match="printable"):
        config(strip(f'"{escaped}"'))
