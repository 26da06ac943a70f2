"""Many watches, many clients and many universes at once leave the daemon its share and a voice."""

import os
import selectors
import subprocess
import sys
import time
from contextlib import closing

import pytest

from tests import packets
from tests.netns import Network
from tests.pi import Raw, eventually
from tests.support import noise, section, segment, strip

SEGMENTS = strip(pixels=300) + "".join(segment(f"s{it}", 3 * it, 3) for it in range(100))


def share_of_a_core(pi, peers, on_data):
    """For two seconds, while the peers read all that comes. A busy machine only lowers it."""
    with selectors.DefaultSelector() as selector:
        for peer in peers:
            selector.register(peer.socket, selectors.EVENT_READ, peer)
        began, cpu_s = time.monotonic(), pi.cpu_s()
        while time.monotonic() < began + 2:
            for key, _ in selector.select(0.01):
                on_data(key.data, key.fileobj.recv(1 << 20))
        return (pi.cpu_s() - cpu_s) / (time.monotonic() - began)


def test_all_watches_together_get_a_fifth_of_the_loop_and_each_its_turn(pi):
    lights, peers = pi.start(SEGMENTS), [pi.raw() for _ in range(8)]
    for number, peer in enumerate(peers):
        for it in range(100):
            peer.send(op="watch", target=f"s{it}", fps=120 - number)
    lights.frame(noise(0, 900).tobytes(), wait=True)
    heard = dict.fromkeys(peers, b"")

    def note(peer, data):
        heard[peer] += data

    def all_have_seen_all():
        share_of_a_core(pi, peers, note)
        return all(b'"s%d", "format"' % it in data for data in heard.values() for it in range(100))

    eventually(all_have_seen_all, 60)
    assert share_of_a_core(pi, peers, note) < 0.3


def test_clients_that_each_wait_for_their_reply_share_one_floods_part(pi):
    pi.start(SEGMENTS)
    peers = [pi.raw() for _ in range(10)]

    def ask_again(peer, data):
        if data.endswith(b"\n"):
            peer.send(op="status")

    for peer in peers:
        peer.send(op="status")
    assert share_of_a_core(pi, peers, ask_again) < 0.6


def test_a_client_that_connects_anew_for_each_request_is_a_flood_all_the_same(pi):
    pi.start(SEGMENTS)
    began, cpu_s = time.monotonic(), pi.cpu_s()
    while time.monotonic() < began + 2:
        with closing(Raw(pi.socket)) as peer:
            peer.send(op="status")
            assert peer.file.readline().startswith(b'{"ok": true')
    assert (pi.cpu_s() - cpu_s) / (time.monotonic() - began) < 0.6


@pytest.mark.parametrize(("bind", "joined"), [("0.0.0.0", 1100), ("10.77.0.1", 512)])
def test_1100_universes_keep_within_1024_descriptors(pi, need, bind, joined):
    if os.getuid():
        pytest.skip("needs root, to make network namespaces")
    text = strip(chip="apa102", pixels=1100, refresh_s=0)
    text += section("inputs.sacn", bind=bind, channels_per_universe=3)
    with Network(need("ip"), hosts=2) as network:
        network.plug_in(1)
        network.plug_in(2)
        lights = pi.start(text, prefix=(*network.on(1), need("prlimit"), "--nofile=1024"))
        error = lights.status()["inputs"]["sacn"]["error"]
        assert error is None if joined == 1100 else "leave `bind` out" in error
        assert pi.resources().descriptors < 600
        send = (
            "import socket, sys; socket.socket(type=socket.SOCK_DGRAM)"
            f".sendto(sys.stdin.buffer.read(), ('239.255.{joined >> 8}.{joined & 255}', 5568))"
        )
        packet = packets.sacn(joined, b"abc")
        subprocess.run([*network.on(2), sys.executable, "-c", send], input=packet, check=True)
        eventually(lambda: lights.status()["inputs"]["sacn"]["frames"])
        lights.reload()
        pi.stop()
