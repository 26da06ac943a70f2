import json
import os
import signal
import time

import pytest

from lightd import Client
from tests.pi import eventually
from tests.support import segment, strip

CONFIG = strip(chip="sk6812-rgb", pixels=2, order="RGB", gamma=1) + segment("end", 1, 1)


@pytest.fixture
def state(pi):
    pi.env["STATE_DIRECTORY"] = str(pi.dir / "state")
    (pi.dir / "state").mkdir()
    return pi.dir / "state/state.json"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_the_very_first_frame_is_the_restored_one(pi, state, number):
    lights = pi.start(CONFIG)
    lights.fill([200, 0, 0])
    lights.fill("white", layer="passing")
    lights.fill([0, 0, 100], target="end")
    lights.set(brightness=0.5, fade_s=2)
    if number == signal.SIGKILL:
        eventually(lambda: state.exists() and "0.5" in state.read_text())
    pi.stop(number)
    (pi.dir / "wire.log").unlink()
    pi.start()
    assert pi.frames(2, 3)[0] == [(100, 0, 0), (0, 0, 50)]


def test_streaming_writes_nothing_and_changes_are_written_sparingly(pi, state):
    lights = pi.start(CONFIG)
    for _ in range(100):
        lights.frame(["red"], wait=True)
    assert not state.exists()
    began, versions = time.monotonic(), set()
    while len(versions) < 2:
        lights.set(brightness=(time.monotonic() - began) / 100)
        versions |= {state.read_text()} if state.exists() else set()
        time.sleep(0.01)
    assert time.monotonic() - began >= 2


def test_a_target_that_leaves_the_config_keeps_its_entry(pi, state):
    pi.start(CONFIG).fill("blue", target="end")
    pi.reload(strip())
    pi.run("off")
    pi.run("on")
    pi.stop()
    pi.start(CONFIG)
    assert pi.frames(2, 3, last=1) == [[(255, 255, 255), (0, 0, 255)]]


def test_a_damaged_file_is_set_aside(pi, state):
    state.write_text('{"version": 1, "targ')
    assert "set aside" in "".join(pi.start(CONFIG).status()["warnings"])
    assert state.with_suffix(".json.damaged").read_text() == '{"version": 1, "targ'


def test_a_full_disk_is_a_warning(pi, state):
    state.with_suffix(".json.partial").symlink_to("/dev/full")
    lights = pi.start(CONFIG)
    lights.fill("red")
    eventually(lambda: "No space left" in "".join(lights.status()["warnings"]))
    lights.fill("blue")
    pi.shows([(0, 0, 255)] * 2)
    eventually(lambda: not lights.status()["warnings"] and "0000ff" in state.read_text())


def test_what_showed_comes_back_after_an_edited_brightness_and_a_new_name(pi, state):
    lights = pi.start(CONFIG)
    lights.fill([200, 0, 0])
    lights.set(brightness=0.2)
    eventually(lambda: state.exists() and "0.2" in state.read_text())
    edited = CONFIG.replace("gamma", "brightness = 0.8\ngamma")
    pi.reload(edited)
    eventually(lambda: "0.2" not in state.read_text())
    pi.stop(signal.SIGKILL)
    pi.start(edited.replace("desk", "renamed"))
    assert pi.frames(2, 3, last=1) == [[(160, 0, 0)] * 2]


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir])
def test_nothing_in_the_files_place_keeps_the_lights_from_starting(pi, state, make):
    make(state)
    assert "set aside" in "".join(pi.start(CONFIG).status()["warnings"])


def saved(state):
    return json.loads(state.read_text())["targets"] if state.exists() else {}


def restarted(pi, config=CONFIG, number=signal.SIGKILL):
    pi.stop(number)
    (pi.dir / "wire.log").unlink()
    return pi.start(config)


def test_a_file_that_could_not_be_read_is_never_overwritten(pi, state):
    lights = pi.start(CONFIG)
    lights.fill("red")
    lights.preset("first", "save")
    pi.stop()
    state.parent.rename(away := pi.dir / "away")
    state.parent.symlink_to(state.parent)  # root may read anything, but for a loop
    lights = pi.start()
    assert "cannot read the saved presets" in "".join(lights.status()["warnings"])
    lights.preset("second", "save")
    state.parent.unlink()
    away.rename(state.parent)
    lights.preset("third", "save")
    pi.shows([(255, 0, 0)] * 2)
    status = restarted(pi, number=signal.SIGTERM).status()
    assert (status["presets"], status["warnings"]) == (["first", "second", "third"], [])


def test_an_effect_that_is_missing_for_now_stays_in_the_state_and_the_presets(pi, state):
    (pi.dir / "effects").mkdir()
    file = pi.dir / "effects/mine.py"
    file.write_text(code := "def draw(t, at, color):\n    return [[0, 1, 0]] * len(at.x)\n")
    lights = pi.start(CONFIG)
    lights.fill("red")
    lights.effect("mine")
    lights.preset("green", "save")
    file.unlink()
    lights = restarted(pi, number=signal.SIGTERM)
    assert pi.frames(2, 3)[0] == [(255, 0, 0)] * 2
    assert '"mine"' in "".join(lights.status()["warnings"])
    lights.set(brightness=1)
    lights.preset("another", "save")
    lights = restarted(pi, number=signal.SIGTERM)
    file.write_text(code)
    lights.reload()
    pi.shows([(0, 255, 0)] * 2)
    lights.fill("blue", wait=True)
    lights.preset("green")
    pi.shows([(0, 255, 0)] * 2)


@pytest.mark.parametrize("how", ["reload", "restart"])
@pytest.mark.parametrize("names", [("Desk", "END"), ("table", "tip")])
def test_state_and_presets_follow_new_names(pi, state, how, names):
    lights, picture = pi.start(CONFIG), [(255, 0, 0), (0, 0, 255)]
    lights.fill("red")
    lights.fill("blue", target="end")
    lights.preset("both", "save")
    renamed = CONFIG.replace("desk", names[0]).replace("end", names[1])
    if how == "reload":
        pi.reload(renamed)
    lights = restarted(pi, renamed, signal.SIGTERM)
    assert pi.frames(2, 3)[0] == picture
    lights.fill("black", wait=True)
    assert lights.preset("both") == []
    pi.shows(picture)


def test_a_strip_that_has_moved_is_known_by_its_new_bus(pi, state):
    def on_buses(**buses):
        keys = {"chip": "sk6812-rgb", "pixels": 1, "order": "RGB"}
        return "".join(strip(n, device=f"/dev/spidev{it}.0", **keys) for n, it in buses.items())

    pi.start(on_buses(desk=0)).fill("red")
    restarted(pi, on_buses(desk=1), signal.SIGTERM)
    restarted(pi, on_buses(x=0, y=1), signal.SIGTERM)
    assert [pi.frames(1, 3, f"spidev{it}.0")[0] for it in (0, 1)] == [[(0, 0, 0)], [(255, 0, 0)]]


def test_a_picture_whose_sender_has_gone_comes_back_and_a_preset_keeps_it(pi, state):
    lights = pi.start(CONFIG)
    lights.fill("purple")
    with Client(pi.socket) as script:
        script.frame(["black", "lime"], wait=True)
        lights.preset("drawn", "save")
        script.frame(["black", "black"])
    eventually(lambda: "picture" in saved(state).get("desk", {}))
    lights = restarted(pi)
    assert pi.frames(2, 3)[0] == [(0, 0, 0)] * 2
    lights.preset("drawn")
    lights.fill("red", count=1)
    lights = restarted(pi, number=signal.SIGTERM)
    assert pi.frames(2, 3)[0] == [(255, 0, 0), (0, 255, 0)]


def test_frames_that_each_come_by_a_new_connection_are_not_saved_while_they_go_on(pi, state):
    pi.start(CONFIG)
    began, longest_pause_s = (last := time.monotonic()), 0
    while last < began + 2.5:
        with Client(pi.socket) as script:
            script.frame([(int(100 * (last - began)) % 256, 0, 0)], wait=True)
        longest_pause_s, last = max(longest_pause_s, time.monotonic() - last), time.monotonic()
    assert not state.exists() or longest_pause_s > 0.8
    eventually(state.exists)


def test_with_startup_off_it_starts_dark_and_on_brings_the_last_color(pi, state):
    config = CONFIG.replace("gamma", 'startup = "off"\ngamma')
    pi.start(config).fill("blue")
    for _ in range(2):
        lights = restarted(pi, config, signal.SIGTERM)
        assert pi.frames(2, 3)[0] == [(0, 0, 0)] * 2
        lights.set(brightness=1)
    lights.light(on=True)
    pi.shows([(0, 0, 255)] * 2)


def test_a_long_fade_goes_on_after_a_power_cut(pi, state):
    lights = pi.start(CONFIG)
    lights.fill([200, 0, 0])
    lights.light(color=[0, 0, 200], brightness=0.5, fade_s="6h")
    eventually(lambda: "under_way" in saved(state).get("desk", {}))
    light = restarted(pi).status()["lights"]["desk"]
    assert pi.frames(2, 3)[0][0] == pytest.approx((200, 0, 0), abs=1)
    assert (light["color"], light["fade_s"]) == ("#0000c8", pytest.approx(6 * 3600, abs=60))
