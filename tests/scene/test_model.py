"""Any mix of requests, reloads and restarts shows what the model does, and no fade jumps."""

from types import SimpleNamespace
from unittest import mock

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from lightd.daemon.saved.formats import StateFile, dump_state, parse_state
from lightd.lights.settings import configure, settings_of
from lightd.ops.hub import Hub
from lightd.scene.scene import Scene
from tests.scene.model import Model
from tests.support import config, section, segment, strip


def setting(first="a", pixels=5, door=2):
    """A config, and where the pixels of its targets lie. The model calls the first strip "a"."""
    text = strip(first, chip="ws2812b", pixels=pixels, gamma=1)
    text += strip("b", chip="ws2812b", pixels=2, gamma=1, device="/dev/spidev1.0")
    text += segment("back", 1, 3, first, reverse=True)
    text += section("groups.both", targets=["b", "back"])
    places = {"a": [(0, n) for n in range(pixels)], "b": [(1, 0), (1, 1)]}
    places["back"] = [(0, 3), (0, 2), (0, 1)]
    places["both"] = places["b"] + places["back"]
    if door:
        text += segment("door", 0, door, first)
        places["door"] = [(0, n) for n in range(door)]
    return first, config(text), places


SETTINGS = [setting(), setting("renamed"), setting(pixels=4, door=3), setting(door=0)]
NAMES = st.sampled_from(["a", "a", "b", "back", "both", "door"])
COLORS = st.sampled_from([(0, 0, 0), (200, 0, 0), (0, 100, 0), (0, 0, 250), (40, 80, 120)])
FADES = st.sampled_from([0, 0, 1, 3])
LAYERS = st.sampled_from(["default", "default", "x", "y"])
FIELDS = st.fixed_dictionaries(
    {"layer": LAYERS},
    optional={
        "priority": st.sampled_from([0, 50, 99]),
        "ttl_s": st.sampled_from([1, 2.5]),
        "release_on_close": st.booleans(),
    },
) | st.fixed_dictionaries({"layer": LAYERS})


class Machine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.first, self.config, places = SETTINGS[0]
        self.model, self.fades_end = Model(places), 0
        self.start({})

    def start(self, saved):
        self.scene = Scene()
        self.hub = Hub(self.scene, SimpleNamespace(status=None, picture=None, reload=None))
        configure(self.scene, self.config, saved, self.model.now)
        self.sent = {}

    def picture(self):
        now = self.model.now
        self.scene.expire(now)
        return np.hstack(
            [it.light(now) * it.brightness(now) for it in self.scene.stacks.values()]
        ).T

    def call(self, target, **fields):
        before, target = self.picture(), self.first if target == "a" else target
        # Only a layer that moves past another, by its priority, may show at once.
        in_place = "priority" not in fields and all(
            layer.priority == (0 if layer.name == "default" else 50)
            for it in self.model.targets.values()
            for layer in it.layers.values()
        )
        with mock.patch("time.monotonic", lambda: self.model.now):
            self.hub.call({"target": target, **fields}, sender="me")
        if fields.get("fade_s"):
            self.fades_end = max(self.fades_end, self.model.now + fields["fade_s"])
            assert not in_place or np.allclose(self.picture(), before, atol=0.01)

    @rule(name=NAMES, colors=st.lists(COLORS, max_size=5), offset=st.integers(0, 2), fields=FIELDS)
    def frame(self, name, colors, offset, fields):
        if target := self.model.targets.get(name):
            colors = colors[: len(target.places) - offset]
            self.call(name, op="frame", pixels=[list(it) for it in colors], offset=offset, **fields)
            self.model.frame(name, colors, offset, fields)

    @rule(name=NAMES, color=COLORS, part=st.booleans(), fade_s=FADES, fields=FIELDS)
    def fill(self, name, color, part, fade_s, fields):
        if name in self.model.targets:
            where = {"offset": 1, "count": 1} if part else {}
            self.call(name, op="fill", color=list(color), fade_s=fade_s, **where, **fields)
            self.model.fill(name, color, range(1, 2) if part else None, fields, fade_s)

    @rule(name=NAMES | st.none(), layer=LAYERS, fade_s=FADES)
    def release(self, name, layer, fade_s):
        if name is None or name in self.model.targets:
            self.call(name, op="release", layer=layer, fade_s=fade_s)
            self.model.release([name] if name else self.model.targets, layer)

    @rule(
        name=NAMES,
        on=st.sampled_from([None, True, True, False]),
        brightness=st.sampled_from([None, 0, 0.5, 1]),
        fade_s=FADES,
    )
    def set(self, name, on, brightness, fade_s):
        if target := self.model.targets.get(name):
            self.call(name, op="set", on=on, brightness=brightness, fade_s=fade_s)
            target.on = target.on if on is None else on
            target.brightness = target.brightness if brightness is None else brightness

    @rule(seconds=st.sampled_from([0.5, 1, 3]))
    def wait(self, seconds):
        self.model.now += seconds
        self.model.tidy()

    @rule()
    def disconnect(self):
        self.hub.disconnect("me")
        self.model.tidy(disconnect=True)

    @rule(new=st.sampled_from(range(len(SETTINGS))))
    def reload(self, new):
        self.first, self.config, places = SETTINGS[new]
        configure(self.scene, self.config, {}, self.model.now)
        self.model.reload(places)

    @rule()
    def restart(self):
        data = dump_state(StateFile(settings_of(self.scene, self.model.now), {}))
        self.start(parse_state(data).targets)
        self.model.restart()

    @invariant()
    def shows_what_the_model_does(self):
        leds = self.model.targets["a"].places + self.model.targets["b"].places
        picture = self.picture()
        assert picture.min() >= 0 and picture.max() <= 250.01
        if self.model.now >= max(self.fades_end, self.model.fades_end):
            assert np.allclose(picture, [self.model.light(*led) for led in leds], atol=0.01)

    @invariant()
    def tells_the_wire_of_every_change(self):
        now = self.model.now
        self.scene.expire(now)
        for stack in self.scene.stacks.values():
            light = stack.light(now) * stack.brightness(now)
            last, good_until = self.sent.get(stack, (None, 0))
            assert stack.changed or now >= good_until or np.array_equal(light, last)
            self.sent[stack] = light, stack.next_change(now)
            stack.settle()


TestTheScene = Machine.TestCase
TestTheScene.settings = settings(max_examples=70, stateful_step_count=40)
