"""A core clock that moves: the pattern that does not mind, and the guard for all other strips."""

import json
import shutil

import pytest

from tests.pi import eventually
from tests.rig import wirecheck
from tests.soak.busy import busy_machine
from tests.support import strip

CONFIG_TXT = "boot/firmware/config.txt"
HELD = "dtparam=spi=on\nforce_turbo=1\n"
RED, BLUE, BLACK = (0, 255, 0, 0), (0, 0, 255, 0), (0, 0, 0, 0)


def probes(pi):
    rows = [line.split() for line in (pi.dir / "wire.log").read_text().splitlines()]
    return sum(not row[-1].strip("0") for row in rows)


def slow_warnings(lights):
    return [text for text in lights.status()["warnings"] if "clock is slow" in text]


def error(lights):
    return lights.status()["strips"]["desk"]["error"]


def hide_the_board(pi):
    """As a container does. Files that exist are kept, so these are emptied and not removed."""
    pi.run("status")
    for path in ("proc/device-tree/model", "proc/device-tree/compatible", CONFIG_TXT):
        pi.lay(path, "")
    shutil.rmtree(pi.root / "sys/class/spi_master")


@pytest.mark.parametrize("board", ["zero", "pi3"])
def test_six_bits_read_right_at_both_clocks_with_no_probe(make_pi, board):
    pi = make_pi(board)
    lights = pi.start(strip(pixels=160, gamma=1, refresh_s=0))
    sent = [(n, 255 - n, n // 2, 7) for n in range(160)]
    for percent, faults in ((100, set()), (80, set()), (62, {"T1H is 1016 ns, outside 620-1000"})):
        pi.set_clock(percent)  # a whole percent: at 62.5, which is 250 MHz, T1H is 1008 ns
        assert lights.frame(sent, format="native", wait=True)
        frame = wirecheck.decode_one_wire(pi.transfers()[-1], 160, 4)
        assert (frame.pixels, frame.faults) == ([(g, r, b, w) for r, g, b, w in sent], faults)
    status = lights.status()
    assert (status["strips"]["desk"]["encoding"], error(lights), probes(pi)) == (6, None, 0)
    assert not any("white" in text for text in status["warnings"])


def test_check_names_the_bound_that_six_bits_pass_and_an_edit_waits_for_a_reboot(make_pi):
    pi = make_pi("pi3")
    lights = pi.start(strip())
    line = next(it for it in pi.run("check").stdout.splitlines() if it.startswith("  T1H"))
    assert ("1008 ns" in line, "by 8 ns" in line) == (True, True)
    pi.lay(CONFIG_TXT, HELD)
    lights.reload()
    assert lights.status()["strips"]["desk"]["encoding"] == 6
    assert json.loads(pi.run("check", "--json").stdout)["strips"]["desk"]["encoding"] == 4


def test_only_black_goes_out_on_a_slow_clock_and_the_error_says_what_to_do_next(make_pi):
    pi = make_pi("pi4", "--clock-percent", 40)
    lights = pi.start(strip(pixels=60, startup="white"))
    assert "clock is slow" in error(lights)
    refused = pi.run("fill", "red")
    assert (refused.returncode, "lightd doctor --fix" in refused.stderr) == (69, True)

    pi.run("doctor", "--fix", "--yes")
    refused = pi.run("fill", "red")
    assert ("reboot" in refused.stderr, "--fix" in refused.stderr) == (True, False)
    assert not any("--fix" in text for text in lights.status()["warnings"])
    lights.reload()
    assert pi.stop() == 0
    before = len(pi.transfers())
    assert (pi.run("blank").returncode, len(pi.transfers())) == (0, before + 1)
    assert {pixel for frame in pi.frames(60) for pixel in frame} == {BLACK}


@pytest.mark.parametrize(
    ("board", "percent", "setup", "pixels"),
    [
        ("pi4", 40, "stock", 60),
        ("pi4", 40, "held", 300),  # three bits
        ("pi4", 40, "container", 60),
        ("pi3", 62, "container", 8),
        ("pi3", 62, "held", 1),
        ("pi4", 70, "held", 60),
        ("pi4", 75, "held", 60),  # a zero is high for 416 ns
    ],
)
def test_a_stream_that_goes_slow_ends_dark_and_comes_back(make_pi, board, percent, setup, pixels):
    pi = make_pi(board, "--proc-us", 1000)
    if setup == "held":
        pi.lay(CONFIG_TXT, HELD)
    elif setup == "container":
        hide_the_board(pi)
    lights = pi.start(strip(pixels=pixels, refresh_s=0))
    lights.effect("rainbow")
    eventually(lambda: len(pi.transfers()) > 10)
    pi.set_clock(percent)
    # Where it is barely slow, a busy machine takes many probes to tell that from its own load.
    assert "clock is slow" in eventually(lambda: error(lights), 40)
    pi.shows([BLACK] * pixels)
    assert ("cooling" in slow_warnings(lights)[0]) == (setup != "stock")
    assert lights.status()["strips"]["desk"]["current_ma"] == pixels
    lights.fill("blue")
    pi.set_clock(100)
    pi.shows([BLUE] * pixels)
    eventually(lambda: error(lights) is None)


@pytest.mark.parametrize(("board", "percent"), [("pi4", 40), ("pi3", 62)])
def test_the_daemons_own_work_hides_no_slow_clock(make_pi, board, percent):
    pi = make_pi(board)
    lights = pi.start(strip(pixels=60, encoding=4))

    def flood_finds_it_slow():
        for _ in range(2000):
            lights.frame(b"\x10" * 180)
        return error(lights)

    assert flood_finds_it_slow() is None
    pi.set_clock(percent)
    assert "clock is slow" in eventually(flood_finds_it_slow, 40)
    pi.shows([BLACK] * 60)
    pi.set_clock(100)
    eventually(lambda: not flood_finds_it_slow())


@pytest.mark.parametrize("config_txt", ["dtparam=spi=on\n", HELD])
@pytest.mark.parametrize("ending", ["off", "stop", "blank"])
def test_off_stop_and_blank_end_dark_on_a_throttled_pi(make_pi, config_txt, ending):
    pi = make_pi("pi4")
    pi.lay(CONFIG_TXT, config_txt)
    shutdown = "keep" if ending == "blank" else "off"
    pi.start(strip(startup="red", refresh_s=0, shutdown=shutdown))
    pi.set_clock(40)
    if ending != "off":
        assert pi.stop() == 0
    if ending != "stop":
        assert pi.run(ending).returncode == 0
    assert pi.frames(4, last=1) == [[BLACK] * 4]


def test_a_picture_that_went_out_on_time_stays_while_nothing_changes(make_pi):
    pi = make_pi("pi4")
    lights = pi.start(strip(pixels=200, startup="red", refresh_s=0.3))
    eventually(lambda: len(pi.transfers()) > 1)
    pi.set_clock(40)
    eventually(lambda: error(lights))
    # Unless the clock fell between a probe and its frame, or load made the last frame look late.
    assert pi.frames(200, last=1)[0][0] in (RED, BLACK)
    assert pi.run("fill", "blue").returncode == 69
    assert pi.frames(200, last=1) == [[BLACK] * 200]


def test_the_relay_closes_and_the_picture_goes_out_only_while_the_clock_is_on_time(make_pi):
    pi = make_pi("pi3", "--clock-percent", 62, "--gpio")
    relay = {"pin": 17, "off_delay_s": 0}
    lights = pi.start(strip(startup="red", encoding=4, refresh_s=0, relay=relay))
    tried = probes(pi)
    eventually(lambda: probes(pi) > tried + 8)
    assert (any(level for *_, level in pi.gpio()), pi.transfers()) == (False, [])
    pi.set_clock(100)
    pi.shows([RED] * 4)
    assert pi.gpio()[-1][1:] == (17, 1)
    eventually(lambda: error(lights) is None)

    pi.set_clock(62)
    assert pi.run("status").returncode == 0  # a pause
    assert pi.run("fill", "blue").returncode == 69
    eventually(lambda: pi.gpio()[-1][1:] == (17, 0))
    assert pi.run("off").returncode == 0
    pi.run("on")
    pi.set_clock(100)
    pi.shows([BLUE] * 4)
    assert {frame[0] for frame in pi.frames(4)} == {RED, BLACK, BLUE}


@pytest.mark.parametrize(
    ("board", "keys"), [("pi5", {}), ("pi4", {"chip": "sk9822"}), ("pi4", {"clock_check": False})]
)
def test_who_is_not_probed(make_pi, board, keys):
    pi = make_pi(board, "--clock-percent", 40)
    pi.start(strip(pixels=60, **keys)).frame(["red"], wait=True)
    pi.stop()
    assert (probes(pi), len(pi.transfers()) >= 3) == (0, True)


def test_a_short_strip_on_a_slow_cpu_sets_nothing_off(make_pi):
    pi = make_pi("pi3", "--proc-us", 1000)
    lights = pi.start(strip(pixels=2, encoding=4))
    for _ in range(200):
        assert lights.frame(["red"], wait=True)
    assert (slow_warnings(lights), len(pi.frames(2)) > 200) == ([], True)


def test_a_busy_machine_sets_nothing_off_and_hides_no_slow_clock(pi):
    assert all(busy_machine(pi, seconds=3).values())
