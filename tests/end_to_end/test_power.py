"""The relay, through the real RPi.GPIO, and the current limit and dither on the wire."""

import time

import pytest

from tests.pi import eventually
from tests.support import noise, strip

RELAY = {"pin": 17, "on_delay_s": 0.3, "off_delay_s": 0.3}


@pytest.fixture
def pi(make_pi):
    return make_pi("pi4", "--gpio")


def levels(pi):
    return [level for _, _, level in pi.gpio()]


@pytest.mark.parametrize("active_low", [False, True])
def test_the_supply_is_on_around_every_transfer(pi, active_low):
    on, off = int(not active_low), int(active_low)
    lights = pi.start(strip(relay=RELAY | {"active_low": active_low}))
    assert lights.frame(bytes(12), wait=True)
    eventually(lambda: levels(pi) == [off])
    assert not pi.transfers()
    asked_ns = time.monotonic_ns()
    assert lights.frame(["red"], wait=True)
    assert pi.transfers()[0].start_ns - asked_ns >= 0.3e9
    eventually(lambda: levels(pi) == [off, on])
    dark_ns = time.monotonic_ns()
    lights.fill("black")
    eventually(lambda: levels(pi) == [off, on, off])
    assert pi.gpio()[-1][0] >= max(dark_ns + 0.3e9, pi.transfers()[-1].end_ns)
    assert lights.status()["strips"]["desk"]["current_ma"] == 0
    lights.frame(["red"], wait=True)
    assert pi.stop() == 0
    eventually(lambda: levels(pi) == [off, on, off, on, off])
    assert pi.frames(4)[-1] == [(0, 0, 0, 0)] * 4
    sent = len(pi.transfers())
    assert (pi.run("blank").returncode, len(pi.transfers())) == (0, sent)
    functions = int.from_bytes((pi.root / "dev/gpiomem").read_bytes()[4:8], "little")
    assert functions >> 21 & 7 == 1  # GPIO17 is still an output


def test_strips_share_a_pin_and_a_reload_does_not_drop_it(pi):
    other = strip("b", device="/dev/spidev3.0", relay=RELAY, refresh_s=0)
    lights = pi.start(strip(relay=RELAY) + other)
    eventually(lambda: levels(pi) == [0])
    lights.frame(["red"], target="desk", wait=True)
    pi.shows([(0, 0, 0, 0)] * 4, "spidev3.0")
    pi.reload(strip(relay=RELAY, gamma=2) + other)
    lights.frame(["red"], target="b", wait=True)
    lights.fill("black", target="desk")
    time.sleep(0.6)
    assert levels(pi) == [0, 1]
    lights.fill("black")
    eventually(lambda: levels(pi) == [0, 1, 0])


def test_a_pin_that_cannot_be_driven_stops_the_start(make_pi):
    done = make_pi("pi5").run("run", config=strip(relay=RELAY))
    assert (done.returncode, "no GPIO chip has a line named GPIO17" in done.stderr) == (69, True)


def test_the_limit_holds_on_the_wire_in_every_format(pi):
    lights = pi.start(strip(pixels=60, max_ma=500, dither=True))
    for format, width in (("rgb", 3), ("rgbw", 4), ("native", 4)):
        lights.frame(noise(1, 60, width) | 128, format=format, wait=True)
        assert 475 <= lights.status()["strips"]["desk"]["current_ma"] <= 500
    assert max(60 + 12 * sum(map(sum, frame)) / 255 for frame in pi.frames(60)) <= 500


def test_a_still_picture_is_dithered_and_a_whole_one_goes_idle(pi):
    lights = pi.start(strip(dither=True, refresh_s=0))
    lights.frame([(40, 0, 0)] * 4, wait=True)
    eventually(lambda: len(pi.transfers()) > 201)
    mean = sum(frame[0][1] for frame in pi.frames(4)[1:201]) / 200
    assert mean == pytest.approx(255 * (40 / 255) ** 2.2, abs=0.05)
    lights.frame(["red"] * 4, wait=True)
    sent = len(pi.transfers())
    time.sleep(0.2)
    assert len(pi.transfers()) == sent


def test_a_kept_picture_keeps_its_supply_through_a_restart(pi):
    pi.env["STATE_DIRECTORY"] = str(pi.dir)
    pi.start(strip(relay=RELAY, shutdown="keep")).fill("red")
    eventually(lambda: levels(pi) == [0, 1])
    pi.stop()
    (pi.dir / "gpio.log").unlink()
    pi.start()
    eventually(lambda: levels(pi))
    assert (levels(pi), pi.frames(4)[-1]) == ([1], [(0, 255, 0, 0)] * 4)
