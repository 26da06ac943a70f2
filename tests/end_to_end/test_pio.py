"""Strips on any pin of a Pi 5, through the model of the kernel's PIO driver."""

import itertools
import json
from pathlib import Path

import pytest

from lightd import LightdError
from tests.pi import eventually
from tests.support import section, strip

CONFIG_TXT = "boot/firmware/config.txt"
RED = (0, 255, 0, 0)


def boot(pi, *overlays):
    lines = (f"dtoverlay=ws2812-pio,{it}\n" for it in overlays)
    pi.lay(CONFIG_TXT, "dtparam=spi=on\n" + "".join(lines))


def test_the_doctor_writes_what_the_next_boot_needs_and_four_pins_run_beside_spi(make_pi, tmp_path):
    pins = {"a": 18, "b": 12, "c": 21, "d": 0}
    text = "".join(strip(name, pin=pin, pixels=pin + 1) for name, pin in pins.items())
    text += strip("spi", pin=10) + section("groups.all", targets=[*pins, "spi"])
    pi = make_pi("pi5")
    refused = pi.run("run", config=text)
    assert (refused.returncode, "doctor --fix" in refused.stderr) == (69, True)
    pi.run("doctor", "--fix", "--yes")
    rebooted = type(pi)(tmp_path / "rebooted")
    rebooted.lay(CONFIG_TXT, (pi.root / CONFIG_TXT).read_text())
    try:
        lights = rebooted.start(text)
        assert lights.fill("red", target="all", wait=True)
        for pin in pins.values():
            assert rebooted.frames(pin + 1, device=f"gpio{pin}")[-1] == [RED] * (pin + 1)
        assert rebooted.frames(4)[-1] == [RED] * 4
        strips = lights.status()["strips"]
        assert {name: it["pin"] for name, it in strips.items()} == pins | {"spi": 10}
        assert rebooted.run("blank").returncode == 69  # the pins are taken
        assert rebooted.stop() == 0
        assert rebooted.frames(19, device="gpio18")[-1] == [(0, 0, 0, 0)] * 19
    finally:
        rebooted.close()


def test_levels_are_exact_in_any_order_and_a_flood_keeps_the_reset(pi):
    boot(pi, "gpio=18,num_leds=260")  # longer than the strip, and with the driver's own gamma
    keys = {"pixels": 256, "skip": 1, "reverse": True, "order": "BRG", "gamma": 1}
    lights = pi.start(strip(chip="ws2812b", pin=18, **keys))
    sent = [(n, 255 - n, n ^ 0x55) for n in range(256)]
    while len(pi.transfers("gpio18")) < 12:
        for _ in range(50):
            lights.frame(sent)
    assert lights.frame(sent, wait=True)
    dark = [(0, 0, 0)]
    wanted = dark + [(b, r, g) for r, g, b in reversed(sent)] + 3 * dark
    assert pi.frames(260, 3, "gpio18", last=1) == [wanted]
    pairs = itertools.pairwise(pi.transfers("gpio18"))
    assert min(after.start_ns - before.end_ns for before, after in pairs) > 280_000


def test_the_limit_a_relay_and_a_node_that_goes_away(make_pi):
    pi = make_pi("pi5", "--gpiochip")
    boot(pi, "gpio=18,num_leds=4,rgbw,brightness=0")
    lights = pi.start(strip(pin=18, max_ma=28, relay={"pin": 17}))
    assert (pi.transfers("gpio18"), lights.fill("red", wait=True)) == ([], True)
    # Of 28 mA the four pixels idle on 4, which leaves each die half of its 12.
    assert pi.frames(4, device="gpio18")[-1] == [(0, 127, 0, 0)] * 4
    (pi.root / "dev/leds0").unlink()
    with pytest.raises(LightdError, match=r"failed|no node"):
        lights.fill("blue", wait=True)
    pi.lay("dev/leds0", "")
    pi.shows([(0, 0, 127, 0)] * 4, "gpio18")
    eventually(lambda: lights.status()["strips"]["desk"]["error"] is None)


def test_a_reload_moves_a_strip_to_a_pin_and_refuses_more_than_the_overlay_has(pi):
    boot(pi, "gpio=18,num_leds=4,rgbw,brightness=0")
    pi.start(strip()).fill("red", wait=True)
    pi.reload(strip(pin=18))
    pi.shows([RED] * 4, "gpio18")
    assert pi.frames(4)[-1] == [(0, 0, 0, 0)] * 4
    with pytest.raises(LightdError, match="differs from the config"):
        pi.reload(strip(pin=18, pixels=5))
    pi.reload(strip(pin=18, pixels=2))
    pi.shows([RED] * 2 + [(0, 0, 0, 0)] * 2, "gpio18")


@pytest.mark.parametrize(
    ("kernel", "overlays", "words"),
    [
        ("6.12.47+rpt-rpi", ["gpio=18,num_leds=4,rgbw,brightness=0"], "kernel is too old"),
        ("6.18.1", ["gpio=18,num_leds=4,brightness=0"], "4 pixels of 3 dies"),
        ("6.18.1", ["gpio=18,num_leds=4,rgbw", "gpio=12"], "which node drives which pin"),
    ],
)
def test_a_boot_that_cannot_drive_the_strip_is_named(make_pi, kernel, overlays, words):
    pi = make_pi("pi5", "--kernel", kernel)
    boot(pi, *overlays)
    refused = pi.run("run", config=strip(pin=18))
    assert (refused.returncode, words in refused.stderr, pi.transfers(None)) == (69, True, [])


def test_check_gives_the_pin_the_overlay_and_the_drivers_pulses(pi):
    desk = json.loads(pi.run("check", "--json", config=strip(pin=18)).stdout)["strips"]["desk"]
    assert (desk["data_gpio"], desk["pulses"]["T0H"]["ns"], desk["pause_us"]) == (18, 375, 100)
    assert "gpio=18,num_leds=4,brightness=0" in pi.run("check").stdout


def test_a_descriptor_is_kept_for_the_next_frame_and_none_leaks(pi):
    boot(pi, "gpio=18,num_leds=4,rgbw,brightness=0")
    lights = pi.start(strip(pin=18, refresh_s=0))

    def held():
        links = Path(f"/proc/{pi.process.pid}/fd").iterdir()
        return sum(link.resolve().name == "leds0" for link in links)

    for color in ("red", "blue"):
        assert lights.fill(color, wait=True)
        assert held() == 2
