"""The MQTT bridge, against a real mosquitto on loopback."""

import asyncio
import contextlib
import getpass
import json
import signal
import socket
import subprocess
import threading

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from lightd.inputs.mqtt.broker import Broker
from tests.pi import eventually, free_port
from tests.support import config, section, segment, strip

STRIP = strip(pixels=2, order="RGBW", gamma=1)
PASSWORD = "s3cret-hunter2"


class Mosquitto:
    def __init__(self, program, directory):
        self.program, self.file, self.port = program, directory / "mosquitto.conf", free_port()
        self.process, self.clients = None, []

    def start(self, *settings):
        settings = settings or ("allow_anonymous true",)
        lines = (f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", *settings)
        self.file.write_text("\n".join(lines) + "\n")
        self.process = subprocess.Popen([self.program, "-c", self.file], stderr=subprocess.DEVNULL)

        def listens():
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return True

        eventually(listens)

    def stop(self):
        while self.clients:
            self.clients.pop().disconnect()
        if self.process:
            self.process.terminate()
            self.process.wait()

    def join(self):
        """A client like Home Assistant, and the latest payload of each topic."""
        client, seen = Client(CallbackAPIVersion.VERSION2), {}
        client.on_message = lambda _, __, message: seen.update({message.topic: message.payload})
        client.connect("127.0.0.1", self.port)
        client.subscribe("#")
        client.loop_start()
        self.clients.append(client)
        return client, seen

    def section(self, **keys):
        return section("mqtt", host="127.0.0.1", port=self.port, topic="pi", **keys)


@pytest.fixture
def broker(pi, need):
    made = Mosquitto(need("mosquitto"), pi.dir)
    yield made
    made.stop()


def lights_in(seen, kind="light"):
    payloads = [json.loads(it) for topic, it in dict(seen).items() if f"/{kind}/" in topic and it]
    return {payload["name"]: payload for payload in payloads}


def test_commands_reach_the_wire_and_socket_changes_reach_the_state(pi, broker):
    broker.start()
    home, _ = broker.join()
    home.publish("pi/desk/set", '{"state": "OFF"}', qos=1, retain=True).wait_for_publish()
    lights = pi.start(STRIP + segment('"a/+ #ü"', 1, 1) + broker.section())
    eventually(lambda: lights.status()["inputs"]["mqtt"]["connected"])
    home, seen = broker.join()
    eventually(lambda: seen.get("pi/status") == b"online")
    desk, part = (lights_in(seen)[name] for name in ("desk", "a/+ #ü"))
    home.publish(desk["command_topic"], "junk")
    home.publish(desk["command_topic"], '{"color": {"r": 255, "g": 0, "b": 0, "w": 10}}')
    home.publish(part["command_topic"], '{"state": "ON", "brightness": 1, "transition": 0.1}')
    pi.shows([(255, 0, 0, 10), (1, 0, 0, 0)])
    assert lights.status()["inputs"]["mqtt"]["rejects"] == 1
    lights.fill("2700K")
    lights.set(brightness=0.2)
    state = {"state": "ON", "brightness": 51, "color_mode": "color_temp", "color_temp": 2700}
    eventually(lambda: json.loads(seen[desk["state_topic"]]) == state)
    seen.clear()
    home.publish("homeassistant/status", "online")
    eventually(lambda: len(lights_in(seen)) == 2 and desk["state_topic"] in seen)
    pi.stop()
    eventually(lambda: seen.get("pi/status") == b"offline")


def test_discovery_goes_with_its_target_also_while_the_daemon_is_off(pi, broker):
    broker.start()
    home, seen = broker.join()
    home.publish("homeassistant/light/pi_other/config", '{"name": "foreign"}', retain=True)
    pi.start(STRIP + segment("a", 0, 1) + segment("b", 1, 1) + broker.section())
    eventually(lambda: lights_in(seen).keys() == {"foreign", "desk", "a", "b"})
    pi.reload(STRIP + segment("b", 1, 1) + broker.section())
    eventually(lambda: lights_in(seen).keys() == {"foreign", "desk", "b"})
    pi.stop(signal.SIGKILL)
    eventually(lambda: seen.get("pi/status") == b"offline")
    pi.start(STRIP + broker.section())
    eventually(lambda: lights_in(seen).keys() == {"foreign", "desk"})
    pi.reload(STRIP)
    eventually(lambda: lights_in(seen).keys() == {"foreign"})


@pytest.mark.parametrize("moves", [False, True])
def test_every_light_is_withdrawn_when_the_section_goes_or_moves(pi, broker, moves):
    broker.start("allow_anonymous true", "max_queued_messages 0")
    _, seen = broker.join()
    text = strip(pixels=200) + "".join(segment(f"s{at}", at, 1) for at in range(200))
    pi.start(text + broker.section())
    eventually(lambda: len(lights_in(seen)) == 201)
    pi.reload(text + broker.section(discovery_prefix="new") * moves)
    if moves:
        eventually(lambda: sum(topic.startswith("new/") for topic in dict(seen)) == 201)
    assert pi.stop() == 0
    eventually(lambda: not any(it for at, it in dict(seen).items() if "homeassistant/" in at))


def state_in(seen, name):
    return json.loads(seen.get(f"pi/{name}/state") or "{}")


def test_a_scenes_commands_effects_and_light_that_comes_and_goes_by_itself(pi, broker):
    broker.start()
    home, seen = broker.join()
    lights = pi.start(STRIP + segment("door", 0, 1) + broker.section())
    eventually(lambda: state_in(seen, "desk") == {"state": "OFF", "brightness": 255})
    for color, state in (("black", "OFF"), ("red", "ON"), ("black", "OFF"), ("red", "ON")):
        lights.frame([color] * 2, layer="show")
        eventually(lambda state=state: state_in(seen, "desk")["state"] == state)
    lights.frame(["red"] * 2, layer="show", ttl_s=0.1)
    eventually(lambda: state_in(seen, "desk")["state"] == "OFF")

    def the_larger_goes_beneath():
        """A busy machine may part the two commands, and then they are sent again."""
        lights.fill("black", wait=True)
        home.publish("pi/door/set", '{"state": "ON", "color": {"r": 0, "g": 0, "b": 9, "w": 0}}')
        home.publish("pi/desk/set", '{"state": "ON", "color": {"r": 9, "g": 0, "b": 0, "w": 0}}')
        eventually(lambda: pi.frames(2, last=1)[0][1] == (9, 0, 0, 0))
        return pi.frames(2, last=1) == [[(0, 0, 9, 0), (9, 0, 0, 0)]]

    eventually(the_larger_goes_beneath, 60)
    home.publish("pi/door/set", '{"state": "ON", "effect": "rainbow"}')
    eventually(lambda: state_in(seen, "door").get("effect") == "rainbow")
    assert "effect" not in state_in(seen, "desk")


def test_presets_are_scenes_and_are_withdrawn_also_while_the_link_is_down(pi, broker):
    broker.start()
    home, seen = broker.join()
    lights, raw, names = pi.start(STRIP + broker.section()), pi.raw(), ["Вечер", "夜/#+", "desk"]
    for level, name in enumerate(names, 1):
        lights.fill([level, 0, 0, 0])
        assert raw.ask(op="preset", action="save", name=name)["ok"]
    eventually(lambda: lights_in(seen, "scene").keys() == set(names))
    for level, name in enumerate(names, 1):
        scene = lights_in(seen, "scene")[name]
        home.publish(scene["command_topic"], scene["payload_on"])
        pi.shows([(level, 0, 0, 0)] * 2)
    raw.ask(op="preset", action="delete", name="ВЕЧЕР")
    eventually(lambda: lights_in(seen, "scene").keys() == set(names[1:]))
    pi.reload(STRIP + broker.section().replace(str(broker.port), str(free_port())))
    raw.ask(op="preset", action="delete", name="desk")
    pi.reload(STRIP + broker.section())
    eventually(lambda: lights_in(seen, "scene").keys() == {names[1]})
    assert lights_in(seen).keys() == {"desk"}


def test_a_thousand_segments_are_all_announced_and_all_obeyed(pi, broker):
    broker.start("allow_anonymous true", "max_queued_messages 0")
    home, seen = broker.join()
    text = strip(chip="apa102", pixels=1000, gamma=1, hdr=False) + broker.section()
    pi.start(text + "".join(segment(f"s{at}", at, 1) for at in range(1000)))
    eventually(lambda: seen.get("pi/status") == b"online", 40)
    assert len(lights_in(seen)) == 1001
    for at in range(1000):
        color = {"r": 1 + at % 250, "g": 0, "b": 0}
        home.publish(f"pi/s{at}/set", json.dumps({"state": "ON", "color": color}))
    picture = [(31, 0, 0, 1 + at % 250) for at in range(1000)]
    eventually(lambda: pi.frames(1000, 0, last=1) == [picture], 40)


def test_the_broker_may_start_late_and_restart(pi, broker):
    lights = pi.start(STRIP + broker.section())
    for _ in range(2):
        eventually(lambda: "cannot connect" in (lights.status()["inputs"]["mqtt"]["error"] or ""))
        assert lights.frame(["red"], wait=True)
        broker.start()
        _, seen = broker.join()
        eventually(lambda seen=seen: "desk" in lights_in(seen))
        assert lights.status()["inputs"]["mqtt"]["error"] is None
        broker.stop()


def test_tls_and_a_password_that_never_shows(pi, broker, need):
    key, cert, users, secret = (pi.dir / name for name in ("key", "cert", "users", "secret"))
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([need("openssl"), *request.split(), "-keyout", key, "-out", cert], check=True)
    subprocess.run([need("mosquitto_passwd"), "-c", "-b", users, "me", PASSWORD], check=True)
    broker.start(f"certfile {cert}", f"keyfile {key}", f"password_file {users}")
    lights, trusted = pi.start(STRIP), {"ca_file": str(cert)}
    secret.write_text("not yet")

    def status():
        report = lights.status()
        assert PASSWORD not in json.dumps(report) + pi.log
        return report["inputs"]["mqtt"]

    for keys, words in (
        ({"password": PASSWORD}, "certificate verify failed"),
        ({"password": PASSWORD + "x", **trusted}, "check username and password"),
        ({"password_file": str(secret), **trusted}, "check username and password"),
    ):
        pi.reload(STRIP + broker.section(username="me", tls=True, **keys))
        eventually(lambda words=words: words in (status()["error"] or ""))
    secret.unlink()
    eventually(lambda: "cannot read" in status()["error"])
    secret.write_text(PASSWORD + "\r\n")
    eventually(lambda: status()["connected"])


def test_only_the_mqtt_thread_writes_to_the_broker(broker, monkeypatch):
    """A TLS connection cannot be used by two threads at once."""
    broker.start()
    writers, send = set(), socket.socket.send

    def noting_send(peer, *arguments):
        if peer.getpeername() == ("127.0.0.1", broker.port):
            writers.add(threading.current_thread().name)
        return send(peer, *arguments)

    async def hear_an_own_message():
        connected, heard = asyncio.Event(), asyncio.Queue()
        settings = config(STRIP + broker.section()).mqtt
        link = Broker(settings, "test", "will", connected.set, heard.put_nowait)
        await connected.wait()
        await asyncio.sleep(0.2)  # until paho has left its callback, in which it only queues
        link.subscribe(["echo"])
        link.publish("echo", "hello")
        message = await heard.get()
        link.close()
        return message.payload

    monkeypatch.setattr(socket.socket, "send", noting_send)
    assert asyncio.run(asyncio.wait_for(hear_an_own_message(), 20)) == b"hello"
    assert writers == {"mqtt"}
