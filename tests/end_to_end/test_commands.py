import json
import os
import pty
import re
import signal
import subprocess

import pytest

from lightd.cli.arguments import PATTERNS
from tests.pi import LIGHTD, eventually
from tests.support import ROOT, section, segment, strip

CONFIG = strip(chip="sk6812-rgb", pixels=4, order="RGB", gamma=1)
PANEL = CONFIG + segment("panel", 0, 4, width=2, serpentine=True)


def on_a_terminal(command, env=None, until=None):
    main, side = pty.openpty()
    process = subprocess.Popen(command, stdout=side, env={**(env or os.environ), "TERM": "xterm"})
    os.close(side)
    seen = b""
    try:
        while True:
            seen += os.read(main, 65536)
            if until and until in seen:
                process.send_signal(signal.SIGINT)
                until = None
    except OSError:
        os.close(main)
    assert process.wait() == 0
    return seen.decode()


def test_the_one_line_commands(pi):
    pi.start(PANEL)
    for words, color in [
        ("fill ff8800", (255, 136, 0)),
        ("fill 200,100,0", (200, 100, 0)),
        ("brightness 50%", (100, 50, 0)),
        ("off --fade 0.1", (0, 0, 0)),
        ("on --target desk", (100, 50, 0)),
        ("brightness 1", (200, 100, 0)),
        ("fill blue --layer bell --priority 9 --ttl 60 --target panel", (0, 0, 255)),
    ]:
        assert pi.run(*words.split()).returncode == 0
        pi.shows([color] * 4)
    assert "layer bell on panel: #0000ff, priority 9" in pi.run("status").stdout
    assert json.loads(pi.run("status", "--json").stdout)["segments"]["panel"]["width"] == 2
    pi.run("release", "--layer", "bell")
    pi.shows([(200, 100, 0)] * 4)


def test_mistakes_get_a_message_and_an_exit_status(pi):
    assert pi.run("status").returncode == 69
    assert pi.run("check").returncode == 78
    pi.start(CONFIG)
    for words, status, message in [
        ("fill blurple", 2, "not a color"),
        ("fill 1,2,300", 2, "not a color"),
        ("brightness 40", 2, "0% to 100%"),
        ("fill red --fade nan", 2, "is not from 0"),
        ("fill red --target dsk", 1, 'did you mean "desk"'),
        ("frobnicate", 2, "invalid choice"),
    ]:
        done = pi.run(*words.split())
        assert (done.returncode, message in done.stderr) == (status, True)
    assert re.fullmatch(r"lightd \d+\.\d+\.\d+\n", pi.run("--version").stdout)


def test_check_prints_the_plan_and_opens_no_device(make_pi):
    pi = make_pi("pi4")
    text = strip(pixels=200, dither=True, max_fps=50) + section("inputs.sacn", universe=3)
    out = pi.run("check", config=text).stdout
    for words in (
        "3.165 MHz",
        "T0H       316 ns (datasheet 200 to 400)",
        "3282 bytes, up to 50 fps",
        "9800 mA",
        "desk: universe 3 channel 1 to universe 4 channel 90",
        "dither will flicker",
    ):
        assert words in out
    assert json.loads(pi.run("check", "--json").stdout)["inputs"]["sacn"]["universes"] == [3, 4]
    assert not pi.transfers()


def test_stream_shows_whole_frames_and_reports_a_part(pi):
    pi.start(PANEL)
    frames = b"".join(bytes([n]) * 12 for n in range(1, 9))
    assert pi.run("stream", input=frames).returncode == 0
    assert {frame[0][0] for frame in pi.frames(4, 3)} == set(range(9))
    done = pi.run("stream", "--fps", "200", "--target", "panel", input=bytes(range(14)))
    assert (done.returncode, "2x2 pixels" in done.stderr) == (1, True)
    pi.shows([(0, 1, 2), (3, 4, 5), (9, 10, 11), (6, 7, 8)])


def test_watch_draws_a_matrix_as_one(pi):
    pi.start(PANEL).frame(["red", "lime", "blue", "white"], target="panel", wait=True)
    command = [LIGHTD, "watch", "--target", "panel"]
    rows = on_a_terminal(command, pi.env, until=b"255;255;255").splitlines()
    assert [re.findall(r"38;2;([\d;]+)m", row) for row in rows[1:3]] == [
        ["255;0;0", "0;255;0"],
        ["0;0;255", "255;255;255"],
    ]
    with subprocess.Popen(command, env=pi.env, stdout=subprocess.PIPE, text=True) as piped:
        assert piped.stdout.readline() == "ff0000 00ff00\n"
        piped.terminate()


def test_the_demo_with_and_without_a_terminal():
    plain = subprocess.check_output([LIGHTD, "demo", "--seconds", "0.3"], text=True)
    assert "sk6812-wwa" in plain
    assert "\x1b" not in plain
    drawn = on_a_terminal([LIGHTD, "demo"], until=b"fps")
    assert len(set(re.findall(r"38;2;([\d;]+)m", drawn))) > 100
    assert "\x1b[?25h" in drawn


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_pattern_stays_within_the_limit_and_leaves_the_strip_as_it_was(pi, pattern):
    lights = pi.start(strip(pixels=20, max_ma=500))
    lights.fill("red")
    lights.set(on=False)
    pi.shows([(0, 0, 0, 0)] * 20)
    before = len(pi.transfers())
    assert pi.run("test", pattern, "--seconds", "0.3").returncode == 0
    draws = [20 + 12 * sum(map(sum, frame)) / 255 for frame in pi.frames(20)[before:]]
    assert (475 if pattern == "white" else 20) < max(draws) <= 500
    desk = lights.status()["strips"]["desk"]
    assert (desk["on"], [layer["name"] for layer in desk["layers"]]) == (False, ["default"])


RECIPES = ROOT / "docs/recipes"
ROOM = strip("shelf", "sk6812-rgb", 256, order="RGB", max_ma=9000)
ROOM += segment("door", 0, 8, strip="shelf") + segment("panel", 0, 256, strip="shelf", width=16)


def run_recipe(pi, name, *words):
    env = pi.env | {"PATH": f"{os.path.dirname(LIGHTD)}:{os.environ['PATH']}"}
    subprocess.run([RECIPES / name, *words], env=env, check=True, timeout=60)
    return pi.frames(256, 3)


@pytest.mark.parametrize("name", ["doorbell.py", "one-liner.sh"])
def test_the_notification_recipes_give_the_picture_back(pi, need, name):
    need("socat")
    pi.start(ROOM).fill("blue")
    run_recipe(pi, name)
    eventually(lambda: any(frame[0][0] > 200 for frame in pi.frames(256, 3)))
    pi.shows([(0, 0, 255)] * 256)
    assert all(frame[8] == (0, 0, 255) for frame in pi.frames(256, 3)[1:])


def test_the_numpy_recipe(pi):
    pi.start(ROOM)
    assert len({tuple(frame) for frame in run_recipe(pi, "rainbow.py", "0.5")}) > 2
    pi.shows([(0, 0, 0)] * 256)


def test_the_video_recipe(pi, need):
    video = pi.dir / "clip.avi"
    source = "color=red:s=64x64:d=0.3,format=rgb24,drawbox=y=32:h=32:c=blue:t=fill"
    subprocess.run([need("ffmpeg"), "-v", "error", "-f", "lavfi", "-i", source, video], check=True)
    pi.start(ROOM)
    frame = max(run_recipe(pi, "video.sh", video), key=lambda frame: frame[0])
    assert min(frame[0][0], frame[-1][2]) > 200
    assert max(frame[0][2], frame[-1][0]) < 10
