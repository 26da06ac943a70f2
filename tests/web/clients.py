"""Ways to reach the web port that share no code with the server."""

import contextlib
import ctypes
import http.client
import json
import shutil
import socket
import struct
import subprocess
import tempfile
from typing import NamedTuple

import pytest

from tests.pi import Pi, free_port
from tests.support import section

JSON = {"Content-Type": "application/json"}
TEXT, BINARY, CLOSE, PING, PONG = 1, 2, 8, 9, 10
CLONE_NEWNET = 0x40000000
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.headers["Content-Type"] == "application/json"
        return json.loads(self.body)


class Site:
    """A daemon on the stand-in Pi, with its web port on loopback."""

    def __init__(self, pi, config, port=None, **web):
        self.pi, self.port = pi, port or free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self.web = section("web", bind="127.0.0.1", port=self.port, **web)
        self.config = config + self.web
        self.bus = pi.dir / "bus"  # never this machine's own
        pi.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={self.bus}"
        self.start()

    def start(self):
        self.lights = self.pi.start(self.config, "--state-dir", self.pi.dir / "state")

    def fetch(self, path, body=None, headers=JSON, method=None, source="127.0.0.1"):
        if isinstance(body, dict | list):
            body = json.dumps(body)
        connection = http.client.HTTPConnection("127.0.0.1", self.port, 15, (source, 0))
        with contextlib.closing(connection):
            connection.request(method or ("GET" if body is None else "POST"), path, body, headers)
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), 15)

    def reset(self):
        """Dark, on and at full brightness, with no layers or presets."""
        status, lights = self.lights.status(), self.lights
        for name, target in (status["strips"] | status["segments"]).items():
            lights.set(target=name, on=True, brightness=1)
            for layer in target["layers"]:
                lights.release(layer["name"])
        for name in status["presets"]:
            lights.preset(name, "delete")


@contextlib.contextmanager
def running(config, **web):
    """A site for several tests to share. None of them may have upset the daemon."""
    pi = Pi(tempfile.mkdtemp(prefix="lightd-"))
    try:
        yield Site(pi, config, **web)
        assert pi.stop() == 0
        assert "Traceback" not in pi.log, pi.log
    finally:
        pi.close()
        shutil.rmtree(pi.dir)


@contextlib.contextmanager
def own_network():
    """This thread and its children move to a network that has nothing but loopback."""
    libc = ctypes.CDLL(None)
    with open("/proc/thread-self/ns/net") as home:
        if libc.unshare(CLONE_NEWNET):
            pytest.skip("needs root, to make a network namespace")
        try:
            subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
            yield
        finally:
            assert libc.setns(home.fileno(), CLONE_NEWNET) == 0


def frame(data, opcode=TEXT):
    """As RFC 6455 lays it out. A mask of zeros leaves the data as it is."""
    if len(data) < 126:
        return struct.pack(">BBI", 0x80 | opcode, 0x80 | len(data), 0) + data
    return struct.pack(">BBQI", 0x80 | opcode, 0xFF, len(data), 0) + data


class WebSocket(contextlib.AbstractContextManager):
    def __init__(self, port, path, **headers):
        self.socket = socket.create_connection(("127.0.0.1", port), 15)
        self.file = self.socket.makefile("rb")
        headers = {
            "Host": f"127.0.0.1:{port}",
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Version": 13,
            "Sec-WebSocket-Key": "bGlnaHRkIGxpZ2h0ZCAxNg==",
        } | headers
        lines = "".join(f"{key}: {value}\r\n" for key, value in headers.items())
        self.socket.sendall(f"GET {path} HTTP/1.1\r\n{lines}\r\n".encode())
        self.status = int(self.file.readline().split()[1])
        http.client.parse_headers(self.file)

    def __exit__(self, *_):
        self.file.close()
        self.socket.close()

    def send(self, message, opcode=TEXT):
        data = message if isinstance(message, bytes) else json.dumps(message).encode()
        self.socket.sendall(frame(data, opcode))

    def read(self, wanted=None):
        """The next frame's opcode and data, or the data of the next frame of that opcode."""
        while True:
            first, size = self.file.read(2)
            if size >= 126:
                size = int.from_bytes(self.file.read(2 if size == 126 else 8))
            opcode, data = first & 15, self.file.read(size)
            if wanted in (None, opcode):
                return data if wanted else (opcode, data)

    def until(self, check):
        """The first JSON message for which `check` holds."""
        while not check(message := json.loads(self.read(TEXT))):
            pass
        return message
