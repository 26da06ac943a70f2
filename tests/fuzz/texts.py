"""What people write: values, the config, and the Pi's boot files."""

import argparse
import contextlib
import math
from unittest import mock

from lightd.cli import values
from lightd.config import values as config_values
from lightd.config.load import parse_config
from lightd.devices import bootconfig
from lightd.devices.board import Board
from lightd.devices.claims import pin_claims
from lightd.devices.families import PI4, PI5
from lightd.devices.pio import wanted_overlay
from lightd.doctor.bootfix import add_to_config, rewrite_config, set_bufsiz
from lightd.doctor.pio import overlay_findings
from lightd.errors import LightdError
from lightd.layout import make_layouts
from lightd.ops.fields import check_request
from lightd.parsing import units
from lightd.parsing.colors import format_color, parse_color
from lightd.parsing.times import parse_days, parse_time
from lightd.plan import make_plan
from lightd.triggers.actions import request_for
from lightd.triggers.preview import describe
from lightd.triggers.timetable import Timetable
from tests.fuzz.target import Target, assert_worded
from tests.support import ROOT

COLORS = b"#f80;#ff880040;Dark Orange;2700K;255,136,0;hsl(30, 100%, 50%);rgb(1 2 3)".split(b";")
LEDMAPS = [
    b'{"n": "a", "width": 3, "height": 2, "map": [2, 1, 0, 3, -1, 4]}',
    b'\xef\xbb\xbf{\r\n"map": [\r\n"5",\r\n1.0,\r\n0\r\n]\r\n}',
]
LAYOUTS = b"""
[strips.a]
chip = "ws2812b"
pixels = 64
one_bit = "1110"
clock_check = false
max_ma = "1.5 A"
brightness = "40%"
[strips.b]
chip = "ws2801"
pixels = 16
device = "/dev/spidev1.0"
clock_hz = "1MHz"
[segments.mapped]
strip = "a"
start = 48
map = "ledmap.json"
[segments.panel]
strip = "a"
pixels = 48
width = 8
corner = "bottom-right"
wiring = "columns"
serpentine = true
tiles = [2, 3]
order = "RGB"
[groups.wall]
targets = ["panel", "b"]
width = 16
[inputs.ddp]
targets = ["wall", "mapped"]
smoothing_s = "50ms"
delay_s = 0.1
[web]
port = 8080
allow = ["192.168.1.0/24"]
wled = true
wled_udp_port = 21324
"""
HOUSEHOLD = b"""
[strips.desk]
chip = "sk6812-rgbw"
pixels = 60
pin = 10
encoding = 6
[location]
latitude = "33.87 S"
longitude = 151.2
[schedule.advent]
at = "17:00"
days = ["sat", "sun"]
preset = ["candy", "gold"]
every_s = "5m"
[schedule.wake]
at = "sunrise + 1h"
days = "mon-fri"
target = ["desk"]
effect = "stripes"
colors = ["red", [0, 0, 255]]
speed = 0
size = 3
value = "40%"
fade_s = "10m"
[buttons.wall]
pin = 17
active_low = false
press = { on = "toggle" }
double = { preset = "next" }
hold = { brightness_by = -0.1 }
[sensors.stairs]
pin = 27
color = "2200K"
hold_s = "1m"
priority = 9
between = ["sunset", "6:30"]
[web]
hosts = ["pi.home.arpa", "lamp.example.org:8443"]
"""
PIO = b'[strips.hat]\nchip = "ws2812b"\npixels = 8\npin = 18\nrelay = { pin = 17 }\n'
TIMES = "22:00;6:40:30;7:30 p.m.;22h00;24:00;noon;sunset - 20m;sunrise+1h 30m;20 min before sunset"
DAYS = "mon-fri;fri-mon;sat, sun;Monday to Friday;weekends;tues & thurs;every day"
DEGREES = "52.52;33.87 S;52,52;N 52.5°;52°31'12\"N;-0°30'"


def as_typed(data):
    """As Python gets a command's argument."""
    return data.decode(errors="surrogateescape")


def color(data):
    read = parse_color(as_typed(data))
    assert parse_color(format_color(read)) == read


def unit(data):
    for kind in vars(units).values():
        if isinstance(kind, units.Unit):
            try:
                assert math.isfinite(kind.parse(as_typed(data)))
            except ValueError as refusal:
                assert_worded(str(refusal))


def time_of_day(data):
    read = parse_time(as_typed(data))
    assert parse_time(str(read)) == read


def days(data):
    assert set() < parse_days(as_typed(data)) <= set(range(7))


def degrees(data):
    assert -90 <= config_values.degrees(90, "north", "south")(as_typed(data)) <= 90


def option(data):
    seconds = values.ranged(units.SECONDS, 0, 60)
    for read in (values.level, values.fraction, values.stretch, values.port, seconds):
        try:
            read(as_typed(data))
        except argparse.ArgumentTypeError as refusal:
            assert_worded(str(refusal))


def config(data, ledmap=LEDMAPS[0]):
    with mock.patch("lightd.config.ledmap._read", return_value=ledmap):  # whatever file it names
        read = parse_config(data, "fuzz.toml")
    make_plan(read, Board(family=PI5 if b"hat" in data else None, bufsiz=1 << 20))
    Timetable(read.location).occurrences(read.schedule, 1.8e9, 1.8e9 + 86400)
    gestures = (it for button in read.buttons.values() for it in button.actions.values())
    for action in (*read.schedule.values(), *gestures):
        assert_worded(describe(action) or "nothing")
        try:
            check_request(request_for(action))
        except LightdError as error:
            raise AssertionError(f"the config passes, and its action would fail: {error}") from None
    for layout in make_layouts(read).values():
        for part in layout.parts:
            assert all(0 <= it < read.strips[part.strip].pixels for it in part.leds[[0, -1]])
            assert 0 <= part.pixels.min() <= part.pixels.max() < layout.pixels


def boot_config(data):
    def read(text):
        return bootconfig.parse_boot_config(text, ("pi4",), lambda _: "include a\ngpu_freq=1")

    text = data.decode("latin-1")
    read(text).number("core_freq")
    read(text).spi_bus(1)
    fixed = read(add_to_config(text, ["dtparam=spi=on"], ["core_freq_min=500"], "pi4"))
    assert fixed.spi_bus(0).selects and fixed.number("core_freq_min") == 500


def boot_overlays(data):
    """The pins that they take, and one fix that brings PIO's into line."""

    def board(text, family):
        boot = bootconfig.parse_boot_config(text, [family.filter], lambda _: "")
        return Board(family=family, boot=boot)

    def findings(text):
        found = overlay_findings([wanted_overlay(18, 4, 4)], board(text, PI5))
        return [it for it in found if it.is_fixable]

    text = data.decode("latin-1")
    for family in (PI4, PI5):
        pin_claims(board(text, family))
    found = findings(text)
    fixed = rewrite_config(text, dict(it for one in found for it in one.rewrites))
    fixed = add_to_config(fixed, [], [it for one in found for it in one.config_lines], "pi5")
    assert findings(fixed) == []


def kernel_command_line(data):
    def other_words(line):
        return [it[0] for it in bootconfig.kernel_words(line) if "spidev.bufsiz" not in it[0]]

    old = data.decode("latin-1")
    with contextlib.suppress(ValueError):
        new = set_bufsiz(old, 65536)
        assert bootconfig.cmdline_bufsiz(new) >= 65536 and other_words(new) == other_words(old)


CONFIGS = [
    LAYOUTS,
    (ROOT / "tests/compat/every-key.toml").read_bytes(),
    *(path.read_bytes() for path in sorted(ROOT.glob("config/*.toml"))),
]
TARGETS = {
    "color": Target(color, COLORS, ValueError),
    "unit": Target(unit, [b"500ms", b"1h 30m", b"1,5 A", b"3.2e0MHz", b"-10%", b"1_000 fps"]),
    "option": Target(option, [b"+10%", b"10-19", b"8080", b"1m"]),
    "time-of-day": Target(time_of_day, TIMES.encode().split(b";"), ValueError),
    "days": Target(days, DAYS.encode().split(b";"), ValueError),
    "degrees": Target(degrees, DEGREES.encode().split(b";"), ValueError),
    "household-config": Target(config, [HOUSEHOLD, PIO], LightdError),
    "config": Target(config, CONFIGS, LightdError),
    "ledmap": Target(lambda data: config(LAYOUTS, data), LEDMAPS, LightdError),
    "boot-config": Target(
        boot_config,
        [
            b"dtparam=i2c=on,spi=off\r\n[pi5]\nx=1\n[all]\ninclude b\n[gpio4=1]\n[none]",
            b"dtoverlay=spi1-2cs,cs0_pin=5:cs1_pin=6\ncore_freq=0x1f4",
        ],
    ),
    "boot-overlays": Target(
        boot_overlays,
        [
            b"[pi5]\ndtoverlay=ws2812-pio,gpio=18,num_leds=9,rgbw,brightness=0\ndtparam=rgbw=off\n",
            b"dtoverlay=ws2812-pio,gpio=4,dev_name=leds-gpio4 # x\r\ngpio=5-7,9=a3\nenable_uart=1",
            b"dtoverlay=hifiberry-dac\ndtoverlay=w1-gpio,gpiopin=17\ndtparam=act_led_gpio=12,i2s=on",
        ],
    ),
    "cmdline": Target(
        kernel_command_line,
        [b'console=tty1 a="b c" spidev.bufsiz=4096 rootwait -- x\nspidev.bufsiz=8192\n'],
    ),
}
