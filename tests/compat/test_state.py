"""The state file across an upgrade, and across going back."""

from tests.support import segment, strip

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
