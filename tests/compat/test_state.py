"""The state file across an upgrade, and across going back."""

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
