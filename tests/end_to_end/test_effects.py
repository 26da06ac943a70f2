"""Effects and presets, from the command to the decoded wire."""

import signal
import time

import pytest

from lightd.effects import Registry
from tests.pi import eventually
from tests.support import segment, strip

CONFIG = strip(pixels=12, order="RGBW", max_ma=100, refresh_s=0) + segment("end", 4, 8)
DARK = (0, 0, 0, 0)


def frames_from_now(pi, count, channels=4):
    before = len(pi.transfers())
    eventually(lambda: len(pi.transfers()) >= before + count)
    return pi.frames(12, channels, last=count)


def assert_at_rest(lights):
    def count():
        return lights.status()["strips"]["desk"]["frames"]

    before = count()
    time.sleep(0.2)
    assert count() == before


def test_each_effect_moves_within_its_target_and_the_budget(pi):
    lights = pi.start(CONFIG)
    for name in sorted(set(Registry().names()) - {"blink", "progress"}):
        lights.effect(name, target="end", speed=100 if name == "sunrise" else 3, wait=True)
        seen = set()
        eventually(lambda seen=seen: seen.add(tuple(frames_from_now(pi, 1)[0])) or len(seen) > 3)
        assert lights.status()["segments"]["end"]["layers"][0]["effect"] == name
    frames = pi.frames(12)
    assert all(frame[:4] == [DARK] * 4 for frame in frames)
    assert 90 < max(12 + 12 * sum(map(sum, frame)) / 255 for frame in frames) <= 100


def test_one_that_is_covered_off_or_written_over_sends_nothing(pi):
    lights = pi.start(CONFIG)
    lights.effect("rainbow")
    lights.fill("#400000", layer="cover", wait=True)
    assert_at_rest(lights)
    lights.release("cover")
    frames_from_now(pi, 3)
    lights.set(on=False, wait=True)
    assert_at_rest(lights)
    lights.set(on=True)
    frames_from_now(pi, 3)
    lights.frame(["blue"], wait=True)
    assert_at_rest(lights)


def test_a_passing_effect_gives_the_lasting_fill_back(pi):
    lights = pi.start(CONFIG)
    lights.fill("#000040", wait=True)
    (before,) = pi.frames(12, last=1)
    lights.effect("fire", ttl_s=1, fade_s=0.05)
    eventually(lambda: any(frame[0][0] for frame in pi.frames(12)))
    pi.shows(before)


@pytest.mark.parametrize("way", ["restart", "preset"])
def test_a_candle_on_white_dies_comes_back(pi, way):
    config = strip(chip="sk6812-wwa", pixels=12, order="WCA")
    pi.start(config, "--state-dir", pi.dir)
    pi.run("effect", "Candle", "--speed", "2")
    if way == "preset":
        pi.run("preset", "save", "Κερί")
        pi.run("fill", "6000K")
    assert pi.stop() == 0
    lights = pi.start(config, "--state-dir", pi.dir)
    if way == "preset":
        lights.preset("ΚΕΡΊ", wait=True)
    frames = frames_from_now(pi, 8, channels=3)
    assert len(set(map(tuple, frames))) > 1
    assert all(amber > 30 and not cool for frame in frames for _, cool, amber in frame)


ROOM = strip(chip="sk6812-rgb", pixels=4, order="RGB", refresh_s=0)
RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)


def write_effect(pi, body):
    (pi.dir / "effects").mkdir(exist_ok=True)
    (pi.dir / "effects/mine.py").write_text(f"def draw(t, at, color):\n    {body}\n")


def test_stripes_and_progress_from_the_command_line_stand_still(pi):
    lights = pi.start(ROOM)
    pi.run("effect", "stripes", "--color", "red", "--color", "blue", "--size", "1")
    pi.shows([RED, BLUE] * 2)
    assert_at_rest(lights)
    pi.run("effect", "progress", "--color", "lime", "--value", "75%")
    pi.shows([GREEN] * 3 + [BLACK])
    lights.effect("progress", color="lime", value=0.25)
    pi.shows([GREEN] + [BLACK] * 3)


def test_ones_own_effect_follows_its_file_through_reloads_a_pause_and_a_restart(pi):
    lights = pi.start(ROOM, "--state-dir", pi.dir)
    write_effect(pi, "return [[1, 0, 0]] * len(at.x)")
    lights.reload()
    assert "mine" in lights.status()["effects"]
    lights.effect("mine")
    pi.shows([RED] * 4)
    write_effect(pi, "return [[0, 1, 0]] * len(at.x)")
    lights.reload()
    pi.shows([GREEN] * 4)
    pi.process.send_signal(signal.SIGSTOP)
    time.sleep(1)
    pi.process.send_signal(signal.SIGCONT)
    assert lights.status()["lights"]["desk"]["effect"] == "mine"
    assert pi.stop() == 0
    pi.start(ROOM, "--state-dir", pi.dir)
    pi.shows([GREEN] * 4)


@pytest.mark.parametrize("mistake", ["raise SystemExit", "while True: pass"])
def test_a_saved_effect_that_goes_wrong_leaves_the_light_on(pi, mistake):
    write_effect(pi, "return [[1, 0, 0]] * len(at.x)")
    lights = pi.start(ROOM, "--state-dir", pi.dir)
    lights.fill("blue")
    lights.effect("mine", wait=True)
    assert pi.stop() == 0
    write_effect(pi, mistake)
    lights = pi.start(ROOM, "--state-dir", pi.dir)
    pi.shows([BLUE] * 4)
    assert "mine.py, line 2" in pi.run("status").stdout
    write_effect(pi, "return [[0, 1, 0]] * len(at.x)")
    lights.reload()
    lights.effect("mine")
    pi.shows([GREEN] * 4)
    assert "mine.py" not in pi.run("status").stdout
