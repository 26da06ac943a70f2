"""`lightd setup`, by flags and through a terminal."""

import os
import pty
import re
import select
import subprocess
import tomllib

import pytest

from tests.end_to_end.test_doctor import CONFIG_TXT, reboot
from tests.end_to_end.test_identify import answer, look
from tests.pi import LIGHTD, free_port
from tests.support import ROOT, section, strip

SHIPPED = (ROOT / "config/lightd.toml").read_text()


def setup(pi, *words, **options):
    return pi.run("setup", "-c", pi.config, *words, **options)


def talk(pi, answers, real_strip=None):
    """Types at each prompt of a real terminal. Questions about what is lit go to `real_strip`."""
    keyboard, terminal = pty.openpty()
    command = ["setsid", "--ctty", *pi.wrap(LIGHTD, "setup", "-c", pi.config)]
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    process = subprocess.Popen(command, env=pi.env, **ends)
    os.close(terminal)
    answers, said, heard = list(answers), "", 0
    try:
        while select.select([keyboard], [], [], 60)[0]:
            try:
                said += os.read(keyboard, 4096).decode()
            except OSError:  # its end has closed
                break
            if said.endswith("] "):
                question, heard = " ".join(said[heard:].split()), len(said)
                if "LED" in question:
                    typed = f"{answer(question, look(pi, *real_strip, 0), *real_strip[:2])}\n"
                else:
                    typed = answers.pop(0)
                os.write(keyboard, typed.encode())
        assert (answers, "Traceback" in said) == ([], False), said
        return process.wait(20), " ".join(said.split())
    finally:
        process.kill()
        os.close(keyboard)


def lines(*answers):
    return [f"{it}\n" for it in answers]


def desk(pi):
    return tomllib.loads(pi.config.read_text())["strips"]["desk"]


def test_from_a_fresh_pi_to_the_right_red_without_knowing_the_strip(make_pi):
    pi = make_pi("pi4", "--no-spi")
    pi.config.write_text(SHIPPED)
    first = lines("I don't know", "lots", "?", 18, "", 2, "2 A", "no", "")
    status, said = talk(pi, first)
    assert (status, said.count("That does not work"), "sudo reboot" in said) == (0, 3, True)
    assert pi.config.read_text() == SHIPPED.replace("= 60\n", '= 60\nmax_ma = "2 A"\n')

    pi = reboot(pi, make_pi, "pi4")
    lights = pi.start()
    status, said = talk(pi, lines(*[""] * 7), ("ws2812b", "BRG", 23))
    assert (status, "No reboot is needed" in said) == (0, True)
    lights.fill("red")
    pi.shows([(0, 255, 0)] * 23)


def test_it_identifies_with_no_daemon_running_and_leaves_the_strip_dark(pi):
    answers = lines("ws2812b", 60, "GPIO10", "?", "y", "yes", "y")
    status, said = talk(pi, answers, ("ws2812b", "RGB", 12))
    assert desk(pi) == {"chip": "ws2812b", "pixels": 12, "pin": 10, "max_ma": 560, "order": "RGB"}
    assert (status, "The page will be at http://" in said) == (0, True)
    assert pi.frames(60, 3, last=1) == [[(0, 0, 0)] * 60]


@pytest.mark.parametrize(("last", "status"), [("\x03", 130), ("\x04", 1), ("no\n", 1)])
def test_stopping_at_the_last_question_writes_nothing(make_pi, last, status):
    pi = make_pi("pi4", "--no-spi")
    pi.config.write_text(SHIPPED)
    config_txt = pi.lay(CONFIG_TXT, "")
    assert talk(pi, [*lines("ws2812b", 30, 10, "1A", "y"), last])[0] == status
    assert (pi.config.read_text(), config_txt.read_text()) == (SHIPPED, "")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--chip ws2816", "not supported"),
        ("--pixels 0", "from 1 to 20000"),
        ("--pixels 5", "segments.left"),
        ("--max-ma 10W", "--max-ma"),
        ("--pin 18", "only a Pi 5"),
        ("--pin 20", "white"),
    ],
)
def test_a_wrong_flag_writes_nothing(make_pi, words, said):
    pi, text = make_pi("pi4"), strip(pixels=60) + section("segments.left", strip="desk", pixels=30)
    done = setup(pi, "--yes", "--web", *words.split(), config=text)
    assert (done.returncode, said in done.stderr, pi.config.read_text()) == (2, True, text)
    assert (pi.root / CONFIG_TXT).read_text() == "dtparam=spi=on\n"


def test_a_key_that_a_flag_puts_out_of_range_is_named_as_the_files(pi):
    done = setup(pi, "--yes", "--pixels", "600", config=strip(pixels=60, max_ma=500))
    assert done.returncode == 2
    assert re.search("the max_ma in .* does not suit .*; give --max-ma too", done.stderr)


def test_flags_move_a_strip_to_any_pin_of_a_pi_5_and_a_second_run_changes_nothing(pi, make_pi):
    page = section("web", bind="127.0.0.1", port=(port := free_port()))
    text = strip(device="/dev/spidev0.0", order="GRBW", gamma=1) + page
    words = ["--yes", "--chip", "WS2812B", "--pixels", "5", "--pin", "18", "--max-ma", "900"]
    said = setup(pi, *words, config=text).stdout
    assert ("sudo reboot" in said, f"http://127.0.0.1:{port}/" in said) == (True, True)
    assert desk(pi) == {"chip": "ws2812b", "pixels": 5, "gamma": 1, "pin": 18, "max_ma": 900}
    assert '# order = "GRBW"' in pi.config.read_text()
    files = pi.config.read_text(), (pi.root / CONFIG_TXT).read_text()
    again = setup(pi, *words)
    assert (again.returncode, "sudo reboot" in again.stdout) == (0, True)
    assert (pi.config.read_text(), (pi.root / CONFIG_TXT).read_text()) == files
    pi = reboot(pi, make_pi, "pi5")
    pi.start().fill("red")
    pi.shows([(0, 255, 0)] * 5, "gpio18")


def test_of_several_strips_it_changes_only_the_one_that_is_named(pi):
    text = strip() + strip("shelf", pin=20)
    assert "--target" in setup(pi, "--yes", "--pixels", "9", config=text).stderr
    setup(pi, "--yes", "--pixels", "9", "--target", "Shelf")
    assert pi.config.read_text() == strip() + strip("shelf", pixels=9, pin=20)


def test_naming_the_chip_takes_back_what_identify_wrote_for_its_look_alikes(pi):
    text = strip(chip="sk6812-rgb", order="GRB", reset_us=300, one_bit="1110", die_ma=18)
    setup(pi, "--yes", "--chip", "ws2812b-v5", config=text)
    assert desk(pi) == {"chip": "ws2812b-v5", "pixels": 4, "order": "GRB"}
