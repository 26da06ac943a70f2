import os
import subprocess
import sys

import pytest

from tests.netns import Network
from tests.pi import eventually
from tests.support import ROOT, section, strip


@pytest.fixture
def network(need):
    if os.getuid():
        pytest.skip("needs root, to make network namespaces")
    with Network(need("ip"), hosts=4) as made:
        yield made


def test_three_daemons_follow_one_sender_past_20_universes_on_a_late_network(make_pi, network):
    pis, pixels = [make_pi() for _ in range(3)], 22 * 170
    clients = []
    for host, (pi, bind) in enumerate(
        zip(pis, ("0.0.0.0", "0.0.0.0", "10.77.0.3"), strict=True), 1
    ):
        text = strip(chip="apa102", pixels=pixels, gamma=1, clock_hz=16_000_000, refresh_s=0)
        text += section("inputs.sacn", bind=bind, universe=22 * host - 21, timeout_s=0)
        clients.append(pi.start(text, prefix=network.on(host)))
    for host in range(1, 5):
        network.plug_in(host)
    show = [*network.on(4), sys.executable, ROOT / "tests/sacn_show.py", "66", "8", "10"]

    def all_show_the_last_frame():
        subprocess.run(show, check=True)
        return all(pi.frames(pixels, 0, last=1) == [[(31, 8, 8, 8)] * pixels] for pi in pis)

    eventually(all_show_the_last_frame, 60)
    for client in clients:
        assert client.status()["inputs"]["sacn"]["sender"] == "10.77.0.4"


def test_status_says_when_a_later_program_on_a_shared_port_gets_the_unicast(pi, network):
    lights = pi.start(strip() + section("inputs.artnet"), prefix=network.on(1))
    assert not lights.status()["warnings"]
    rival = """
import socket, sys
with socket.socket(type=socket.SOCK_DGRAM) as ola:
    for option in (socket.SO_REUSEADDR, socket.SO_REUSEPORT):
        ola.setsockopt(socket.SOL_SOCKET, option, 1)
    ola.bind(("0.0.0.0", 6454))
    ola.sendto(b"unicast", ("127.0.0.1", 6454))
    ola.settimeout(20)
    print(ola.recv(9).decode(), flush=True)
    sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*network.on(1), sys.executable, "-c", rival], **pipes) as ola:
        assert ola.stdout.readline() == "unicast\n"
        assert "another program shares port 6454" in lights.status()["warnings"][0]
    assert not lights.status()["warnings"]
