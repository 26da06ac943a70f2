"""HTTP, WLED's API and MQTT answer a program for 0.2.0 as that release did."""

import http.client
import json
import re
from contextlib import closing

from tests.compat.released import lacking
from tests.end_to_end.test_home_assistant import Mosquitto
from tests.pi import eventually, free_port
from tests.support import section, segment, strip

HOST = "127.0.0.20"  # WLED's DDP has a fixed port, which other tests use on other addresses
JSON = "application/json"
STRIPS = strip(pixels=6) + segment("door", 1, 2) + segment('"Tür"', 4, 2)
MEASURED = (
    "version",
    "sw_version",
    "sw",
    "fps",
    "frames",
    "dropped",
    "current_ma",
    "uptime",
    "time",
    "pwr",
    "port",
)
READ = ("", "/si", "/state", "/info", "/effects", "/palettes", "/fxdata", "/cfg", "/nodes")
REQUESTS = [
    ("POST", "/api", {"op": "fill", "color": "orange", "id": 7, "wait": True}),
    ("POST", "/api/", {"op": "frame", "target": "door", "pixels": ["red", [0, 0, 9]]}),
    ("POST", "/api", {"op": "fill", "color": "#00f"}),
    ("POST", "/api", {"op": "preset", "action": "save", "name": "evening"}),
    ("POST", "/api", {"op": "set", "brightness": 0.5, "wait": True}),
    ("POST", "/api", {"op": "status"}),
    ("POST", "/api", {"op": "watch"}),
    ("POST", "/api", {"op": "fill", "color": "red", "target": "attic"}),
    ("POST", "/api", {"op": "fill", "color": "red", "release_on_close": True}),
    ("POST", "/api", "no object"),
    ("GET", "/", None),
    ("GET", "/nothing", None),
    ("GET", "/presets.json", None),
    *(("GET", f"/json{path}", None) for path in READ),
    *(("POST", path, {}) for path in ("/update", "/reset", "/edit", "/json/cfg")),
    ("POST", "/json/state", {"on": True, "bri": 255}),
    *(
        ("POST", "/json/state", change | {"v": True})
        for change in (
            {"seg": {"id": 1, "col": ["FF8000"], "bri": 128}},
            {"bri": "~-10", "transition": 0},
            {"on": "t"},
            {"on": True},
            {"bri": 0},
            {"bri": 200},
            {"seg": [{"col": [[0, 255, 0, 9]]}]},
            {"seg": {"id": 0, "fx": 2, "sx": 200}},
            {"seg": {"id": 0, "fx": 0, "col": [[255, 0, 0]]}},
            {"seg": {"id": 2, "sel": True, "on": False}},
            {"ps": 1},
            {"lor": 2},
        )
    ),
    ("PUT", "/json", {"lor": 0, "live": False}),
]
COMMANDS = [
    ("desk", {"state": "ON", "color": {"r": 255, "g": 0, "b": 0, "w": 9}, "brightness": 128}),
    ("door", {"state": "ON", "color_temp": 2700, "transition": 0}),
    ("door", {"state": "OFF"}),
    ("desk", {"state": "OFF"}),
    ("desk", {"state": "ON", "brightness": 255}),
    ("desk", {"state": "ON", "effect": "breathe", "color": {"r": 0, "g": 0, "b": 255, "w": 0}}),
    ("desk", {"state": "ON", "effect": "off"}),
    ("preset/evening", "ON"),
]
# What is meant to differ, each with the places where it shows.
CORRECTED_HTTP = {
    "there are more effects": r"/fxcount: was 9,",
    "a white die takes temperatures": r"/(lc|seglc/\d): was 3, is 7$",
    "a segment of a strip that is off reads as off": r'("t"|"bri": 0),.*/seg/[12]/on: was True,',
    "an effect starts from its own color": r'"fx": 2,.*/seg/\d/col/0/',
    "and from its own speed, so none is kept for it": r"/seg/0/sx: was 200, is 128$",
}
CORRECTED_MQTT = {
    "ending an effect brings back each color from before": r'"effect": "off"}/pi/door/state/color',
}


def steady(value, key=None):
    """Without what is measured or worded. There may be more effects; WLED's keep their ids."""
    if key in (*MEASURED, "message", "config", "udpport", "udp_port", "warnings"):
        return None
    if isinstance(value, dict):
        return {key: steady(item, key) for key, item in value.items()}
    if key == "effect_list" or (key == "effects" and "Solid" not in value):
        return dict.fromkeys(value, True)
    if key in ("effects", "/json/effects", "/json/fxdata"):
        return dict(enumerate(value))
    return [steady(item) for item in value] if isinstance(value, list) else value


def unexplained(then, now, corrected):
    lost = lacking(then, now)
    return [line for line in lost if not any(re.search(it, line) for it in corrected.values())]


def test_http_and_wled_answer_as_before(make_pi, release):
    def tour(**daemon):
        pi, port, seen = make_pi(), free_port(), {}
        pi.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={pi.dir}/bus"  # announce to nobody
        web = section("web", bind=HOST, port=port, wled=True, wled_udp_port=free_port())
        pi.start(STRIPS + web, **daemon)
        for number, (method, path, body) in enumerate(REQUESTS):
            with closing(http.client.HTTPConnection(HOST, port, 60)) as site:
                site.request(method, path, body and json.dumps(body), {"Content-Type": JSON})
                reply = site.getresponse()
                kind = reply.getheader("Content-Type")
                answer = steady(json.load(reply), path) if kind.startswith(JSON) else None
            seen[f"{number} {path} {json.dumps(body)}"] = [reply.status, kind, answer]
        assert pi.stop() == 0
        return seen

    then = tour(program=release("0.2.0").lightd)
    assert {status for status, *_ in then.values()} == {200, 400, 403, 404}
    assert not (lost := unexplained(then, tour(), CORRECTED_HTTP)), "\n".join(lost)


def test_mqtt_has_the_same_topics_and_answers(make_pi, release, need):
    def tour(**daemon):
        pi, seen = make_pi(), {}
        broker = Mosquitto(need("mosquitto"), pi.dir)
        try:
            broker.start()
            home, retained = broker.join()
            lights = pi.start(STRIPS + broker.section(), **daemon)
            lights.fill("blue")

            def note(step):
                """A new preset's discovery follows all that was published before it."""
                lights.preset(f"mark{len(seen)}", "save")
                eventually(lambda: any(f"mark{len(seen)}" in it for it in list(retained)))
                heard = {topic: it for topic, it in retained.copy().items() if "mark" not in topic}
                seen[step] = steady({topic: _read(it) for topic, it in heard.items()})

            lights.preset("evening", "save")
            eventually(lambda: retained.get("pi/status") == b"online")
            note("start")
            for name, command in COMMANDS:
                answer = f"pi/{'desk' if '/' in name else name}/state"
                retained.pop(answer)
                home.publish(f"pi/{name}/set", command if "/" in name else json.dumps(command))
                eventually(lambda answer=answer: answer in retained)
                note(f"{name} {json.dumps(command)}")
            assert pi.stop() == 0
            eventually(lambda: retained["pi/status"] == b"offline")
            return seen
        finally:
            broker.stop()

    then = tour(program=release("0.2.0").lightd)
    assert len(then["start"]) == 8  # three lights with their states, a scene, and the status
    assert not (lost := unexplained(then, tour(), CORRECTED_MQTT)), "\n".join(lost)


def _read(payload):
    return json.loads(payload) if payload.startswith(b"{") else payload.decode()
