import pytest

from lightd.devices.board import Board
from lightd.devices.bootconfig import parse_boot_config
from lightd.devices.families import family_of, filters_of
from lightd.doctor.bootfix import add_to_config

MODELS = {
    "pi2": ("2 Model B Rev 1.2", "bcm2837"),
    "zero": ("Zero Rev 1.3", "bcm2835"),
    "zerow": ("Zero W Rev 1.1", "bcm2835"),
    "zero2": ("Zero 2 W Rev 1.0", "bcm2837"),
    "cm0": ("Compute Module 0 Rev 1.0", "bcm2837"),
    "cm3": ("Compute Module 3 Rev 1.0", "bcm2837"),
    "pi3": ("3 Model B Plus Rev 1.3", "bcm2837"),
    "pi4": ("4 Model B Rev 1.4", "bcm2711"),
    "pi5": ("5 Model B Rev 1.0", "bcm2712"),
}


def board(name, text):
    model, soc = MODELS[name]
    model = f"Raspberry Pi {model}"
    family = family_of(model, f"brcm,{soc}")
    boot = parse_boot_config(text.replace(" ", "\n"), filters_of(model, family, ""), lambda _: "")
    return Board(model, family, boot=boot)


@pytest.mark.parametrize(
    ("name", "text", "mhz"),
    [
        ("pi2", "", 250),
        ("pi5", "", 200),
        ("pi4", "enable_uart=1", 500),
        ("pi4", "core_freq_fixed=1", 500),
        ("pi4", "core_freq=600 core_freq_min=600", 600),
        ("pi3", "enable_uart=1", 250),
        ("pi3", "enable_uart=1 force_turbo=1", 400),
        ("pi3", "enable_uart=1 dtoverlay=disable-wifi", 250),
        ("pi3", "core_freq_fixed=1", 400),
        ("zerow", "enable_uart=1", 250),
        ("zero2", "enable_uart=1", 250),
        ("cm0", "[cm0] core_freq=250", 250),
        ("cm0", "[pi02] core_freq=250", 250),
    ],
)
def test_what_holds_the_clock(name, text, mhz):
    held = board(name, text)
    assert (held.clock.held, held.clock.top_mhz, held.clock_is_suspect) == (True, mhz, False)


@pytest.mark.parametrize(
    ("name", "text", "mhz"),
    [
        ("pi4", "", 500),
        ("pi4", "core_freq=250", 500),
        ("pi4", "core_freq=250 core_freq_min=250", 500),
        ("pi4", "core_freq=250 core_freq_min=500", 500),
        ("pi4", "gpu_freq=300 force_turbo=1", 500),
        ("pi4", "core_freq=250 hdmi_enable_4kp60=1", 550),
        ("pi4", "core_freq=600", 600),
        ("pi4", "enable_uart=1 dtoverlay=disable-bt", 500),
        ("pi4", "enable_uart=1 enable_uart=0", 500),
        ("pi4", "core_freq_fixed=0", 500),
        ("pi3", "dtoverlay=pi3-miniuart-bt,krnbt=off enable_uart=1", 250),
        ("pi3", "core_freq=300 core_freq_min=400", 300),
        ("zero", "enable_uart=1", 250),
        ("cm3", "enable_uart=1", 250),
        ("cm0", "[pi3] core_freq=250", 250),
    ],
)
def test_what_does_not_and_the_rate_at_which_the_fix_holds_it(name, text, mhz):
    before = board(name, text)
    assert before.clock_is_suspect
    added = add_to_config("", [], list(before.clock.steady_lines), before.family.filter)
    clock = board(name, f"{text} {added}").clock
    assert (clock.held, clock.top_mhz, clock.idle_mhz) == (True, mhz, mhz)
