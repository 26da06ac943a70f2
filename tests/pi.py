"""The installed `lightd`, run as a real process on the stand-in Pi."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from lightd import Client, LightdError
from tests import packets
from tests.rig import setpin, wirecheck
from tests.support import ROOT

LIGHTD = str(Path(sys.executable).with_name("lightd"))
FAKEPI = [sys.executable, str(ROOT / "tests/rig/fakepi.py")]


def eventually(check, seconds=15):
    """The first true result of `check`."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.01)
    return result


def free_port():
    """A loopback port that is free for both TCP and UDP."""
    while True:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind(("127.0.0.1", 0))
            try:
                udp.bind(tcp.getsockname())
            except OSError:
                continue
            return tcp.getsockname()[1]


class Raw:
    """A connection that shares no code with lightd's client."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(15)
        self.file = self.socket.makefile("rb")

    def send(self, payload=None, **fields):
        self.socket.sendall(packets.request(payload, **fields))

    def read(self):
        line = self.file.readline()
        return json.loads(line) if line else None

    def ask(self, payload=None, **fields):
        self.send(payload, **fields)
        return self.read()

    def close(self):
        self.file.close()
        self.socket.close()


class Resources(NamedTuple):
    resident_mb: float
    threads: int
    descriptors: int


class Pi:
    def __init__(self, directory, board="pi5", *options):
        self.dir = Path(directory)
        self.dir.mkdir(exist_ok=True)
        self.root, self.config, self.socket = (self.dir / n for n in ("root", "c.toml", "s"))
        self.options = ["--board", board, *map(str, options)]
        self.env = os.environ | {"LIGHTD_SOCKET": str(self.socket)}
        self.process = None
        self._opened = []

    def wrap(self, *command):
        return [*FAKEPI, "--dir", str(self.dir), *self.options, "--", *map(str, command)]

    def lay(self, path, content):
        file = self.root / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    def run(self, *words, config=None, input=None, prefix=()):
        """A command that ends by itself."""
        if config is not None:
            self.config.write_text(config)
        if words[0] in ("run", "check", "doctor", "blank"):
            words = (*words, "-c", self.config)
        command = self.wrap(*prefix, LIGHTD, *words)
        stdin = input.encode() if isinstance(input, str) else input or b""
        done = subprocess.run(command, env=self.env, input=stdin, capture_output=True, timeout=60)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def spawn(self, config=None, *words, prefix=(), program=(LIGHTD,), **popen):
        if config is not None:
            self.config.write_text(config)
        command = [*prefix, *self.wrap(*program, "run", "-c", self.config, *words)]
        with (self.dir / "log").open("a") as log:
            self.process = subprocess.Popen(command, env=self.env, stderr=log, **popen)

    def start(self, config=None, *words, seconds=40, **options):
        """The daemon. Returns a client, once it answers."""
        self.spawn(config, *words, **options)
        return eventually(self._answering, seconds)

    def _answering(self):
        assert self.process.poll() is None, self.log
        try:
            client = Client(self.socket, timeout=30)
        except LightdError:
            return None
        self._opened.append(client)
        client.status()
        return client

    def raw(self):
        self._opened.append(raw := Raw(self.socket))
        return raw

    def reload(self, config):
        self.config.write_text(config)
        with Client(self.socket) as client:
            client.reload()

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(20)

    def close(self):
        if self.process and self.process.poll() is None:
            self.stop(signal.SIGKILL)
        for opened in self._opened:
            try:  # noqa: SIM105
                opened.close()
            except LightdError:
                pass

    def cpu_s(self):
        """Of all the daemon's threads. The number is the one that clock_getcpuclockid gives."""
        return time.clock_gettime(~self.process.pid << 3 | 2)

    def resources(self):
        home = Path(f"/proc/{self.process.pid}")
        pages = int((home / "statm").read_text().split()[1])
        counts = (len(os.listdir(home / name)) for name in ("task", "fd"))
        return Resources(pages * os.sysconf("SC_PAGESIZE") / 1e6, *counts)

    @property
    def log(self):
        return (self.dir / "log").read_text()

    def transfers(self, device="spidev0.0"):
        return wirecheck.read_log(self.dir / "wire.log", device)

    def frames(self, pixels, channels=4, device="spidev0.0", last=0):
        """Frames in wire order, each checked against the datasheet. `channels=0`: clocked."""
        transfers = self.transfers(device)
        if channels:
            frames = [wirecheck.decode_one_wire(t, pixels, channels) for t in transfers[-last:]]
        else:
            joined = wirecheck.join_clocked(transfers)[-last:]
            frames = [wirecheck.decode_clocked(transfer, pixels) for transfer in joined]
        assert not {fault for frame in frames for fault in frame.faults}
        return [frame.pixels for frame in frames]

    def shows(self, pixels, device="spidev0.0"):
        """Wait until the last frame of a one-wire strip is this, in wire order."""

        def latest():
            transfers = self.transfers(device)[-1:]
            frames = [wirecheck.decode_one_wire(t, len(pixels), len(pixels[0])) for t in transfers]
            return frames and not frames[0].faults and frames[0].pixels == pixels

        return eventually(latest)

    def gpio(self):
        log = self.dir / "gpio.log"
        lines = log.read_text().splitlines() if log.exists() else []
        return [tuple(map(int, line.split())) for line in lines]

    def setpin(self, pin, level):
        """Drive an input of a Pi made with `--gpiochip`, as a button or a sensor would."""
        setpin.set_pin(self.dir, pin, level)

    def set_clock(self, percent):
        """Move the core clock, as load or heat would."""
        (self.dir / "next").write_text(str(percent))
        (self.dir / "next").replace(self.dir / "clock")
