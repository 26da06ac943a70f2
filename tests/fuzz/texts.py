"""What people write: values, the config, and the Pi's boot files."""

import argparse
import contextlib
import math
from unittest import mock

from lightd.cli import values
from lightd.config.load import parse_config
from lightd.devices import bootconfig
from lightd.devices.board import Board
from lightd.doctor.bootfix import add_to_config, set_bufsiz
from lightd.errors import LightdError
from lightd.layout import make_layouts
from lightd.parsing import units
from lightd.parsing.colors import format_color, parse_color
from lightd.plan import make_plan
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


def option(data):
    for read in (values.level, values.stretch, values.port, values.ranged(units.SECONDS, 0, 60)):
        try:
            read(as_typed(data))
        except argparse.ArgumentTypeError as refusal:
            assert_worded(str(refusal))


def config(data, ledmap=LEDMAPS[0]):
    with mock.patch("lightd.config.ledmap._read", return_value=ledmap):  # whatever file it names
        read = parse_config(data, "fuzz.toml")
    make_plan(read, Board(bufsiz=1 << 20))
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
    "config": Target(config, CONFIGS, LightdError),
    "ledmap": Target(lambda data: config(LAYOUTS, data), LEDMAPS, LightdError),
    "boot-config": Target(
        boot_config,
        [
            b"dtparam=i2c=on,spi=off\r\n[pi5]\nx=1\n[all]\ninclude b\n[gpio4=1]\n[none]",
            b"dtoverlay=spi1-2cs,cs0_pin=5:cs1_pin=6\ncore_freq=0x1f4",
        ],
    ),
    "cmdline": Target(
        kernel_command_line,
        [b'console=tty1 a="b c" spidev.bufsiz=4096 rootwait -- x\nspidev.bufsiz=8192\n'],
    ),
}
