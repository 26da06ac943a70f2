import json
import signal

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
