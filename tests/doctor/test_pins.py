"""Pins that config.txt gives away."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.devices.board import Board
from lightd.devices.bootconfig import parse_boot_config
from lightd.devices.families import PI4, PI5
from lightd.devices.pio import wanted_overlay
from lightd.doctor.bootfix import add_to_config, rewrite_config
from lightd.doctor.pins import pin_clashes
from lightd.doctor.pio import overlay_findings
from lightd.plan import place_strips
from tests.support import config, section, strip


def clashes(text, toml, family=PI4):
    board = Board(family=family, boot=parse_boot_config(text, [family.filter], lambda _: ""))
    return sorted(
        pin for it in pin_clashes(place_strips(config(toml), board), board) for pin in it.pins
    )


@pytest.mark.parametrize(
    ("text", "taken"),
    [
        ("dtoverlay=hifiberry-dac", [18, 19, 20, 21]),
        ("dtoverlay=iqaudio-dacplus,unmute_amp", [18, 19, 20, 21]),
        ("dtparam=i2s=on,i2c_arm=on\ndtparam=i2s=off", [2, 3]),
        ("dtoverlay=w1-gpio", [4]),
        ("dtoverlay=w1-gpio,gpiopin=17,pullup=1", [17]),
        ("dtoverlay=w1-gpio\ndtparam=gpiopin=22", [22]),
        ("dtoverlay=gpio-ir\ndtoverlay=gpio-fan,temp=20", [12, 18]),
        ("dtoverlay=gpio-shutdown,gpio_pull=up,active_low=1", [3]),
        ("dtoverlay=pwm-2chan,pin=12,func=4", [12, 19]),
        ("dtoverlay=audremap,pins_18_19", [18, 19]),
        ("dtoverlay=audremap,pins_none", []),
        ("dtoverlay=mipi-dbi-spi,reset-gpio=25,backlight-gpio=18,width=24", [18, 25]),
        ("dtoverlay=my-own,reset_pin=23,speed=5", [23]),
        ("dtoverlay=spi1-2cs", [17, 18, 19, 20, 21]),
        ("enable_uart=1\ndtoverlay=uart3", [4, 5, 14, 15]),
        ("dtparam=act_led_gpio=26", [26]),
        ("gpio=22-24=a2\ngpio=17=op,dh", [22, 23, 24]),
        ("dtparam=audio=on\ndtoverlay=vc4-kms-v3d\n#dtoverlay=w1-gpio\ndtparam=spi=on", []),
        ("[pi3]\ndtoverlay=hifiberry-dac", []),
    ],
)
def test_the_pins_that_a_relay_may_not_have(text, taken):
    free = [pin for pin in range(28) if not 7 <= pin <= 11]
    assert [pin for pin in free if clashes(text, strip(relay={"pin": pin}))] == taken


@pytest.mark.parametrize(
    ("text", "toml", "pins"),
    [
        ("dtoverlay=hifiberry-dac", strip(device="/dev/spidev1.0"), [18, 19, 20, 21]),
        ("dtoverlay=hifiberry-dac", strip(), []),
        ("dtoverlay=hifiberry-dac", strip(pin=18), [18]),
        ("dtoverlay=piscreen", strip(), [9, 10, 11]),
        ("dtoverlay=adafruit18", strip(pin=18), [18]),
        ("dtoverlay=watterott-display", strip(pin=18), [18]),
        ("dtoverlay=watterott-display,backlight=12", strip(pin=18), []),
        ("dtoverlay=hy28b,ledgpio=12", strip(pin=12), [12]),
        ("dtoverlay=seeed-can-fd-hat-v2", strip(pin=18), []),
        ("dtoverlay=pisound", strip(), [9, 10, 11]),
        ("dtparam=spi=on", strip(pin=8), [8]),
        ("dtoverlay=spi0-0cs", strip(pin=8), []),
        ("dtoverlay=spi0-0cs", strip(pin=9), [9]),
        ("dtoverlay=spi0-1cs,no_miso", strip(pin=8), [8]),
        ("dtoverlay=spi0-1cs,no_miso", strip(pin=9), []),
        ("dtoverlay=ws2812-pio,gpio=18", strip(pin=18), []),
        ("dtoverlay=ws2812-pio,gpio=18", strip(pin=20), [18]),
        ("dtoverlay=ws2812-pio,gpio=18,dev_name=leds-gpio18", strip(pin=20), []),
        ("dtoverlay=gpio-shutdown", strip() + section("buttons.wall", pin=3), [3]),
        ("enable_uart=1", strip(pin=14), []),
    ],
)
def test_strips_and_buttons_on_a_pi_5(text, toml, pins):
    assert clashes(text, toml, PI5) == pins


def test_a_rewritten_line_keeps_its_indent_comment_and_end():
    text = "a=1\r\n  dtoverlay=x,n=1 # mine\r\ndtoverlay=x\rb=2"
    assert rewrite_config(text, {1: "dtoverlay=x,n=2", 2: ""}) == (
        "a=1\r\n  dtoverlay=x,n=2 # mine\r\n#dtoverlay=x\rb=2"
    )


WORDS = ["\ndtoverlay=ws2812-pio", ",gpio=18", ",gpio=", ",num_leds=4", ",rgbw", ",brightness=0"]
WORDS += ["\n[pi4]", "\n[all]", " # x", "\r\n", ",dev_name=leds-gpio4", "\ndtparam=rgbw=off"]


@given(st.lists(st.sampled_from(WORDS), max_size=10).map("".join))
def test_one_fix_brings_the_overlay_of_any_config_txt_into_line(text):
    def findings(text):
        board = Board(family=PI5, boot=parse_boot_config(text, ["pi5"], lambda _: ""))
        return [it for it in overlay_findings([wanted_overlay(18, 4, 4)], board) if it.is_fixable]

    found = findings(text)
    fixed = rewrite_config(text, dict(it for finding in found for it in finding.rewrites))
    fixed = add_to_config(fixed, [], [it for one in found for it in one.config_lines], "pi5")
    assert findings(fixed) == []
