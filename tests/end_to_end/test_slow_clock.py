"""A core clock that has dropped: the guard that holds frames back, and the watch that warns."""

import pytest

from tests.pi import eventually
from tests.support import strip

CONFIG_TXT = "boot/firmware/config.txt"
HELD = "dtparam=spi=on\nforce_turbo=1\n"
RED, BLUE = (0, 255, 0, 0), (0, 0, 255, 0)


def set_clock(pi, percent):
    (pi.dir / "next").write_text(str(percent))
    (pi.dir / "next").replace(pi.dir / "clock")


def probes(pi):
    rows = [line.split() for line in (pi.dir / "wire.log").read_text().splitlines()]
    return sum(not row[-1].strip("0") for row in rows)


def slow_warnings(lights):
    return [text for text in lights.status()["warnings"] if "clock is slow" in text]


def test_no_pulse_goes_out_on_a_slow_clock_and_the_error_says_what_to_do_next(make_pi):
    pi = make_pi("pi4", "--clock-percent", 40)
    lights = pi.start(strip(pixels=60, startup="white"))
    assert "clock is slow" in lights.status()["strips"]["desk"]["error"]
    refused = pi.run("fill", "red")
    assert (refused.returncode, "lightd doctor --fix" in refused.stderr) == (69, True)

    assert pi.run("doctor", "--fix", "--yes").returncode == 0
    refused = pi.run("fill", "red")
    assert ("reboot" in refused.stderr, "--fix" in refused.stderr) == (True, False)
    assert not any("--fix" in text for text in lights.status()["warnings"])
    lights.reload()
    assert pi.stop() == 0
    blanked = pi.run("blank")
    assert (blanked.returncode, "reboot" in blanked.stderr) == (69, True)
    assert probes(pi)
    assert pi.transfers() == []


def test_the_relay_closes_and_the_picture_goes_out_only_while_the_clock_is_on_time(make_pi):
    pi = make_pi("pi3", "--clock-percent", 62, "--gpio")
    lights = pi.start(strip(startup="red", refresh_s=0, relay={"pin": 17, "off_delay_s": 0}))
    tried = probes(pi)
    eventually(lambda: probes(pi) > tried + 8)
    assert not any(level for *_, level in pi.gpio())
    set_clock(pi, 100)
    pi.shows([RED] * 4)
    assert pi.gpio()[-1][1:] == (17, 1)
    eventually(lambda: lights.status()["strips"]["desk"]["error"] is None)

    set_clock(pi, 62)
    assert pi.run("status").returncode == 0  # a pause
    assert pi.run("fill", "blue").returncode == 69
    pi.run("off")
    eventually(lambda: pi.gpio()[-1][1:] == (17, 0))
    pi.run("on")
    set_clock(pi, 100)
    pi.shows([BLUE] * 4)
    assert {frame[0] for frame in pi.frames(4)} == {RED, BLUE}


@pytest.mark.parametrize(
    ("board", "percent", "config_txt", "keys"),
    [
        ("pi5", 100, "", {}),
        ("pi4", 100, HELD, {}),
        ("pi4", 40, "", {"chip": "sk9822"}),
        ("pi4", 40, "", {"clock_check": False}),
    ],
)
def test_who_is_not_probed(make_pi, board, percent, config_txt, keys):
    pi = make_pi(board, "--clock-percent", percent)
    pi.lay(CONFIG_TXT, config_txt)
    pi.start(strip(pixels=60, **keys)).frame(["red"], wait=True)
    pi.stop()
    assert (probes(pi), len(pi.transfers()) >= 3) == (0, True)


@pytest.mark.parametrize(("pixels", "proc_us"), [(60, 1000), (8, 0), (1, 1000)])
def test_a_held_clock_that_is_slow_is_seen_on_a_slow_cpu_and_a_short_strip(
    make_pi, pixels, proc_us
):
    pi = make_pi("pi3", "--proc-us", proc_us)
    pi.lay(CONFIG_TXT, HELD)
    set_clock(pi, 62)
    lights = pi.start(strip(pixels=pixels, refresh_s=0.01))
    assert "cooling" in eventually(lambda: slow_warnings(lights))[0]


def test_a_short_strip_on_a_slow_cpu_sets_nothing_off(make_pi):
    lights = make_pi("pi3", "--proc-us", 1000).start(strip(pixels=2))
    for _ in range(200):
        assert lights.frame(["red"], wait=True)
    assert slow_warnings(lights) == []
