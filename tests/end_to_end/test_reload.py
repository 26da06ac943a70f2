import signal
import sys

import pytest

from lightd import LightdError
from tests.pi import eventually
from tests.support import segment, strip

RED, BLACK = (0, 255, 0, 0), (0, 0, 0, 0)  # in wire order


def test_a_bad_file_or_a_missing_device_changes_nothing(pi):
    lights = pi.start(strip())
    lights.fill("red")
    new_buses = strip("b", device="/dev/spidev1.0") + strip("c", device="/dev/spidev4.0")
    for text, status, words in (
        (strip(pixels=0, gama=2), 78, 'did you mean "gamma"'),
        (strip(pixels=2) + new_buses, 69, "/dev/spidev4.0 does not exist"),
    ):
        done = pi.run("reload", config=text)
        assert (done.returncode, words in done.stderr) == (status, True)
        assert "newer than the config in use" in "".join(lights.status()["warnings"])
        assert lights.frame(b"", wait=True)
        assert pi.frames(4)[-1] == [RED] * 4
    assert not pi.transfers("spidev1.0")
    pi.reload(strip() + strip("b", device="/dev/spidev1.0"))
    assert lights.status()["warnings"] == []


def test_sighup_retunes_with_no_blink_and_connections_survive(pi):
    lights, visitor = pi.start(strip()), pi.raw()
    visitor.ask(op="frame", pixels=["#800000"] * 4, layer="x", release_on_close=True, wait=True)
    pi.config.write_text(strip(gamma=1, encoding=3) + segment("a", 0, 1))
    pi.process.send_signal(signal.SIGHUP)
    pi.shows([(0, 128, 0, 0)] * 4)
    assert {frame[0][1] for frame in pi.frames(4)[1:]} == {56, 128}
    assert "a" in visitor.ask(op="status")["segments"]
    visitor.close()
    eventually(lambda: not lights.status()["strips"]["desk"]["layers"])


def test_a_removed_shortened_or_moved_strip_is_blanked(pi):
    lights = pi.start(strip(reverse=True) + strip("b", device="/dev/spidev1.0", shutdown="keep"))
    lights.fill("red")
    pi.shows([RED] * 4, "spidev1.0")
    pi.shows([RED] * 4)
    pi.reload(strip(pixels=3, device="/dev/spidev0.1"))
    assert pi.frames(4)[-1] == [RED] * 3 + [BLACK]
    assert pi.frames(4, device="spidev1.0")[-1] == [BLACK] * 4
    pi.shows([RED] * 3, "spidev0.1")
    pi.reload(strip(pixels=5, device="/dev/spidev1.0"))
    assert pi.frames(3, device="spidev0.1")[-1] == [BLACK] * 3
    pi.shows([RED] * 5, "spidev1.0")


def test_a_repeated_frame_header_is_checked_again_after_a_reload(pi):
    pi.start(strip(pixels=4, gamma=1, order="RGBW"))
    raw, header = pi.raw(), {"op": "frame", "format": "rgbw", "wait": True}
    for level in (1, 2):
        assert raw.ask(bytes([level]) * 16, **header) == {"ok": True, "shown": True}
        assert pi.frames(4, last=1) == [[(level,) * 4] * 4]
    pi.reload(strip(pixels=2))
    assert raw.ask(bytes(16), **header)["error"] == "bad_frame"
    pi.reload(strip("renamed", pixels=4))
    assert raw.ask(b"\xff" * 16, **header)["shown"]
    pi.shows([(255,) * 4] * 4)


def test_sighup_while_the_daemon_is_still_importing_is_a_reload(pi):
    program = (
        "import os, sys, lightd.cli.main; "
        "sys.addaudithook(lambda event, it: event == 'import' and it[0] == 'numpy' "
        "and os.kill(os.getpid(), 1)); "
        "sys.exit(lightd.cli.main.main())"
    )
    pi.start(strip(), program=(sys.executable, "-c", program))
    eventually(lambda: "reloaded" in pi.log)


def test_status_names_a_failed_reload_until_one_succeeds(pi):
    lights = pi.start(strip())
    with pytest.raises(LightdError):
        pi.reload(strip(pixels=0))
    status = lights.status()
    assert "pixels: found 0" in status["reload_error"]
    assert any("the last reload failed" in text for text in status["warnings"])
    pi.reload(strip())
    assert (lights.status()["reload_error"], lights.status()["warnings"]) == (None, [])
