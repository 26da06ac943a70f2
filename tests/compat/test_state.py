"""The state and the presets across an upgrade, and across going back."""

from tests.compat.released import lacking
from tests.pi import eventually
from tests.support import section, segment, strip

CONFIG = (
    strip(chip="sk6812-rgb", pixels=4, order="RGB", gamma=1)
    + segment('"Tür"', 1, 1)
    + segment("end", 2, 2)
)
PICTURE = [(100, 0, 0), (0, 0, 0), (0, 0, 50), (0, 0, 50)]


def start(pi, config=CONFIG, **daemon):
    (pi.dir / "wire.log").unlink(missing_ok=True)
    lights = pi.start(config, "--state-dir", pi.dir / "state", **daemon)
    assert lights.status()["warnings"] == []
    return lights


def paint(lights):
    lights.fill([200, 0, 0], target="desk")
    lights.fill([0, 0, 100], target="end")
    lights.set(target="Tür", on=False)
    lights.set(target="desk", brightness=0.5)


def test_today_opens_what_the_release_saved(pi, released):
    lights = start(pi, CONFIG + segment("away", 0, 1), program=released.lightd)
    paint(lights)
    lights.fill("2700K", target="away")
    assert pi.stop() == 0

    lights = start(pi)
    assert pi.frames(4, 3)[0] == PICTURE
    lights.set(target="Tür", on=True)
    assert pi.stop() == 0
    (layer,) = start(pi, CONFIG + segment("away", 0, 1)).status()["segments"]["away"]["layers"]
    assert layer["color"] == "2700K"


def test_the_release_opens_what_today_saves(pi, released):
    todays = CONFIG + section("groups.both", targets=["Tür", "end"])
    lights, raw = start(pi, todays), pi.raw()
    assert raw.ask(op="effect", name="fire", target="both", speed=2)["ok"]
    assert raw.ask(op="preset", action="save", name="Вечер")["ok"]
    lights.release(target="both")
    paint(lights)
    assert raw.ask(op="effect", name="candle", target="Tür", color="1800K")["ok"]
    lights.set(target="Tür", on=False)
    assert raw.ask(op="fill", color=[0, 0, 100], target="end", offset=1, count=1)["ok"]
    assert pi.stop() == 0

    start(pi, program=released.lightd).set(target="desk", brightness=1)
    assert pi.frames(4, 3)[0] == PICTURE
    assert pi.stop() == 0
    assert not list((pi.dir / "state").glob("*damaged*"))
    assert start(pi, todays).status()["presets"] == ["Вечер"]


GROUPED = CONFIG + section("groups.both", targets=["Tür", "end"])
WAVES = "def draw(t, at, color):\n    return (at.x[:, None] * 0 + 1) * color\n"


def looks(lights):
    """What each target is set to, in the terms that 0.2.0 has."""
    status, keys = lights.status(), ("color", "effect", "speed")
    return {
        name: [it["on"], it["brightness"]]
        + [[layer.get(key) for key in keys] for layer in it["layers"] if layer["target"] == name]
        for name, it in (status["strips"] | status["segments"] | status["groups"]).items()
    }


def test_today_opens_the_effects_and_presets_of_0_2_whole(pi, release):
    def each_look(lights):
        found = [looks(lights)]
        for name in lights.status()["presets"]:
            assert lights.preset(name, wait=True) == []
            found.append([name, looks(lights)])
        return found

    lights = start(pi, GROUPED, program=release("0.2.0").lightd)
    lights.effect("fire", target="both", speed=2)
    lights.preset("Вечер", "save")
    lights.release(target="both")
    paint(lights)
    lights.preset("plain", "save")
    lights.effect("candle", target="Tür", color="1800K", speed=0.3)
    lights.effect("breathe", target="end", color="#00f")
    lights.set(target="both", brightness=0.25)
    assert pi.stop() == 0
    files = {path: path.read_bytes() for path in (pi.dir / "state").iterdir()}

    then = each_look(start(pi, GROUPED, program=release("0.2.0").lightd))
    assert pi.stop() == 0 and then[0]["end"][2] == ["#0000ff", "breathe", 1]
    for path, data in files.items():
        path.write_bytes(data)
    lights = start(pi, GROUPED)
    assert not (lost := lacking(then, each_look(lights))), "\n".join(lost)
    lights.preset("plain")
    pi.shows(PICTURE)


def test_0_2_opens_all_that_today_can_save_and_today_gets_its_presets_back(pi, release):
    (pi.dir / "effects").mkdir()
    (pi.dir / "effects/waves.py").write_text(WAVES)
    lights = start(pi, GROUPED)
    paint(lights)
    lights.preset("plain", "save")
    lights.light(target="end", effect="breathe", colors=["red", "2700K", "blue"], speed=2)
    lights.preset("colors", "save")
    lights.light(target="end", effect="waves", colors=["lime"])
    lights.preset("own", "save")
    lights.light(target="end", effect="stripes", size=1, speed=0)
    lights.preset("still", "save")
    lights.fill([0, 80, 0], target="desk", offset=3, count=1)
    lights.preset("picture", "save")
    lights.preset(action="cycle", names=["plain", "own"], every_s=3600)
    pi.shows(PICTURE)
    assert pi.stop() == 0

    old = start(pi, GROUPED, program=release("0.2.0").lightd)
    assert pi.frames(4, 3)[0] == PICTURE
    assert sorted(old.status()["presets"]) == ["colors", "own", "picture", "plain", "still"]
    for name in old.status()["presets"]:
        assert old.preset(name, wait=True) == []
    old.preset("colors")
    assert looks(old)["end"][2] == ["#ff0000", "breathe", 2]  # its first color
    assert pi.stop() == 0

    lights = start(pi, GROUPED)
    for name, effect, colors in (("colors", "breathe", 3), ("own", "waves", 1)):
        lights.preset(name)
        end = lights.status()["lights"]["end"]
        assert (end["effect"], len(end["colors"])) == (effect, colors)
    lights.preset("picture")
    eventually(lambda: pi.frames(4, 3, last=1)[0][3] == (0, 40, 0))

    # It knows no fade that goes on after a restart, and shows where that would have ended.
    lights.preset("plain")
    lights.light(target="desk", color=[0, 200, 0], brightness=1, fade_s=3600)
    assert pi.stop() == 0
    start(pi, GROUPED, program=release("0.2.0").lightd)
    assert pi.frames(4, 3)[0] == [(0, 200, 0), (0, 0, 0), (0, 200, 0), (0, 200, 0)]
    assert not list((pi.dir / "state").glob("*damaged*"))


def test_0_2_keeps_its_presets_beside_a_name_that_only_today_allows(pi, release):
    lights = start(pi)
    lights.preset("plain", "save")
    lights.preset("late\N{NO-BREAK SPACE}night", "save")
    assert pi.stop() == 0
    assert "plain" in start(pi, program=release("0.2.0").lightd).status()["presets"]
