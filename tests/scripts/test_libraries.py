"""The same script, on its real library and through lightd: the same frames, and the same prints."""

import subprocess
import sys

import pytest

from tests.pi import eventually
from tests.scripts.stage import SAMPLES, STRIPS, Stage, decode
from tests.support import strip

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
    *(("rgb", "subclass.py", it) for it in ("rpi_ws281x", "neopixel", "neopixel_spi")),
    *(("rgb", "subclass.py", it) for it in ("pi5neo", "rpi5_ws2812")),
    *(("clocked", "subclass.py", it) for it in ("adafruit_dotstar", "apa102_pi")),
    ("rgb", "copies.py"),
    ("matrix", "unicorn.py"),
    ("matrix", "luma_matrix.py"),
]


def on_its_library(pi, name, *words):
    command = pi.wrap(sys.executable, SAMPLES.with_name("real.py"), SAMPLES / name, *words)
    real = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert real.returncode == 0, real.stderr
    return real


@pytest.mark.parametrize("case", CASES, ids=lambda case: " ".join(case[:3]))
def test_a_script_cannot_tell_the_difference(stage, make_pi, case):
    target, name, *words = case
    _, pixels, _, channels = STRIPS[target]
    pi = make_pi("pi4", "--instant")
    # The Pi 5's twin needs a PIO, which the stand-in Pi lacks, so its sibling speaks for it.
    real_words = [word.removeprefix("adafruit_raspberry_pi5_") for word in words]
    real = on_its_library(pi, name, *real_words)
    wanted = decode(pi.transfers(), pixels, channels)
    assert any(level for frame in wanted for pixel in frame for level in pixel)

    ours = stage.play(SAMPLES / name, *words, target=target)
    assert stage.sent(target, len(wanted)) == wanted
    assert ours.stdout == real.stdout
    assert "lightd" not in ours.stderr


def test_on_a_pi_5_the_strip_stays_on_the_scripts_pin(make_pi, tmp_path):
    words = "ws281x_strip.py", "WS2811_STRIP_RGB", "WS2811_STRIP_BRG"
    on_its_library(real := make_pi("pi4", "--instant"), *words)
    wanted = decode(real.transfers(), 8, 3)
    pi = Stage(tmp_path / "pi5", "pi5")
    pi.lay("boot/firmware/config.txt", "dtoverlay=ws2812-pio,gpio=18,num_leds=8,brightness=0\n")
    try:
        pi.start(strip("spi") + strip("hat", chip="ws2812b", pixels=8, pin=18, refresh_s=0))
        eventually(lambda: pi.transfers("gpio18"))
        assert pi.play(SAMPLES / words[0], *words[1:]).stderr == ""
        eventually(lambda: decode(pi.transfers("gpio18"), 8, 3) == wanted)
    finally:
        pi.close()


def test_no_public_name_is_missing(stage, make_pi):
    real = on_its_library(make_pi("pi4", "--instant"), "names.py").stdout.split()
    ours = stage.play(SAMPLES / "names.py", "all").stdout.split()
    assert {"blinkt.set_all", "Pi5Neo().raw_data", "NeoPixel().pin"} <= set(real)
    assert sorted(set(real) - set(ours)) == []


def test_a_folder_named_board_is_still_the_scripts(stage, tmp_path):
    (tmp_path / "board").mkdir()
    (tmp_path / "board/squares.py").write_text("COUNT = 64")
    script = tmp_path / "chess.py"
    script.write_text("from board import squares\nimport board.squares\nprint(squares.COUNT)")
    alone = subprocess.check_output([sys.executable, "-S", script], text=True)
    assert stage.play("-S", script).stdout == alone == "64\n"


def test_the_pin_of_a_neopixel_is_a_digitalinout_that_leaves_the_hardware_alone(stage):
    code = """
import copy, board, digitalio, neopixel, neopixel_write
pixels = copy.deepcopy(neopixel.NeoPixel(board.D18, 8))
pin = pixels.pin
print(isinstance(pin, digitalio.DigitalInOut), pin.direction is digitalio.Direction.OUTPUT)
pin.value, pin.direction = True, digitalio.Direction.INPUT
neopixel_write.neopixel_write(copy.deepcopy(pixels).pin, bytes([1, 2, 3] * 8))
pin.deinit()
"""
    done = stage.play("-c", code)
    assert (done.stdout, done.stderr) == ("True True\n", "")
    assert stage.sent("rgb") == [[(1, 2, 3)] * 8]
