import json
import signal
import time

from tests.pi import eventually
from tests.support import segment, strip

STRIP = strip(chip="sk6812-rgb", pixels=2, order="RGB", gamma=1)
NAME = "Küche/夜 #1"


def test_a_preset_outlives_a_kill_and_skips_a_target_that_has_left(pi):
    pi.env["STATE_DIRECTORY"] = str(pi.dir)
    pi.start(STRIP + segment("end", 1, 1) + segment("gone", 0, 2))
    raw = pi.raw()
    raw.ask(op="fill", color=[200, 0, 0])
    raw.ask(op="fill", color=[0, 0, 100], target="end")
    raw.ask(op="set", brightness="50%")
    assert raw.ask(op="preset", action="save", name=NAME) == {"ok": True}
    raw.ask(op="effect", name="rainbow", target="end")
    raw.ask(op="set", on="toggle", brightness_by=-0.2)
    eventually(lambda: (pi.dir / "presets.json").exists() and (pi.dir / "state.json").exists())
    eventually(lambda: not json.loads((pi.dir / "state.json").read_text())["targets"]["desk"]["on"])
    pi.stop(signal.SIGKILL)
    status = pi.start(STRIP + segment("end", 1, 1)).status()
    assert (status["presets"], status["strips"]["desk"]["brightness"]) == ([NAME], 0.3)
    assert status["segments"]["end"]["layers"][0]["effect"] == "rainbow"
    raw = pi.raw()
    assert raw.ask(op="preset", name=NAME.upper(), fade_s="200ms")["skipped"] == ["gone"]
    pi.shows([(100, 0, 0), (0, 0, 50)])
    assert raw.ask(op="preset", action="delete", name=NAME)["ok"]
    assert "no preset is named" in raw.ask(op="preset", name=NAME)["message"]
    replies = [raw.ask(op="preset", action="save", name=str(n)) for n in (*range(101), 7)]
    assert [reply.get("error") for reply in replies] == [None] * 100 + ["limit", None]


COLORS = {"a": (200, 0, 0), "b": (0, 200, 0), "c": (0, 0, 200)}


def with_presets(pi):
    pi.env["STATE_DIRECTORY"] = str(pi.dir)
    lights = pi.start(STRIP)
    for name, color in COLORS.items():
        lights.fill(color)
        lights.preset(name, "save")
    return lights


def test_next_steps_through_them_and_status_names_the_one_that_is_unchanged(pi):
    lights = with_presets(pi)
    for action, name in [("next", "a"), ("next", "b"), ("previous", "a"), ("previous", "c")]:
        lights.preset(action=action, wait=True)
        assert (pi.frames(2, 3)[-1], lights.status()["preset"]) == ([COLORS[name]] * 2, name)
    lights.light(brightness=0.5)
    assert lights.status()["preset"] is None
    assert pi.run("preset", "next").stdout == "a\n"
    pi.stop()
    assert pi.start().status()["preset"] == "a"


def test_a_delete_or_an_overwrite_can_be_undone(pi):
    lights = with_presets(pi)
    for action in ("delete", "save"):
        lights.preset("a", action)
        lights.preset(action="undo")
        lights.preset("a", wait=True)
        assert pi.frames(2, 3)[-1] == [COLORS["a"]] * 2
        lights.fill("white")


def test_a_cycle_survives_a_restart_pauses_in_the_dark_and_ends_by_a_choice(pi):
    lights = with_presets(pi)
    assert pi.run("preset", "cycle", "a", "B", "--every", "300ms", "--fade", "0").returncode == 0
    lights.light(brightness=0.5)
    pi.stop()
    lights = pi.start()
    for dimmed in [(100, 0, 0), (0, 100, 0), (100, 0, 0)]:
        pi.shows([dimmed] * 2)
    lights.light(on=False, wait=True)
    before = lights.status()["lights"]
    for _ in range(5):
        time.sleep(0.2)
        assert lights.status()["lights"] == before
    lights.light(on=True)
    for dimmed in [(100, 0, 0), (0, 100, 0), (100, 0, 0)]:
        pi.shows([dimmed] * 2)
    assert lights.status()["cycle"] == {"names": ["a", "b"], "every_s": 0.3}
    lights.light(color=COLORS["a"])  # which may well be what is showing
    assert lights.status()["cycle"] is None


def test_a_turn_leaves_a_persons_slow_fade_running(pi):
    lights = with_presets(pi)
    lights.preset(action="cycle", every_s=0.1, fade_s=0)
    lights.light(on=False)
    lights.light(on=True, fade_s="1h")
    for color in ("#c80000", "#00c800", "#c80000"):
        eventually(lambda color=color: lights.status()["lights"]["desk"]["color"] == color)
    assert lights.status()["lights"]["desk"]["fade_s"] > 3000
