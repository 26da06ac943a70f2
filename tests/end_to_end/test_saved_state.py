import os
import signal
import time

import pytest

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
