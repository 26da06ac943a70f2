import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.devices.board import Board
from lightd.devices.bootconfig import cmdline_bufsiz, parse_boot_config
from lightd.devices.families import PI3, PI4, PI5, ZERO
from lightd.doctor.bootfix import add_to_config, set_bufsiz
from lightd.doctor.power import explain_flags

INCLUDED = {"extra.txt": "core_freq_min=500\n[pi3]\n", "loop.txt": "include loop.txt\n"}


def parse(text, filters=("pi4",)):
    return parse_boot_config(text, filters, lambda name: INCLUDED.get(name, ""))


@pytest.mark.parametrize(
    ("family", "text", "clocks"),
    [
        (PI4, "", (500, 200)),
        (PI4, "core_freq=500", (500, 200)),
        (PI4, "core_freq=500\r\ncore_freq_min=500 # steady\r\n", (500, 500)),
        (PI4, "#core_freq_min=500", (500, 200)),
        (PI4, "core_freq_min=500\nhdmi_enable_4kp60=1", (550, 500)),
        (PI4, "force_turbo=1", (500, 500)),
        (PI4, "force_turbo=1\nforce_turbo=0", (500, 200)),
        (PI4, "[pi3]\nforce_turbo=1", (500, 200)),
        (PI4, "[cm4]\nforce_turbo=1", (500, 200)),
        (PI4, "[pi3]\n[pi4]\nforce_turbo=1", (500, 500)),
        (PI4, "[none]\n[pi4]\nforce_turbo=1", (500, 200)),
        (PI4, "[EDID=TV]\n[all]\nforce_turbo=1", (500, 500)),
        (PI4, "include extra.txt\ncore_freq=400", (500, 500)),
        (PI4, "[pi3]\ninclude extra.txt", (500, 200)),
        (PI4, "include loop.txt", (500, 200)),
        (PI3, "", (400, 250)),
        (PI3, "core_freq=250", (250, 250)),
        (ZERO, "[pi0]\ncore_freq_min=400", (400, 400)),
        (PI5, "core_freq=910", (200, 200)),
    ],
)
def test_the_core_clock_as_the_firmware_reads_it(family, text, clocks):
    board = Board(family=family, boot=parse(text, [family.filter]))
    assert (board.clock.top_mhz, board.clock.idle_mhz) == clocks


@pytest.mark.parametrize(
    ("text", "on"),
    [
        ("dtparam=spi=on", True),
        ("dtparam=i2c_arm=on,spi", True),
        ("dtparam=spi=on\ndtparam=spi=off", False),
        ("# dtparam=spi=on", False),
    ],
)
def test_whether_spi_is_on(text, on):
    assert parse(text).is_on("spi") == on


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a=1 b\n", "a=1 b spidev.bufsiz=8192\n"),
        ("a=1 b", "a=1 b spidev.bufsiz=8192"),
        ("a=1 b \r\n\r\n", "a=1 b spidev.bufsiz=8192 \r\n\r\n"),
        ("a spidev.bufsiz=4096 b\n", "a spidev.bufsiz=8192 b\n"),
        ("a spidev.bufsiz=65536 b\n", "a spidev.bufsiz=65536 b\n"),
        ("spidev.bufsiz=64k a spidev.bufsiz=1 b\n", "spidev.bufsiz=8192 a b\n"),
        ("a spidev.bufsiz=65536 spidev.bufsiz=1\n", "a spidev.bufsiz=65536\n"),
        ("a -- single\n", "a spidev.bufsiz=8192 -- single\n"),
        ('a="x spidev.bufsiz=1 y" b\n', 'a="x spidev.bufsiz=1 y" b spidev.bufsiz=8192\n'),
        ("a\nspidev.bufsiz=32768\n", "a spidev.bufsiz=32768\n"),
        ("a\nquiet splash\n", "a spidev.bufsiz=8192\nquiet splash\n"),
    ],
)
def test_cmdline_changes_in_one_word(before, after):
    assert set_bufsiz(before, 8192) == after


@pytest.mark.parametrize("text", ["", "\nroot=/dev/sda\n", "# note\nroot=x", 'a="open'])
def test_a_cmdline_that_does_not_look_right_is_left_alone(text):
    with pytest.raises(ValueError, match="not a kernel command line"):
        set_bufsiz(text, 8192)


def soup(*words):
    parts = st.sampled_from([*words, " ", "\n", "\r\n", "\t"]) | st.text(max_size=2)
    return st.lists(parts, max_size=14).map("".join)


@given(soup("root=x", "spidev.bufsiz=", "99999", "1", "--", '"'))
def test_any_cmdline_is_fixed_once_or_refused(text):
    try:
        fixed = set_bufsiz(text, 8192)
    except ValueError:
        return
    assert cmdline_bufsiz(fixed) >= 8192
    assert set_bufsiz(fixed, 8192) == fixed
    if "bufsiz" not in text:
        assert fixed.replace(" spidev.bufsiz=8192", "") == text


@given(
    soup("[pi3]", "[none]", "[pi4]", "[", "core_freq=", "core_freq_min=", "300", "#", "include ")
)
def test_added_lines_hold_on_this_model_alone_after_any_config(text):
    lines = Board(family=PI4, boot=parse(text)).clock.steady_lines
    fixed = add_to_config(text, ["dtparam=spi=on"], lines, "pi4")
    board = Board(family=PI4, boot=parse(fixed))
    assert fixed.startswith(text)
    assert board.clock.held
    assert parse(fixed, ["pi3"]).settings == (*parse(text, ["pi3"]).settings, ("dtparam", "spi=on"))


@pytest.mark.parametrize(
    ("flags", "words"),
    [(0, "no under-voltage"), (0x50005, "under-voltage now"), (0x80000, "throttling since")],
)
def test_the_firmwares_power_flags(flags, words):
    assert words in explain_flags(flags).message
