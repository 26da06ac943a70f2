"""Bugs are planted in a real daemon. Each fails its own part, and the strips go on."""

import resource
import signal
import socket
import sys

import pytest

from tests import packets
from tests.pi import eventually, free_port
from tests.support import section, strip

STRIP = strip(pixels=1, order="RGBW", gamma=1)
PLANT = """
import os, sys, lightd.cli.main, {module} as module
owner, name = module{owner}, "{name}"
sound = getattr(owner, name)
def broken(*args, **keys):
    return 1 / 0 if os.path.exists({switch!r}) else sound(*args, **keys)
setattr(owner, name, broken)
sys.exit(lightd.cli.main.main())
"""


def start_with_bug(pi, place, text, *words, at_once=False):
    """The bug strikes for as long as the file `pi.bug` exists."""
    module, _, path = place.partition(":")
    owner, _, name = f".{path}".rpartition(".")
    pi.bug = pi.dir / "bug"
    if at_once:
        pi.bug.touch()
    program = PLANT.format(module=f"lightd.{module}", owner=owner, name=name, switch=str(pi.bug))
    return pi.start(text, *words, program=(sys.executable, "-c", program))


def bugs_in(lights):
    return [text for text in lights.status()["warnings"] if "ZeroDivisionError" in text]


def send_ddp(port, data):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(packets.ddp(data, kind=0x1B), ("127.0.0.1", port))


def test_a_bug_in_a_request_fails_that_request(pi):
    lights, raw = start_with_bug(pi, "scene.scene:Scene.find", STRIP), pi.raw()
    pi.bug.touch()
    for request in (
        {"op": "fill", "color": "red", "wait": True},
        {"op": "frame", "pixels": ["red"]},
        {"op": "watch"},
    ):
        reply = raw.ask(**request, target="desk", id=7)
        assert (reply["error"], reply["id"]) == ("internal", 7)
    pi.bug.unlink()
    assert raw.ask(op="fill", color=[0, 0, 9, 0], wait=True)["shown"]
    assert len(bugs_in(lights)) == pi.log.count("Traceback") == 1
    lights.reload()
    assert not bugs_in(lights)


@pytest.mark.parametrize(
    "place", ["inputs.local.framing:RequestReader._read_line", "inputs.local.watch:Watch._look"]
)
def test_a_bug_in_a_connection_ends_that_connection(pi, place):
    lights, raw = start_with_bug(pi, place, STRIP), pi.raw()
    pi.bug.touch()
    raw.send(op="watch")
    assert list(iter(raw.read, None))[-1]["error"] == "internal"
    pi.bug.unlink()
    assert bugs_in(lights) and lights.frame(["red"], wait=True)


@pytest.mark.parametrize(
    ("place", "stops"),
    [
        ("inputs.network.ddp:DdpReceiver.receive", False),  # one packet
        ("inputs.door:Door.admits", True),  # its reader
        ("inputs.network.outlet:Outlet.flush", True),  # its timer
        ("inputs.network.listener:NetworkInput.__init__", True),
    ],
)
def test_a_bug_in_an_input_shows_in_status_and_the_input_comes_back(pi, place, stops):
    port = free_port()
    text = STRIP + section("inputs.ddp", bind="127.0.0.1", port=port, delay_s=0.01, timeout_s=0)
    lights = start_with_bug(pi, place, text, at_once=True)
    send_ddp(port, bytes(4))
    assert "a bug in ddp" in eventually(lambda: bugs_in(lights))[0]
    key = "error" if stops else "last_reject"
    eventually(lambda: "ZeroDivisionError" in (lights.status()["inputs"]["ddp"][key] or ""))
    assert lights.frame(["red"], layer="probe", priority=255, wait=True)
    pi.bug.unlink()

    def shows_a_packet():
        send_ddp(port, bytes(4))
        status = lights.status()["inputs"]["ddp"]
        return status["error"] is None and status["frames"]

    eventually(shows_a_packet)


@pytest.mark.parametrize(
    ("place", "kind"),
    [
        ("inputs.mqtt.broker:Broker._run", "mqtt"),  # its thread
        ("inputs.web.server:WebInput.status", "web"),
        ("inputs.web.server:WebInput._listen", "web"),
    ],
)
def test_a_bug_in_one_optional_part_leaves_the_others(pi, place, kind):
    text = STRIP + section("mqtt", host="127.0.0.1", port=free_port())
    text += section("web", bind="127.0.0.1", port=free_port())
    lights = start_with_bug(pi, place, text, at_once=True)

    def failed():
        inputs = lights.status()["inputs"]
        return [name for name in inputs if "ZeroDivisionError" in (inputs[name]["error"] or "")]

    assert eventually(failed) == [kind]
    assert lights.frame(["red"], wait=True)
    assert pi.stop() == 0


def test_a_bug_in_a_reload_by_signal_leaves_the_old_config_running(pi):
    lights = start_with_bug(pi, "config.source:parse", STRIP)
    pi.bug.touch()
    pi.process.send_signal(signal.SIGHUP)
    assert eventually(lambda: bugs_in(lights)) and lights.frame(["red"], wait=True)


def test_a_bug_in_saving_leaves_the_strips_running(pi):
    lights = start_with_bug(pi, "files:os.replace", STRIP, "--state-dir", pi.dir)
    pi.bug.touch()
    lights.fill("red")
    assert eventually(lambda: bugs_in(lights)) and lights.frame(["red"], wait=True)


def test_a_bug_in_the_frames_way_ends_the_daemon_whoever_sent_the_frame(pi):
    port = free_port()
    text = STRIP + section("inputs.ddp", bind="127.0.0.1", port=port)
    lights = start_with_bug(pi, "scene.stack:Stack.settle", text)
    lights.reload()
    assert lights.frame(["blue"], target="desk", wait=True)
    pi.bug.touch()
    send_ddp(port, b"abcd")
    assert pi.process.wait(20) == 1
    assert pi.frames(1)[-1] == [(0, 0, 0, 0)]


def test_every_request_is_served_with_no_descriptor_left(pi):
    lights, raw = pi.start(STRIP + "dither = true\nmax_ma = 100\n"), pi.raw()
    effects = raw.ask(op="status")["effects"]
    limits = resource.prlimit(pi.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(pi.process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    colors = ["teal", "2700K", "hsl(20, 50%, 50%)", "\uff52\uff45\uff44", "#010203"]
    for request in (
        *({"op": "fill", "color": color, "fade_s": 0.01, "wait": True} for color in colors),
        *({"op": "effect", "name": name, "wait": True} for name in effects),
        {"op": "preset", "action": "save", "name": "K\u00fcche"},
        {"op": "preset", "action": "apply", "name": "K\u00dcCHE", "wait": True},
        {"op": "light", "on": False, "fade_s": 0.01, "wait": True},
        {"op": "light", "effect": "stripes", "colors": colors, "fade_s": 0.01, "wait": True},
        {"op": "preset", "action": "next"},
        {"op": "status"},
    ):
        assert raw.ask(**request).get("message") is None, request
    assert "did you mean" in raw.ask(op="fill", color="red", target="dsk")["message"]
    assert raw.ask(op="status")["warnings"] == [] and "Traceback" not in pi.log
    assert "Too many open files" in raw.ask(op="reload")["message"]
    resource.prlimit(pi.process.pid, resource.RLIMIT_NOFILE, limits)
    lights.reload()
    assert lights.status()["warnings"] == []
