"""Good input for the targets in `commands.py`, between them with every field."""

import json

from tests.packets import request as r


def _lines(*documents):
    return "\n".join(map(json.dumps, documents)).encode()


_LAYER = {"layer": "a", "priority": 9, "ttl_s": 5, "release_on_close": True, "undimmed": False}
REQUESTS = [
    r(op="fill", color="orange", fade_s=0.5, id=7)
    + r(op="fill", target="both", color=[1, 2, 3, 4], offset=3, count=2, fade_s="1s", **_LAYER)
    + r(op="release", target="both", layer="a", fade_s=2),
    r(b"\xff" * 36, op="frame", target="desk", wait="start")
    + r(b"\1\2" * 6, op="frame", target="door", format="rgb16", offset=1, linear=True, **_LAYER)
    + r(b"\0\xff" * 16, op="frame", target="panel", format="rgbw", shape=[2, 4]),
    r(op="frame", target="both", pixels=["red", "2700K", [0, 0, 255, 9]], offset=2, id="x")
    + r(op="frame", target="wall", format="native", pixels=[[1, 2, 3]]),
    r(op="effect", name="fire", target="panel", color="#00f", speed=2, fade_s=1)
    + r(op="effect", name="sunrise", target="both", ttl_s=1)
    + r(op="preset", action="save", name="Вечер")
    + r(op="set", target="door", on="toggle", brightness_by=-0.1, fade_s=1)
    + r(op="preset", action="apply", name="вечер", fade_s=1),
    r(op="set", on=True, brightness="40%")
    + r(op="preset", action="save", name="a")
    + r(op="preset", action="delete", name="a")
    + r(op="reload")
    + r(op="status", id={"a": [1]}),
    r(op="light", target=["door", "wall"], color="2700K", brightness=0.5, fade_s=2)
    + r(op="light", effect="stripes", colors=["red", [0, 0, 255], "1800K"], size=2, speed=0)
    + r(op="light", target="*", on="toggle", brightness_by=-0.1, take_over=True)
    + r(op="light", target="panel", effect="progress", value=0.3, fade_s=1)
    + r(op="light", target="desk", effect="none", on=True, take_over=False),
    r(op="effect", name="gradient", colors=["red", "blue"], size=3, value=1, speed=0.5)
    + r(op="fill", color="red", target="door", layer="b", undimmed=True, level=0.2)
    + r(op="preset", action="save", name="a")
    + r(op="preset", action="save", name="b\u00a0c")
    + r(op="preset", action="cycle", names=["a", "b c"], every_s=5, fade_s=1)
    + r(op="preset", action="next")
    + r(op="preset", action="previous", fade_s=1)
    + r(op="preset", action="delete", name="a")
    + r(op="preset", action="undo")
    + r(op="preset", action="stop"),
    r(b"\xff\1\0\x1f" * 8, op="frame", target="both", format="rgbc", undimmed=True, level=0.5),
]

WEB_MESSAGES = [it.strip() for it in REQUESTS if b'"bytes"' not in it]

_EFFECT = {"name": "candle", "color": "1800K", "speed": 0.5, "began": 1.7e9}
_TARGETS = {
    "desk": {"on": True, "brightness": 0.4, "fill": "2700K"},
    "both": {"on": True, "brightness": None, "fill": "#ff880040", "effect": _EFFECT},
    "gone": {"on": False, "brightness": 1, "fill": None},
}
STATES = [_lines({"version": 1, "targets": _TARGETS, "buses": {"0": "desk"}})]
PRESETS = [
    _lines({"version": 1, "presets": [{"name": it, "number": 1, "targets": _TARGETS}]})
    for it in ("evening", "Вечер")
]
MQTT = [
    _lines(
        {"state": "ON", "brightness": 128, "color": {"r": 255, "g": 0, "b": 9, "w": 10}},
        {"state": "ON", "color_temp": 2700, "transition": 1.5},
        {"state": "OFF", "transition": 0},
    ),
    _lines({"effect": "fire", "color": {"r": 0, "g": 0, "b": 255}}, {"effect": "none"}),
]
WLED_JSON = [
    _lines({"on": "t", "bri": "~-10", "transition": 7, "tt": 1}, {"ps": 1, "lor": 1, "live": True}),
    _lines(
        {"seg": [{"id": 2, "col": [[255, 0, 0, 9], "00FF00"], "bri": 9, "on": True, "sel": True}]},
        {"seg": {"fx": 3, "sx": 200, "col": [{"r": 1, "g": 2}]}, "live": False},
        {"seg": [{"col": [2700], "fx": "r"}, {"col": ["FF8800"], "fx": "~", "bri": "w~40"}]},
    ),
    _lines({"seg": {"id": 0, "i": [0, 4, "FF0000", [0, 255, 0], 9, [1, 2, 3, 4], "0000FF80"]}}),
    _lines(
        {"nl": {"on": True, "dur": 1, "mode": 1, "tbri": 9}, "ps": "1~5~"},
        {"seg": {"id": 3, "fx": 9, "ix": 40, "col": ["FF0000", "00FF00", [0, 0, 255]]}},
        {"nl": {"on": False, "mode": 3}, "ps": "~-", "seg": [{"frz": True, "cct": 127}]},
    ),
]
WLED_WIN = [
    b"/win&T=2&A=128&TT=500\n/win&SS=2&R=255&G=~10&B=0&W=9&FX=3&SX=9&IX=200",
    b"/win?PL=1&NL=5\n/win&A=%7E-10&T=1&NL=0\n/win",
]
WLED_UDP = [bytes([protocol, 2, 0, 1, 2, 3, 1, 4, 5, 6, 9, 7, 8, 9]) for protocol in range(1, 6)]
HOST_AND_ORIGIN = [
    b"192.168.1.9:8080\nhttp://192.168.1.9:8080",
    b"[::1]:80",
    b"LocalHost.\n",
    b"lamp.example.org\nhttps://lamp.example.org",
    b"127.0.0.1\nhttps://lamp.example.org:8443",
]
