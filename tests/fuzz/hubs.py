"""A real hub for the targets that change the lights.

A parser may let through a value that fails only later. So after each input the strips are painted,
every front end reads the lights, and the state is saved and read back.
"""

import asyncio
import functools
import json
import time
from types import SimpleNamespace
from unittest import mock

from lightd.daemon import saved
from lightd.daemon.status import light_status, presets_status, target_status
from lightd.errors import LightdError
from lightd.inputs.mqtt.mirror import Mirror
from lightd.inputs.mqtt.topics import Topics
from lightd.inputs.wled.state import WledState
from lightd.inputs.wled.streams import Streams
from lightd.lights.settings import configure
from lightd.ops.hub import Hub
from lightd.outputs.painter import Painter
from lightd.scene.scene import Scene
from tests.support import plan, section, segment, strip

PLAN = plan(
    strip(pixels=12, max_ma=100)
    + strip("wall", chip="lc8822", pixels=4, device="/dev/spidev1.0")
    + segment("door", 0, 4)
    + segment("panel", 2, 8, width=4, serpentine=True)
    + section("groups.both", targets=["door", "wall"])
    + section("mqtt", host="broker.invalid", topic="pi")
    + section("location", latitude=52.5, longitude=13.4)
    + section("schedule.dusk", at="sunset", on=True)
)


def in_a_loop(read):
    """A hub sets timers."""

    @functools.wraps(read)
    def run(*arguments):
        async def call():
            return read(*arguments)

        return asyncio.run(call())

    return run


def refusing(parse, data):
    """Only the parser may refuse: a ValueError from what follows is a failure."""
    try:
        return parse(data)
    except ValueError as error:
        raise LightdError("refused", str(error)) from None


def make_hub(**files):
    """It starts from the bytes of `state` and `presets`. `hub.save()` gives new ones."""
    hub = Hub(Scene(), SimpleNamespace(status=dict, picture=None, reload=lambda: None))
    savers = {}

    def store(directory, what, parse, dump, take):
        return SimpleNamespace(
            is_following=False,
            load=lambda: what in files and take(refusing(parse, files[what])),
            follow=lambda current: savers.update({what: lambda: dump(current())}),
            note_change=lambda after_s=0: None,
            save_anyway=lambda: None,
        )

    with mock.patch.object(saved, "Store", store):
        state = saved.SavedState("", hub)
    configure(hub.scene, PLAN.config, state.settings_for(PLAN.config), time.monotonic())
    state.follow_config()
    hub.save = lambda: {what: save() for what, save in savers.items()}
    return hub


def mirror_of(hub):
    return Mirror(hub, Topics(PLAN.config.mqtt), lambda topic, payload: None)


def wled_of(hub):
    return WledState(hub, Streams(PLAN, hub, on_change=lambda: None))


def assert_sound(hub):
    scene, files = hub.scene, hub.save()
    saved.parse_state(files["state"])
    names = [it.name for it in saved.parse_presets(files["presets"]).presets]
    assert set(names) >= set(hub.presets.names())
    lights = [light_status(it) for it in hub.lights.read().values()]
    json.dumps([lights, presets_status(hub.presets), wled_of(hub).read()], allow_nan=False)
    mirror_of(hub).update()
    painters = [Painter(PLAN.strips[name], stack) for name, stack in scene.stacks.items()]
    for now in (time.monotonic(), time.monotonic() + 1e6):
        scene.expire(now)
        desk, _ = (painter.paint(now).levels for painter in painters)
        assert 12 + 12 * desk.dies.sum() / 255 <= 100 + 1e-6  # mA, by the datasheet
        json.dumps([target_status(it, now) for it in scene.targets.values()], allow_nan=False)
