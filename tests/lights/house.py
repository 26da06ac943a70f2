"""A hub on a clock of the test's own, and what its strips would send."""

from types import SimpleNamespace
from unittest import mock

from lightd.daemon.saved.formats import StateFile, dump_state, parse_state
from lightd.daemon.status import light_status
from lightd.lights.settings import configure, settings_of
from lightd.ops.hub import Hub
from lightd.outputs.painter import Painter
from lightd.scene.scene import Scene
from tests.support import plan

FIELDS = ("on", "brightness", "color", "effect", "colors", "speed", "size", "value")


class House:
    def __init__(self, text):
        self.plan, self.now = plan(text), 1000.0
        self._start({})

    def _start(self, saved):
        self.scene = Scene()
        self.hub = Hub(self.scene, SimpleNamespace(status=None, picture=None, reload=None))
        configure(self.scene, self.plan.config, saved, self.now)
        stacks = self.scene.stacks.items()
        self.painters = {name: Painter(self.plan.strips[name], stack) for name, stack in stacks}

    def clock(self):
        return mock.patch("time.monotonic", lambda: self.now)

    def call(self, op, **fields):
        with self.clock():
            return self.hub.call({"op": op, **fields}, sender="me")

    def light(self, target=None, **fields):
        return self.call("light", target=target, **fields)

    def read(self):
        with self.clock():
            return {name: light_status(it) for name, it in self.hub.lights.read().items()}

    def restart(self, after_s=0):
        with self.clock():
            data = dump_state(StateFile(settings_of(self.scene, self.now), {}))
            self.now += after_s
            self._start(parse_state(data).targets)

    def picture(self, strip="desk"):
        self.scene.expire(self.now)
        return self.painters[strip].paint(self.now)

    def shows(self, strip="desk", after_s=0):
        """Each pixel's levels, once the clock has moved on this far."""
        self.now += after_s
        return [tuple(pixel) for pixel in self.picture(strip).levels.dies.T.tolist()]


def as_change(reading):
    return {key: reading[key] for key in FIELDS}
