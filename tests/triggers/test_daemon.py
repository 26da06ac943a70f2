"""The real daemon on the stand-in Pi, with the real gpiod."""

import json
import sys

import pytest

from tests.pi import LIGHTD, eventually
from tests.support import section, strip

DESK = strip(chip="ws2812b", pixels=1)
DARK, RED, BLUE = [(0, 0, 0)], [(0, 255, 0)], [(0, 0, 255)]  # in wire order


def press(pi, lights, name, pin, level=0):
    for now, pressed in ((level, True), (1 - level, False)):
        pi.setpin(pin, now)
        eventually(lambda: lights.status()["buttons"][name]["pressed"] == pressed)  # noqa: B023


@pytest.mark.parametrize("board", ["zero", "pi5"])
def test_buttons_and_a_sensor_work_and_may_swap_pins(make_pi, board):
    def wired(first, second):
        # `hold` as well, since a busy machine may take that long over a press.
        text = section("buttons.wall", pin=first, hold={"on": "toggle"})
        return DESK + text + section("sensors.hall", pin=second, color="blue", hold_s=0, fade_s=0)

    pi = make_pi(board, "--gpiochip")
    lights = pi.start(wired(17, 27))
    lights.fill("red")
    press(pi, lights, "wall", 17)
    pi.shows(DARK)
    pi.setpin(27, 1)
    pi.shows(BLUE)
    pi.setpin(27, 0)
    pi.shows(DARK)

    pi.setpin(27, 1)
    pi.reload(wired(27, 17))  # pin 17 is high: motion from the start
    pi.shows(BLUE)
    press(pi, lights, "wall", 27)
    pi.setpin(17, 0)
    pi.shows(RED)
    assert not [text for text in lights.status()["warnings"] if "GPIO" in text or "bug" in text]


def test_a_pin_that_cannot_be_opened_is_a_warning_and_the_lights_run_on(pi):
    lights = pi.start(DESK + section("buttons.wall", pin=17))
    lights.fill("red")
    pi.shows(RED)
    status = lights.status()
    assert status["buttons"]["wall"]["error"] in status["warnings"]
    assert status["buttons"]["wall"]["error"].startswith("buttons.wall: cannot read GPIO17")


def on_date(text):
    """A Python that runs the script after it as if started at this time, in Berlin."""
    code = f"""
import datetime, runpy, sys, time
real = time.time
lead_s = datetime.datetime.fromisoformat({text!r}).timestamp() - real()
time.time = lambda: real() + lead_s
sys.argv.pop(0)
runpy.run_path(sys.argv[0], run_name="__main__")
"""
    return ["env", "TZ=Europe/Berlin", sys.executable, "-c", code]


def test_the_schedule_fires_catches_up_and_leaves_a_persons_change(pi):
    text = DESK + section("schedule.dusk", at="18:00", color="red")
    text += section("schedule.bed", at="22:00", color="blue")

    def start(when):
        return pi.start(text, "--state-dir", pi.dir / "state", program=[*on_date(when), LIGHTD])

    lights = start("2027-07-01 12:00")
    assert lights.status()["schedule"]["dusk"]["next"] == "2027-07-01T18:00:00+02:00"
    pi.stop()

    lights = start("2027-07-02 19:00")
    pi.shows(RED)
    lights.fill("black")
    pi.stop()

    for when in ("2027-07-02 17:59:59", "2027-07-02 20:00"):
        status = start(when).status()
        assert status["schedule"]["dusk"]["next"] == "2027-07-03T18:00:00+02:00"
        assert not status["lights"]["desk"]["lit"]
        pi.stop()

    start("2027-07-02 21:59:57")
    pi.shows(BLUE)


def test_check_prints_the_coming_day_and_refuses_a_strips_pin(pi):
    text = DESK + section("location", latitude=52.52, longitude=13.4)
    text += section("schedule.wake", at="6:40", effect="sunrise", brightness=1)
    text += section("schedule.dusk", at="sunset - 20m", preset="evening", fade_s="10m")
    text += section("schedule.lazy", at="9:00", days="sun", on=True)
    done = pi.run("check", config=text, prefix=on_date("2027-06-21 12:00"))
    dusk, wake, lazy = done.stdout.partition("schedule, from now")[2].splitlines()[1:4]
    assert dusk.startswith("  Mon 21:13:")  # midsummer's sun sets on Berlin at 21:33
    assert dusk.endswith("dusk (sunset - 20m): preset evening, fade 10m")
    assert wake == "  Tue 06:40:00  wake (06:40): effect sunrise, brightness 100%"
    assert lazy.endswith("next on Sun 2027-06-27")
    assert 'warning: schedule.dusk.preset: no preset is named "evening"' in done.stdout

    done = pi.run("check", "--json", config=DESK + section("buttons.wall", pin=10))
    assert 'found 10, which strip "desk" has' in json.loads(done.stdout)["errors"][0]
