"""Steps, parts, effects and presets from the command line, and what it says when nothing shows."""

import errno
import signal
import struct
import subprocess

import pytest

from lightd.cli.main import main
from tests.pi import LIGHTD, eventually
from tests.support import section, segment, strip

DESK = strip(chip="sk6812-rgb", pixels=4, order="RGB", gamma=1)
SHELF = strip("shelf", pixels=2, order="RGBW", gamma=1, white="none", device="/dev/spidev1.0")
WALL = DESK + SHELF + section("groups.wall", targets=["desk", "shelf"], width=3)
RED, GREEN, BLUE, WHITE, DARK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255,) * 3, (0, 0, 0)


@pytest.fixture
def run(pi, capsys):
    """A command in this process, which spares starting one. Gives all that it printed."""

    def command(line, status=0):
        returned = main(["--socket", str(pi.socket), *line.split()])
        printed = "".join(capsys.readouterr())
        assert returned == status, printed
        return printed

    return command


def test_colors_steps_toggles_and_single_pixels(pi, run):
    pi.start(DESK)
    for line, pixels in [
        ("fill 200 100 0", [(200, 100, 0)] * 4),
        ("brightness -50%", [(100, 50, 0)] * 4),
        ("brightness +0,1", [(120, 60, 0)] * 4),
        ("toggle", [DARK] * 4),
        ("toggle", [(120, 60, 0)] * 4),
        ("brightness +90%", [(200, 100, 0)] * 4),
        ("fill rgb(0, 0, 255)", [BLUE] * 4),
        ("fill 0xff0000 --pixels 1-2", [BLUE, RED, RED, BLUE]),
        ("fill hsl(120, 100%, 50%) --pixels 0", [GREEN, RED, RED, BLUE]),
    ]:
        assert run(line) == ""
        assert pi.frames(4, 3)[-1] == pixels
    assert run("brightness") == "desk: 100%\n"
    refusal = run("fill 255", 2)
    assert "#255" in refusal
    assert "255,255,255" in refusal
    assert "4" in run("fill red --pixels 4", 1)


def test_it_says_why_a_fill_cannot_be_seen_and_the_advice_works(pi, run):
    pi.start(WALL + segment("door", 0, 2))
    for cause, said in [
        ("off --target desk", "desk is off"),
        ("off --target wall", "wall is off"),
        ("brightness 0 --target door", "door is dimmed to 0%"),
        ("fill blue --layer alert --target desk", 'door is covered by the layer "alert"'),
    ]:
        assert run(cause) == ""
        note = run("fill red --target DOOR")
        assert said in note
        assert run(note.split("`")[1].removeprefix("lightd ")) == ""
        assert run("fill red --target door") == ""


def test_a_failing_bus_fails_the_command_which_still_takes_effect(pi, run):
    pi.start(DESK)
    (pi.dir / "fail").write_text(str(errno.EIO))
    for line in ("fill 200,0,0", "off", "on", "brightness 50%", "brightness 50%"):
        assert "/dev/spidev0.0" in run(line, 69)
    (pi.dir / "fail").unlink()
    pi.shows([(100, 0, 0)] * 4)


def test_status_and_brightness_say_what_max_ma_does(pi, run):
    lights = pi.start(strip(chip="sk6812-rgb", pixels=10, max_ma=100, gamma=1))
    run("fill white")
    # White asks for 10 x 3 x 12 = 360 mA, and 10 of the 100 mA go to the idle chips.
    assert "max_ma = 100 dims it to 25%" in run("status")
    assert "max_ma = 100 dims it to 50%" in run("brightness 50%")
    assert run("brightness 20%") == ""
    assert "max_ma" not in run("status")
    pi.raw().ask(bytes(33), op="frame")
    assert "1 rejected; the last: 11 pixels" in run("status")
    assert lights.status()["strips"]["desk"]["limit"] == 1


def test_effects_and_presets(pi, run):
    pi.start(WALL + segment("door", 0, 1))
    assert {"rainbow", "candle"} <= set(run("effect").split())
    run("effect --color warm white breathe --speed 0,5 --target wall")
    run("brightness 50% --target door")
    run("preset save Früher Abend")
    run("fill red")
    pi.reload(WALL)
    assert 'skipped "door"' in run("preset apply --fade 10ms Früher Abend")
    status = run("status")
    for words in (
        "effect breathe",
        "group wall: 6 pixels over desk, shelf",
        "presets: Früher Abend",
    ):
        assert words in status
    assert run("preset list") == "Früher Abend\n"
    run("preset delete Früher Abend")
    assert run("preset list") == ""
    assert "needs a name" in run("preset save", 2)
    assert "rainbow" in run("effect rainbwo", 2)


def test_a_group_of_unlike_strips_takes_a_stream_and_a_pattern(pi):
    pi.start(WALL)
    frame = struct.pack("<18H", *(257 * level for level in range(18)))
    assert pi.run("stream", "--target", "wall", "--format", "rgb16", input=frame).returncode == 0
    pi.shows([(0, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11)])
    pi.shows([(12, 13, 14, 0), (15, 16, 17, 0)], "spidev1.0")
    assert pi.run("test", "corners", "--target", "wall", "--seconds", "0").returncode == 0
    assert [RED, (32, 0, 0), GREEN, BLUE] in pi.frames(4, 3)
    assert [(0, 0, 0, 0), (*WHITE, 0)] in pi.frames(2, 4, "spidev1.0")


def test_a_pattern_is_at_full_on_a_dimmed_strip_and_a_kill_leaves_no_trace(pi):
    lights = pi.start(DESK + segment("door", 0, 1))
    lights.fill((200, 0, 0))
    lights.set(brightness=0.1)
    lights.set(target="door", on=False)
    with subprocess.Popen([LIGHTD, "test", "white", "--seconds", "1m"], env=pi.env) as pattern:
        pi.shows([WHITE] * 4)
        pattern.send_signal(signal.SIGKILL)
    pi.shows([DARK, *[(20, 0, 0)] * 3])


def test_watch_follows_a_reload_and_ends_with_a_message_when_its_target_goes(pi):
    (pi.dir / "ring.json").write_text('{"width": 2, "height": 2, "map": [1, -1, -1, 0]}')
    pi.start(DESK + segment("door", 0, 2)).fill("red", wait=True)
    command, pipe = [LIGHTD, "watch", "--target", "door"], subprocess.PIPE
    with subprocess.Popen(command, env=pi.env, stdout=pipe, stderr=pipe, text=True) as watch:
        assert watch.stdout.readline() == "ff0000 ff0000\n"
        pi.reload(DESK + segment("door", 0, 2, map="ring.json"))
        eventually(lambda: watch.stdout.readline() == "ff0000 ------\n")
        pi.reload(DESK + segment("gate", 0, 2))
        message = watch.stderr.read()
    assert (watch.returncode, message.count("\n"), '"door"' in message) == (1, 1, True)


def test_on_takes_a_look_and_several_targets_and_status_tells_of_a_fade(pi, run):
    pi.start(DESK + segment("a", 0, 1) + segment("b", 2, 1))
    for line, pixels in [
        ("on --color red --brightness 20%", [(51, 0, 0)] * 4),
        ("off --target a --target b", [DARK, (51, 0, 0)] * 2),
        ("on --target a --target b --color blue", [(0, 0, 51), (51, 0, 0)] * 2),
        ("on --brightness 1 --effect stripes --color red --color lime --size 1", [RED, GREEN] * 2),
        ("fill white --target a --target b", [WHITE, GREEN] * 2),
        ("effect progress --color blue --value 50%", [BLUE, BLUE, DARK, DARK]),
        ("off", [DARK] * 4),
        ("fill red --undimmed --layer alert --target b", [DARK, DARK, RED, DARK]),
        ("release --layer alert", [DARK] * 4),
    ]:
        assert run(line) == ""
        assert pi.frames(4, 3)[-1] == pixels
    assert "attic" in run("fill red --target a --target attic", 1)
    run("on")
    assert pi.frames(4, 3)[-1] == [BLUE, BLUE, DARK, DARK]
    run("off --fade 30m")
    assert "off, brightness 100%, progress, fading for 30 min more" in run("status")


@pytest.mark.parametrize(
    "line",
    [
        "stream --target a --target b",
        "fill red --fade 1 --fade 2",
        "effect fire --speed 1 --speed 2",
        "on --brightness 1 --brightness 0.5",
        "--socket a status --socket b",
        "check -c a --config b",
        "setup --web --no-web",
        "text hi --color red --color blue",
    ],
)
def test_no_repeated_option_is_dropped_in_silence(line, capsys):
    with pytest.raises(SystemExit) as stop:
        main(line.split())
    assert (stop.value.code, "is given twice" in capsys.readouterr().err) == (2, True)
