"""The saved state and presets. The samples are what a hub saves, and what earlier releases did."""

import base64
import json
import time
import zlib

from lightd.errors import LightdError
from lightd.triggers.schedule import MEMORY_KEY, Record, advance, upcoming
from lightd.triggers.timetable import Timetable
from tests.fuzz import samples
from tests.fuzz.hubs import PLAN, assert_sound, in_a_loop, make_hub, mirror_of, wled_of
from tests.fuzz.target import Target, assert_worded

EVENING = [
    {"op": "light", "target": "desk", "color": "2700K", "brightness": 0.4},
    {"op": "fill", "target": "desk", "color": "red", "offset": 10, "count": 2},
    {"op": "light", "target": "panel", "effect": "stripes", "colors": ["red", "1800K"], "size": 2},
    {"op": "preset", "action": "save", "name": "evening"},
    {"op": "effect", "name": "progress", "target": "both", "value": 0.3, "priority": 7},
    {"op": "fill", "target": "wall", "color": "blue", "undimmed": True, "level": 0.5},
    {"op": "preset", "action": "save", "name": "Вечер"},
]
FADING = [
    {"op": "light", "target": "wall", "effect": "sunrise"},
    {"op": "light", "target": "desk", "color": "blue", "brightness": 1, "fade_s": 3600},
    {"op": "light", "target": "door", "on": False, "fade_s": 3600},
]
CYCLING = [{"op": "preset", "action": "cycle", "names": ["evening", "Вечер"], "every_s": 60}]


@in_a_loop
def saved_after(requests):
    hub = make_hub()
    wled_of(hub).write({"bri": 99, "seg": {"id": 0, "col": ["FF0000", "00FF00"], "sx": 9}})
    for request in requests:
        hub.call(request)
    hub.memory[MEMORY_KEY] = Record(1.7e9, 1.7e9, {"dusk at sunset": 738_000})._asdict()
    mirror_of(hub).update()
    return {what: json.dumps(json.loads(it)).encode() for what, it in hub.save().items()}


TODAYS = [saved_after(EVENING + more) for more in ([], FADING, CYCLING)]
PICTURE = json.loads(TODAYS[0]["state"])["targets"]["desk"]["picture"]
FADE = json.loads(TODAYS[1]["state"])["targets"]["desk"]["under_way"]["fades"][0][2]


@in_a_loop
def state(data):
    hub = make_hub(state=data, presets=TODAYS[0]["presets"])
    if record := Record.read(hub.memory.get(MEMORY_KEY)):
        schedule = PLAN.config.schedule, Timetable(PLAN.config.location)
        upcoming(advance(record, *schedule, time.time())[1], *schedule)
    assert_sound(hub)
    hub.call({"op": "light", "target": "*", "on": True})
    hub.save()


@in_a_loop
def presets(data):
    hub = make_hub(presets=data)
    for name in hub.presets.names():
        assert_worded(name)
        hub.call({"op": "preset", "action": "apply", "name": name, "fade_s": 1})
    hub.call({"op": "preset", "action": "save", "name": "one more"})
    assert_sound(hub)


def inside(file, packed):
    """An array is compressed in its file, where damage would hardly ever get past the checksum."""

    def read(data):
        state(file.replace(packed.encode(), base64.b64encode(zlib.compress(data))))

    return Target(read, [zlib.decompress(base64.b64decode(packed))], LightdError)


TARGETS = {
    "state": Target(state, [*samples.STATES, *(it["state"] for it in TODAYS)], LightdError),
    "presets": Target(presets, [*samples.PRESETS, TODAYS[0]["presets"]], LightdError),
    "saved-picture": inside(TODAYS[0]["state"], PICTURE),
    "saved-fade": inside(TODAYS[1]["state"], FADE),
}
