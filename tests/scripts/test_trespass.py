"""A program that uses a strip's bus itself is told so, as it does it."""

import shutil
import sys
from pathlib import Path

import pytest
import rpi5_ws2812

SPIDEV = "import spidev\nbus = spidev.SpiDev()\nbus.open(%d, 0)\n"
BLINKA = "import board\nbus = board.SPI()\n"
GOING_ON = "\nimport sys; print('going on', file=sys.stderr)"


@pytest.mark.parametrize(
    ("code", "line"),
    [
        (SPIDEV % 0 + "bus.xfer2([0]), bus.writebytes2(b'0')", 4),
        ("import spidev\nclass Screen(spidev.SpiDev): pass\nScreen(0, 1).writebytes([0])", 3),
        (BLINKA + "bus.try_lock(), bus.write(bytes(1))", 3),
        ("open('/dev/spidev0.0', 'wb', 0).write(b'0')", 1),
        ("import pathlib\npathlib.Path('/dev/spidev0.0').write_bytes(b'0')", 2),
    ],
    ids=["spidev", "the bus's other device", "Blinka", "a file", "a path"],
)
def test_the_line_that_writes_is_named_once(stage, tmp_path, code, line):
    script = tmp_path / "screen.py"
    script.write_text(code + GOING_ON)
    warning, after = stage.play(script).stderr.splitlines()
    assert warning.startswith(f"lightd: {script}, line {line}, uses /dev/spidev0.")
    assert 'strip "rgb"' in warning and "`pin`" in warning
    assert after == "going on"


def test_a_copy_of_the_real_library_in_a_subfolder_of_a_child_process(stage, tmp_path):
    shutil.copytree(Path(rpi5_ws2812.__file__).parent, tmp_path / "vendor/leds")
    script = tmp_path / "server.py"
    script.write_text("from vendor.leds.ws2812 import *\nWS2812SpiDriver(3, 0, 8).clear()")
    done = stage.play("-c", f"{sys.executable} {script}; true", python="sh")
    (warning,) = done.stderr.splitlines()
    assert "vendor/leds/ws2812.py, line" in warning and 'strip "rgbw"' in warning


def test_c_code_is_noticed_by_what_it_holds_open(stage):
    done = stage.play("-c", "import ctypes; ctypes.CDLL(None).open(b'/dev/spidev0.0', 2)")
    assert done.stderr.startswith("lightd: the program uses /dev/spidev0.0 itself")


@pytest.mark.parametrize(
    "code",
    [SPIDEV % 1 + "bus.xfer2([0])", SPIDEV % 0, BLINKA, "open('/dev/null', 'w').write('0')"],
    ids=["another bus", "never used", "only for a stand-in", "another device"],
)
def test_what_does_no_harm_is_left_in_peace(stage, code):
    assert stage.play("-c", code).stderr == ""


def test_transfers_still_reach_the_bus_even_at_shutdown(stage):
    code = "class Last:\n def __del__(self, bus=bus): bus.xfer3([7])\nspidev.last = Last()"
    assert stage.play("-c", SPIDEV % 1 + code).stderr == ""
    assert [it.data for it in stage.transfers("spidev1.0")] == [b"\7"]


def test_the_users_sitecustomize_still_runs(stage, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("MINE = 1; print('first')")
    monkeypatch.setitem(stage.env, "PYTHONPATH", str(tmp_path))
    done = stage.play("-c", "import sitecustomize; print(sitecustomize.MINE)")
    assert done.stdout.endswith("first\n1\n")
