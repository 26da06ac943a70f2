import errno
import signal
import socket
import sys
import time

import pytest

from lightd import LightdError
from tests import packets
from tests.pi import eventually, free_port
from tests.rig import wirecheck
from tests.support import section, strip

CONFIG = strip(pixels=1, refresh_s=0)
BLUE = [(0, 0, 255, 0)]


@pytest.mark.parametrize("code", [errno.EIO, errno.ETIMEDOUT])
def test_a_failing_bus_is_reported_once_and_recovers_with_the_newest_frame(pi, code):
    lights = pi.start(CONFIG)
    (pi.dir / "fail").write_text(str(code))
    for color in ("red", "lime", "blue"):
        with pytest.raises(LightdError) as failure:
            lights.frame([color], wait=True)
        assert failure.value.code == "device"
    assert "/dev/spidev0.0" in lights.status()["strips"]["desk"]["error"]
    (pi.dir / "fail").unlink()
    pi.shows(BLUE)
    eventually(lambda: "recovered" in pi.log)
    assert lights.status()["strips"]["desk"]["error"] is None
    assert (pi.log.count("keeps trying"), pi.log.count("recovered")) == (1, 1)


def test_when_a_device_goes_away_only_its_strip_degrades(pi):
    lights = pi.start(CONFIG + strip("b", device="/dev/spidev1.0"))
    (pi.root / "dev/spidev0.0").unlink()
    lights.fill("blue")
    eventually(lambda: "does not exist" in (lights.status()["strips"]["desk"]["error"] or ""))
    assert lights.frame(["red"], target="b", wait=True)
    pi.lay("/dev/spidev0.0", "")
    pi.shows(BLUE)
    assert pi.run("blank", config=CONFIG).returncode == 69  # the lock is held again


def broken(module, name, body):
    program = (
        f"import sys, {module}, lightd.cli.main; real = {module}.{name}; "
        f"{module}.{name} = lambda *args: {body}; sys.exit(lightd.cli.main.main())"
    )
    return sys.executable, "-c", program


@pytest.mark.parametrize(
    "program",
    [
        broken("lightd.color.mixers", "FourthDie.from_rgbw", "1 / 0"),
        # On the writer's thread, and only for a frame with a white die lit.
        broken(
            "lightd.outputs.spi", "SpiOutput.write", "1 / 0 if args[1][53] > 136 else real(*args)"
        ),
    ],
)
def test_a_bug_in_the_frames_way_ends_the_process_and_leaves_black(pi, program):
    port = free_port()
    text = CONFIG + section("inputs.ddp", bind="127.0.0.1", port=port)
    pi.start(text, program=program).frame(["blue"], wait=True)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(packets.ddp(b"abc\xff", kind=0x1B), ("127.0.0.1", port))
    assert pi.process.wait(20) == 1
    assert "ZeroDivisionError" in pi.log
    assert pi.frames(1)[-1] == [(0, 0, 0, 0)]


# The stand-in Pi's `fail` holds up every bus, so this holds up one, for as long as a file exists.
HANGS = broken(
    "lightd.devices.spi",
    "SpiBus.send",
    "[__import__('time').sleep(0.01) for _ in iter(lambda: args[0].path[-3] == '1' and "
    "__import__('os').path.exists(sys.argv[-1] + '.hang'), False)] * 0 or real(*args)",
)
PAIR = CONFIG + strip("b", pixels=1, device="/dev/spidev1.0", refresh_s=0)
PAIR += section("groups.both", targets=["desk", "b"])


def test_a_bus_that_hangs_stops_only_its_own_strip_and_says_so(pi):
    lights, hang = pi.start(PAIR, program=HANGS), pi.dir / "c.toml.hang"
    lights.effect("rainbow", target="both")
    hang.touch()
    eventually(lambda: "hangs" in (lights.status()["strips"]["b"]["error"] or ""))
    before = len(pi.transfers())
    eventually(lambda: len(pi.transfers()) > before + 5)
    off = pi.run("off")
    assert (off.returncode, 'strip "b"' in off.stderr) == (69, True)
    pi.shows([(0, 0, 0, 0)])
    pi.run("on")
    lights.fill("blue", target="both")
    pi.shows(BLUE)
    assert lights.status()["strips"]["desk"]["error"] is None
    hang.unlink()
    pi.shows(BLUE, "spidev1.0")
    eventually(lambda: lights.status()["strips"]["b"]["error"] is None)


def test_whoever_waits_for_a_hung_bus_is_answered_and_a_reload_and_a_stop_go_through(pi):
    lights = pi.start(PAIR, program=HANGS)
    (pi.dir / "c.toml.hang").touch()
    with pytest.raises(LightdError, match="hangs"):
        lights.frame(["blue"] * 2, target="both", wait=True)
    pi.reload(PAIR.replace("refresh_s = 0", "refresh_s = 5"))
    pi.shows(BLUE)
    assert pi.stop() == 0
    assert pi.frames(1)[-1] == [(0, 0, 0, 0)]


def test_a_hang_outlasts_reloads_and_its_frames_never_reach_the_next_strip(pi):
    def config(pixels):
        return strip() + strip("b", pixels=pixels, device="/dev/spidev1.0", order="RGBW")

    lights, hang = pi.start(config(200), program=HANGS), pi.dir / "c.toml.hang"
    lights.effect("rainbow", target="b")
    threads = pi.resources().threads
    hang.touch()
    eventually(lambda: "hangs" in (lights.status()["strips"]["b"]["error"] or ""))
    for pixels in (201, 202):
        pi.reload(config(pixels))
        assert "hangs" in lights.status()["strips"]["b"]["error"]
    assert pi.resources().threads == threads
    lights.fill("blue", target="b")
    hang.unlink()
    eventually(lambda: lights.status()["strips"]["b"]["error"] is None)
    frame = wirecheck.decode_one_wire(pi.transfers("spidev1.0")[-1], 202, 4)
    assert (frame.pixels, pi.stop()) == ([(0, 0, 255, 0)] * 202, 0)


def test_a_pause_of_the_whole_process_is_no_hung_bus(pi):
    lights = pi.start(strip(pixels=240))  # whose wire is never idle
    lights.effect("rainbow")
    eventually(lambda: len(pi.transfers()) > 5)
    pi.process.send_signal(signal.SIGSTOP)
    time.sleep(2)
    pi.process.send_signal(signal.SIGCONT)
    assert lights.fill("blue", wait=True)
    assert "hangs" not in pi.log
