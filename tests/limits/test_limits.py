"""Input far past each stated limit, given to processes with a cap on memory and CPU time."""

import contextlib
import json
import re
import shutil
import socket
import sys
import tempfile
from pathlib import Path

import pytest

from tests import packets
from tests.compat.released import output_of
from tests.end_to_end.test_home_assistant import Mosquitto
from tests.pi import Pi, eventually, free_port
from tests.support import ROOT, section, segment, strip
from tests.web.clients import JSON

CAPS = ("prlimit", "--as=1000000000", "--cpu=12")  # of address space, most of it never touched
MOST_CPU_S, MOST_GROWTH_MB = 0.5, 30  # for one refusal
HOST = "127.0.0.20"  # WLED's DDP has a fixed port, which other tests use on 127.0.0.1
HUGE = 10**12

FULL = strip(pixels=20_000) + segment("all", 0, 20_000)
CONFIGS = {  # each with a word of its refusal
    "pixels": (strip(pixels=HUGE), "20000"),
    "skip": (strip(skip=HUGE), "skip"),
    "reset": (strip(reset_us=HUGE), "reset_us"),
    "segment": (strip() + segment("a", 0, HUGE), "20000"),
    "tiles": (strip() + segment("a", 0, 4, width=2, tiles=[HUGE, HUGE]), "tiles"),
    "name": (strip("a" * 500_000), "64"),
    "file": (strip() + "#" * 3_000_000, "1 MiB"),
    "nesting": (strip() + "balance = " + "[" * 100_000, "nested"),
    "errors": (strip() + "".join(f"key{n} = 1\n" for n in range(60_000)), "more"),
    "chips": ("".join(strip(f"s{n}", chip=f"ws281{n}x") for n in range(4000)), "more"),
    "group": (FULL + section("groups.a", targets=["all"] * 50_000), "targets"),
    "groups": (
        FULL + "".join(section(f"groups.g{n}", targets=["all"]) for n in range(2000)),
        "1000000",
    ),
    "map": (strip() + segment("a", 0, 4, map="../long.json"), "40000"),
    "map's file": (strip() + segment("a", 0, 4, map="../sparse.json"), "1 MiB"),
}
REQUESTS = {
    "line": (b"{" * 200_000, "limit"),
    "nesting": (b"[" * 60_000 + b"\n", "bad_request"),
    "digits": (b'{"op": "set", "brightness": ' + b"9" * 60_000 + b"}\n", "bad_request"),
    "payload": (packets.request(bytes(16_000_000), op="frame"), "limit"),
    "promised payload": (packets.request(op="frame", bytes=HUGE), "limit"),
    "frame": (packets.request(bytes(255_000), op="frame"), "bad_frame"),
    "offset": (packets.request(b"abc", op="frame", offset=2**31), "bad_frame"),
    "count": (packets.request(op="fill", color="red", count=2**31), "bad_frame"),
    "color": (packets.request(op="fill", color="hsl(" + "1 " * 30_000), "bad_request"),
    "target": (packets.request(op="set", on=True, target="desk" * 15_000), "unknown_target"),
    "fade": (packets.request(op="set", on=True, fade_s=86_401), "bad_request"),
    "speed": (packets.request(op="effect", name="fire", speed=101), "bad_request"),
    "effect": (packets.request(op="effect", name="fire" * 15_000), "bad_request"),
    "preset's name": (packets.request(op="preset", action="save", name="a" * 65), "bad_request"),
}


def sparse(path):
    with path.open("wb") as file:
        file.truncate(4_000_000_000)


def test_configs_past_a_limit_are_refused(pi, need, tmp_path):
    (folder := tmp_path / "configs").mkdir()
    for name, (text, _) in CONFIGS.items():
        (folder / name).write_text(text)
    (tmp_path / "long.json").write_text(json.dumps({"map": [0] * 300_000}))
    sparse(tmp_path / "sparse.json")
    reader = ROOT / "tests/compat/read_configs.py"
    need("prlimit")
    reports = json.loads(output_of(*CAPS, *pi.wrap(sys.executable, reader, folder)))
    for name, (_, word) in CONFIGS.items():
        said = "".join(reports[name]["errors"])
        assert word in said.replace(",", "") and len(said) < 100_000, (name, said[:500])


@pytest.fixture(scope="module")
def daemon():
    """With every input, and saved files that are too large to read."""
    pi = Pi(tempfile.mkdtemp(prefix="lightd-"))
    pi.broker = Mosquitto(shutil.which("mosquitto") or "/usr/sbin/mosquitto", pi.dir)
    pi.web, pi.ddp = (HOST, free_port()), (HOST, free_port())
    pi.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={pi.dir}/bus"  # announce to nobody
    config = strip() + section("inputs.ddp", bind=HOST, port=pi.ddp[1]) + pi.broker.section()
    config += section("web", bind=HOST, port=pi.web[1], wled=True, wled_udp_port=free_port())
    sparse(pi.dir / "state.json")
    sparse(pi.dir / "presets.json")
    try:
        pi.broker.start()
        pi.lights = pi.start(config, "--state-dir", pi.dir, prefix=CAPS)
        yield pi
    finally:
        pi.close()
        pi.broker.stop()
        shutil.rmtree(pi.dir)


@pytest.fixture
def capped(daemon):
    """Whatever the test sends costs little, and leaves the strip working."""
    cpu_s, resident_mb = daemon.cpu_s(), daemon.resources().resident_mb
    yield daemon
    assert daemon.cpu_s() - cpu_s < MOST_CPU_S
    assert daemon.resources().resident_mb - resident_mb < MOST_GROWTH_MB
    assert daemon.lights.frame(["red"], layer="probe", priority=255, wait=True)


def test_saved_files_past_their_limit_are_set_aside(capped):
    assert sum("64 MiB" in it for it in capped.lights.status()["warnings"]) == 2


@pytest.mark.parametrize("name", REQUESTS)
def test_requests_past_a_limit_are_refused(capped, name):
    (data, code), raw = REQUESTS[name], capped.raw()
    with contextlib.suppress(ConnectionError):  # it need not hear all of it
        raw.socket.sendall(data)
    reply = raw.read()
    assert reply["error"] == code and len(reply["message"]) < 1000


def test_presets_stop_at_a_hundred_and_layers_at_sixty_four(capped):
    raw = capped.raw()
    for most, key, fields in (
        (100, "name", {"op": "preset", "action": "save"}),
        (64, "layer", {"op": "fill", "color": "red", "release_on_close": True}),
    ):
        names = ["probe", *map(str, range(1, 200))]
        errors = [raw.ask(**fields, **{key: name}).get("error") for name in names]
        assert errors == [None] * most + ["limit"] * (200 - most)


def post(address, path, body, **headers):
    """The status, or None for a closed connection."""
    headers = JSON | {"Host": HOST, "Content-Length": len(body)} | headers
    head = "".join(f"{key}: {value}\r\n" for key, value in headers.items())
    with socket.create_connection(address, 15) as peer, contextlib.suppress(ConnectionError):
        peer.sendall(f"POST {path} HTTP/1.1\r\n{head}\r\n{body}".encode())
        return int(peer.recv(12)[9:] or 0) or None


def test_web_requests_past_a_limit_are_refused(capped):
    assert post(capped.web, "/api", "", **{"Content-Length": HUGE}) == 413
    assert post(capped.web, "/api", "{}", Padding="a" * 1_000_000) is None
    assert post(capped.web, "/api", "[" * 60_000) == 400
    ranges = {"seg": {"i": [0, HUGE, "FF0000"] * 2000}}
    assert post(capped.web, "/json/state", json.dumps(ranges)) == 200  # WLED cuts it to fit


def test_a_packet_far_past_the_strip_is_refused(capped):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(packets.ddp(bytes(60_000), offset=2**32 - 1), capped.ddp)
    assert eventually(lambda: capped.lights.status()["inputs"]["ddp"]["packets"])
    assert capped.lights.status()["inputs"]["ddp"]["frames"] == 0


def peak_memory_mb(pi):
    status = Path(f"/proc/{pi.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000


def test_an_mqtt_command_past_its_limit_is_refused_unread(capped):
    def mqtt():
        return capped.lights.status()["inputs"]["mqtt"]

    home, seen = capped.broker.join()
    eventually(lambda: seen.get("pi/status") == b"online")
    peak_mb = peak_memory_mb(capped)
    # By hand, since paho copies what is left of a message after each write.
    body = b"\0\x0bpi/desk/set" + b'{"state": "OFF"}'.ljust(100_000_000)
    length = bytes(len(body) >> shift & 127 | 128 * (shift < 21) for shift in (0, 7, 14, 21))
    with socket.create_connection(("127.0.0.1", capped.broker.port)) as sender:
        sender.sendall(b"\x10\x0d\0\4MQTT\4\2\0\0\0\1x")
        assert sender.recv(4) == b"\x20\2\0\0"
        sender.sendall(b"\x30" + length + body)
    assert eventually(lambda: mqtt()["rejects"], 60) and mqtt()["commands"] == 0
    assert peak_memory_mb(capped) - peak_mb < 5
    home.publish("pi/desk/set", '{"state": "ON"}')
    assert eventually(lambda: mqtt()["commands"])
