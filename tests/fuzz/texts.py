"""What people write: values, the config, and the Pi's boot files."""

import contextlib
import math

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


def config(data):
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
    fixed = read(add_to_config(text, ["dtparam=spi=on"], ["core_freq_min=500"], "pi4"))
    assert fixed.spi_on and fixed.number("core_freq_min") == 500


def kernel_command_line(data):
    def other_words(line):
        return [it[0] for it in bootconfig.kernel_words(line) if "spidev.bufsiz" not in it[0]]

    old = data.decode("latin-1")
    with contextlib.suppress(ValueError):
        new = set_bufsiz(old, 65536)
        assert bootconfig.cmdline_bufsiz(new) >= 65536 and other_words(new) == other_words(old)


CONFIGS = [
    (ROOT / "tests/compat/every-key.toml").read_bytes(),
    *(path.read_bytes() for path in sorted(ROOT.glob("config/*.toml"))),
]
TARGETS = {
    "color": Target(color, [b"#f80", b"#ff880040", b"Dark Orange", b"2700K"], ValueError),
    "unit": Target(unit, [b"500ms", b"1h 30m", b"1,5 A", b"3.2e0MHz", b"-10%", b"1_000 fps"]),
    "config": Target(config, CONFIGS, LightdError),
    "boot-config": Target(
        boot_config,
        [b"dtparam=i2c=on,spi=off\r\n[pi5]\ncore_freq=0x1f4\n[all]\ninclude b\n[gpio4=1]\n[none]"],
    ),
    "cmdline": Target(
        kernel_command_line,
        [b'console=tty1 a="b c" spidev.bufsiz=4096 rootwait -- x\nspidev.bufsiz=8192\n'],
    ),
}
