import errno
import socket
import sys

import pytest

from lightd import LightdError
from tests import packets
from tests.pi import eventually, free_port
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


@pytest.mark.parametrize(
    "broken",
    ["lightd.color.mixers:FourthDie.from_rgbw", "lightd.inputs.network.feed:Feed.write"],
)
def test_a_bug_in_an_output_or_an_input_ends_the_process_and_leaves_black(pi, broken):
    module, _, name = broken.partition(":")
    program = (
        f"import sys, {module}, lightd.cli.main; {module}.{name} = lambda *_, **__: 1 / 0; "
        "sys.exit(lightd.cli.main.main())"
    )
    port = free_port()
    text = CONFIG + section("inputs.ddp", bind="127.0.0.1", port=port)
    pi.start(text, program=(sys.executable, "-c", program)).frame(["blue"], wait=True)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(packets.ddp(b"abcd", kind=0x1B), ("127.0.0.1", port))
    assert pi.process.wait(20) == 1
    assert "ZeroDivisionError" in pi.log
    assert pi.frames(1)[-1] == [(0, 0, 0, 0)]
