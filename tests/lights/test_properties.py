"""Whatever has been done to the lights, they keep the promises of a lamp."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from lightd.lights.change import Change
from lightd.ops.fields import check_request
from tests.lights.house import House, as_change
from tests.support import section, segment, strip

KEYS = {"chip": "ws2812b", "gamma": 1}
CONFIG = (
    strip("a", pixels=6, **KEYS)
    + strip("b", pixels=2, device="/dev/spidev1.0", **KEYS)
    + segment("left", 0, 3, "a")
    + segment("tip", 0, 1, "a")
    + segment("right", 3, 2, "a", reverse=True)
    + segment("first", 0, 1, "b")
    + segment("second", 1, 1, "b")
    + section("groups.wall", targets=["a", "b"])
)
LEDS = {  # with strip b after strip a; larger lights first
    "wall": range(8),
    "a": range(6),
    "left": range(3),
    "b": range(6, 8),
    "right": range(3, 5),
    "tip": range(1),
    "first": range(6, 7),
    "second": range(7, 8),
}
NAMES = st.sampled_from(list(LEDS))
COLORS = st.sampled_from(["#c80000", "#00c800", "#0000c8", "2700K"])
FADES = st.sampled_from([0, 0, 0, 4])
LEVELS = st.sampled_from([0, 0.5, 1])
# Effects that stand still, so that their pictures can be compared.
EFFECTS = st.sampled_from(
    [
        {"effect": "gradient", "colors": ["red", "blue"]},
        {"effect": "stripes", "colors": ["lime", "white"], "size": 1},
        {"effect": "rainbow", "speed": 0},
        {"effect": "none"},
        {"colors": ["orange", "cyan"]},
    ]
)


class Machine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.house, self.stored, self.covered = House(CONFIG), None, False

    def wire(self, after_s=0):
        return self.house.shows("a", after_s) + self.house.shows("b")

    def lit(self, name):
        wire = self.wire(5)
        return any(any(wire[led]) for led in LEDS[name])

    @rule(name=NAMES, fade_s=FADES, given=st.just({"on": True}) | EFFECTS)
    def on_gives_light(self, name, fade_s, given):
        self.house.light(name, fade_s=fade_s, **given | {"on": True})
        assert self.lit(name)

    @rule(name=NAMES, color=COLORS, level=st.sampled_from([None, 0.5, 1]), fade_s=FADES)
    def a_color_means_on_and_lights_nothing_else(self, name, color, level, fade_s):
        before = self.wire(5)
        self.house.light(name, color=color, brightness=level, fade_s=fade_s)
        assert self.lit(name)
        after = self.wire()
        assert all(after[led] == before[led] for led in range(8) if led not in LEDS[name])

    @rule(name=NAMES, fade_s=FADES, how=st.sampled_from([{"on": False}, {"brightness": 0}]))
    def off_is_dark(self, name, fade_s, how):
        self.house.light(name, fade_s=fade_s, **how)
        assert not self.lit(name)

    @rule(name=NAMES)
    def off_forgets_nothing(self, name):
        if self.lit(name) and not self.covered:
            before = self.wire()
            self.house.light(name, on="toggle")
            assert not self.lit(name)
            self.house.light(name, on="toggle")
            assert self.wire() == before

    @rule(name=NAMES, color=COLORS | st.just("black"), fade_s=FADES)
    def fill(self, name, color, fade_s):
        self.house.call("fill", target=name, color=color, fade_s=fade_s)

    @rule(name=NAMES, on=st.sampled_from([None, True, False]), level=LEVELS, fade_s=FADES)
    def set(self, name, on, level, fade_s):
        self.house.call("set", target=name, on=on, brightness=level, fade_s=fade_s)

    @rule(name=NAMES)
    def release(self, name):
        self.house.call("release", target=name)

    @rule(name=NAMES)
    def cover(self, name):
        self.covered = not self.covered
        if self.covered:
            self.house.call("fill", target=name, color="white", layer="stream")
        else:
            self.house.call("release", layer="stream")

    @rule()
    def wait(self):
        self.wire(1)

    @rule(name=NAMES)
    def writing_back_a_reading_changes_nothing(self, name):
        before = self.wire(), self.house.read()
        self.house.light(name, **as_change(before[1][name]))
        assert (self.wire(), self.house.read()) == before

    @precondition(lambda self: not self.covered)
    @rule()
    def store(self):
        self.stored = self.wire(5), self.house.read()

    @precondition(lambda self: self.stored and not self.covered)
    @rule(together=st.booleans())
    def a_stored_reading_brings_the_same_light_back(self, together):
        wire, readings = self.stored
        if together:
            checked = {n: check_request({"op": "light", **as_change(readings[n])}) for n in LEDS}
            changes = {n: Change(*map(it.get, Change._fields)) for n, it in checked.items()}
            self.house.hub.lights.change(dict(reversed(changes.items())), 0, self.house.now)
        else:
            for name in LEDS:
                self.house.light(name, **as_change(readings[name]))
        assert self.wire(5) == wire

    @precondition(lambda self: not self.covered)
    @rule()
    def a_restart_shows_what_was_showing(self):
        before = self.wire(), self.house.read()
        self.house.restart()
        assert (self.wire(), self.house.read()) == before

    @precondition(lambda self: not self.covered)
    @rule(other=COLORS, fade_s=FADES)
    def a_preset_brings_the_same_light_back(self, other, fade_s):
        before = self.wire(5)
        self.house.call("preset", action="save", name="it")
        self.house.light("*", color=other)
        self.house.call("preset", name="it", fade_s=fade_s)
        with self.house.clock():
            assert (self.wire(5), self.house.hub.presets.showing()) == (before, "it")

    @invariant()
    def readings_tell_the_truth(self):
        wire = self.wire()
        for name, reading in self.house.read().items():
            if not reading["fade_s"]:
                is_lit = any(any(wire[led]) for led in LEDS[name])
                assert reading["on"] == reading["lit"] == is_lit == (not reading["dark_because"])


TestTheLights = Machine.TestCase
TestTheLights.settings = settings(max_examples=60, stateful_step_count=40)
