"""Notification, the watchdog and socket activation without systemd; the units by its analyzer."""

import json
import os
import re
import signal
import socket
import subprocess
import time
import urllib.request

import pytest

from lightd import Client, LightdError
from tests.pi import LIGHTD, eventually, free_port
from tests.support import ROOT, section, strip


@pytest.fixture
def manager(pi):
    """Stands where systemd would, to hear notifications."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as ear:
        ear.bind(str(pi.dir / "notify"))
        ear.settimeout(30)
        pi.env["NOTIFY_SOCKET"] = ear.getsockname()
        yield ear


@pytest.fixture
def activate(pi):
    """Starts the daemon with a socket that already listens, as descriptor 3."""
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(pi.socket))
        listener.listen()
        shell = ["sh", "-c", 'LISTEN_PID=$$ LISTEN_FDS=1 exec "$@" 3<&0 </dev/null', "-"]
        yield lambda config: pi.spawn(config, prefix=shell, stdin=listener)


def test_ready_comes_after_the_first_frame_and_stopping_at_the_end(pi, manager):
    pi.spawn(strip(pixels=250))
    assert manager.recv(999) == b"READY=1\nSTATUS=desk: 250 pixels on /dev/spidev0.0"
    assert pi.transfers()[0].end_ns < time.monotonic_ns()
    pi.stop()
    assert manager.recv(999) == b"STOPPING=1"


def test_the_watchdog_is_fed_while_idle_and_starves_when_an_output_is_stuck(pi, manager):
    pi.env["WATCHDOG_USEC"] = "200000"
    lights = pi.start(strip(refresh_s=0))
    assert [manager.recv(999) for _ in range(6)][1:] == [b"WATCHDOG=1"] * 5
    os.mkfifo(pi.dir / "fail")  # the stand-in opens this in each transfer, and now blocks there
    lights.fill("red")
    manager.settimeout(1)
    with pytest.raises(TimeoutError):
        for _ in range(100):
            manager.recv(999)
    assert lights.status()["strips"]


def test_clients_may_connect_before_the_start_and_during_a_restart(pi, activate):
    for _ in range(2):
        early = pi.raw()
        early.send(op="status")
        activate(strip() + section("socket", path="/elsewhere"))
        assert "socket.path" in early.read()["warnings"][0]
        assert (pi.stop(signal.SIGTERM), pi.socket.exists()) == (0, True)


def test_a_client_that_starts_a_bad_config_is_told_the_errors(pi, activate):
    lights = Client(pi.socket)
    activate(strip(pixels=0))
    with pytest.raises(LightdError, match="pixels: found 0"):
        lights.status()
    assert pi.process.wait(20) == 78


def test_with_spi_off_a_service_waits_and_says_why_where_a_shell_gets_69(pi, manager, activate):
    pi.options.append("--no-spi")
    pi.env["WATCHDOG_USEC"] = "400000"
    port = free_port()
    activate(strip(startup="red") + section("web", bind="127.0.0.1", port=port))
    assert manager.recv(999).startswith(b"READY=1\nSTATUS=waiting: /dev/spidev0.0 does not exist")
    assert [manager.recv(999) for _ in range(3)] == [b"WATCHDOG=1"] * 3
    refused = pi.run("fill", "blue")
    assert (refused.returncode, "dtparam=spi=on" in refused.stderr) == (69, True)
    headers = {"Content-Type": "application/json"}
    request = urllib.request.Request(f"http://127.0.0.1:{port}/api", b'{"op": "status"}', headers)
    with urllib.request.urlopen(request) as page:
        assert "SPI is switched off" in json.load(page)["strips"]["desk"]["error"]
    assert (pi.stop(), pi.log.count("does not exist")) == (0, 1)

    manager.close()
    activate(None)
    eventually(lambda: pi.log.count("does not exist") == 2)
    node = pi.lay("dev/spidev0.0", "")
    pi.shows([(0, 255, 0, 0)] * 4)
    pi.stop()
    node.unlink()
    del pi.env["NOTIFY_SOCKET"]
    assert pi.run("run").returncode == 69


@pytest.mark.parametrize("startup", ["red", "off"])
def test_a_service_waits_for_a_relays_pin_while_its_other_strips_work(pi, manager, startup):
    porch = strip("porch", device="/dev/spidev1.0", startup="blue")
    lights = pi.start(strip(startup=startup, relay={"pin": 17}) + porch)
    assert b"waiting: cannot drive the relay on GPIO17" in manager.recv(999)
    pi.shows([(0, 0, 255, 0)] * 4, "spidev1.0")
    assert pi.run("fill", "red", "--target", "desk").returncode == 69
    assert pi.transfers() == []
    pi.options.append("--gpiochip")
    pi.run("status")  # which lays the chip
    pi.shows([(0, 255, 0, 0)] * 4)
    assert pi.gpio()[-1][1:] == (17, 1)
    eventually(lambda: lights.status()["strips"]["desk"]["error"] is None)


def test_the_units_verify_and_are_hardened(tmp_path, need):
    units = [tmp_path / name for name in ("lightd.service", "lightd.socket")]
    for unit in units:
        text = (ROOT / "systemd" / unit.name).read_text()
        unit.write_text(text.replace("/opt/lightd/current/bin/lightd", LIGHTD))
    analyze = need("systemd-analyze")
    verified = subprocess.run([analyze, "verify", *units], capture_output=True, text=True)
    assert (verified.returncode, "lightd" in verified.stderr) == (0, False), verified.stderr
    report = subprocess.check_output([analyze, "security", "--offline=yes", units[0]], text=True)
    assert float(re.search(r"exposure level .*: (\d+\.\d)", report)[1]) <= 2.0


def test_the_shell_scripts_pass_shellcheck(need):
    scripts = [
        ROOT / ".ci/run",
        *(ROOT / "debian" / name for name in ("postinst", "postrm")),
        *(p for d in ("debian", "systemd", "docs", "tests") for p in (ROOT / d).rglob("*.sh")),
    ]
    assert subprocess.run([need("shellcheck"), *scripts], cwd=ROOT).returncode == 0
