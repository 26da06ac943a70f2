"""The same script, on its real library and through lightd: the same frames, and the same prints."""

import subprocess
import sys

import pytest

from tests.scripts.stage import SAMPLES, STRIPS, decode

ORDERS = ("RGB", "RBG", "GRB", "GBR", "BRG", "BGR")
THREE = ("{}", "{'pixel_order': 'RGB', 'brightness': 0.5}", "{'bpp': 4, 'pixel_order': (2, 0, 1)}")
FOUR = ("{'bpp': 4}", "{'pixel_order': 'RGBW'}", "{'pixel_order': 'WBGR', 'auto_write': False}")
CASES = [
    ("rgb", "ws281x_strip.py", "default", *(f"WS2811_STRIP_{it}" for it in ORDERS)),
    ("rgbw", "ws281x_strip.py", "SK6812W_STRIP", *(f"SK6812_STRIP_{it}W" for it in ORDERS)),
    ("rgb", "ws281x_low_level.py"),
    ("rgb", "adafruit.py", "neopixel", *THREE),
    ("rgbw", "adafruit.py", "neopixel", *FOUR),
    ("rgb", "adafruit.py", "neopixel_spi", *THREE),
    ("rgbw", "adafruit.py", "neopixel_spi", *FOUR),
    ("clocked", "dotstar.py"),
    ("rgb", "bare_bytes.py", "neopixel_write", "BGR"),
    ("rgbw", "bare_bytes.py", "adafruit_raspberry_pi5_neopixel_write", "GRBW"),
    ("rgb", "pi5neo_strip.py", "RGB"),
    ("rgbw", "pi5neo_strip.py", "GRBW"),
    ("rgb", "rpi5_strip.py"),
    ("clocked", "apa102_strip.py"),
    ("clocked", "blinkt_bar.py", "clear"),
    ("clocked", "blinkt_bar.py", "keep"),
    ("rgb", "animations.py"),
    ("matrix", "unicorn.py"),
    ("matrix", "luma_matrix.py"),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case[:3]))
def test_a_script_cannot_tell_the_difference(stage, make_pi, case):
    target, name, *words = case
    _, pixels, _, channels = STRIPS[target]
    pi = make_pi("pi4", "--instant")
    # The Pi 5's twin needs a PIO, which the stand-in Pi lacks, so its sibling speaks for it.
    real_words = [word.removeprefix("adafruit_raspberry_pi5_") for word in words]
    command = pi.wrap(sys.executable, SAMPLES.with_name("real.py"), SAMPLES / name, *real_words)
    real = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert real.returncode == 0, real.stderr
    wanted = decode(pi.transfers(), pixels, channels)
    assert any(level for frame in wanted for pixel in frame for level in pixel)

    ours = stage.play(SAMPLES / name, *words, target=target)
    assert stage.sent(target, len(wanted)) == wanted
    assert ours.stdout == real.stdout
    assert "lightd" not in ours.stderr
