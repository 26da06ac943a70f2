"""The real process, fed over loopback by sender libraries that are not ours."""

import json
import socket

import pytest
import sacn
from stupidArtnet import StupidArtnet

from tests import packets
from tests.pi import eventually, free_port
from tests.support import noise, section, strip

HERE, PIXELS = "127.0.0.1", 300
FRAME = noise(1, PIXELS, 3)
DATA, SHOWN = FRAME.tobytes(), [tuple(pixel) for pixel in FRAME.tolist()]
STRIP = strip(chip="sk6812-rgb", pixels=PIXELS, order="RGB", gamma=1)


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind((HERE, 0))
        sender.settimeout(10)
        yield sender


def listen(pi, kind, bind=HERE, **keys):
    keys = {"port": free_port()} | keys
    lights = pi.start(STRIP + section(f"inputs.{kind}", bind=bind, **keys))
    return (bind, keys["port"]), lambda: lights.status()["inputs"][kind]


def test_the_sacn_package(pi):
    # It always sends to port 5568, so this test has a loopback address of its own.
    (address, _), status = listen(pi, "sacn", bind="127.0.55.68", port=5568, timeout_s=60)
    pi.run("fill", "blue")
    sender = sacn.sACNsender(bind_address=HERE, bind_port=free_port(), universeDiscovery=False)
    for universe, data in ((1, DATA[:510]), (2, DATA[510:])):
        sender.activate_output(universe)
        sender[universe].destination, sender[universe].dmx_data = address, tuple(data)
    sender.start()
    try:
        pi.shows(SHOWN)
        assert (status()["sender"], status()["rejects"]) == (HERE, 0)
        for universe in (1, 2):
            sender.deactivate_output(universe)
    finally:
        sender.stop()
    pi.shows([(0, 0, 255)] * PIXELS)
    assert all(frame == SHOWN or len(set(frame)) == 1 for frame in pi.frames(PIXELS, 3))


def test_the_stupidartnet_package_and_artpoll(pi, udp):
    place, status = listen(pi, "artnet", timeout_s=1)
    for universe, data in enumerate((DATA[:510], DATA[510:])):
        sender = StupidArtnet(HERE, universe, len(data), port=place[1])
        sender.set(bytearray(data))
        sender.show()
        sender.close()
    eventually(lambda: SHOWN in pi.frames(PIXELS, 3))
    pi.shows([(0, 0, 0)] * PIXELS)
    udp.sendto(packets.ART_POLL, place)
    assert udp.recv(999)[8:14] == b"\x00\x21\x7f\0\0\1"
    assert (status()["packets"], status()["frames"], status()["sender"]) == (3, 1, None)


def test_a_frame_that_lost_its_last_packet_is_shown_in_the_end(pi, udp):
    place, _ = listen(pi, "artnet", timeout_s=0)
    udp.sendto(packets.artnet(0, DATA[:510]), place)
    pi.shows(SHOWN[:170] + [(0, 0, 0)] * 130)


def test_ddp_and_junk(pi, udp):
    place, status = listen(pi, "ddp", timeout_s=0)
    for size in range(200):
        udp.sendto(b"\xff" * size, place)
    eventually(lambda: status()["rejects"] == 200)
    udp.sendto(packets.ddp(DATA), place)
    udp.sendto(packets.ddp(flags=0x42, push=False, id=251), place)
    assert json.loads(udp.recv(999)[10:])["status"]["man"] == "lightd"
    pi.shows(SHOWN)
    assert pi.log.count("rejected") == 1
    assert "not DDP version 1" in pi.run("status").stdout
    pi.reload(STRIP)
    pi.shows([(0, 0, 0)] * PIXELS)


def test_opc_over_tcp_with_a_connection_for_each_frame_and_over_udp(pi, udp):
    place, status = listen(pi, "opc", timeout_s=0)
    idlers = [socket.create_connection(place, 10) for _ in range(40)]
    for data in (bytes(900), b"\1" * 900, DATA):
        with socket.create_connection(place) as stream:
            stream.sendall(packets.opc(0, data))
    pi.shows(SHOWN)
    assert idlers[0].recv(1) == b""
    udp.sendto(packets.opc(1, b"\2" * 900), place)
    pi.shows([(2, 2, 2)] * PIXELS)
    assert status()["frames"] == 4
    for idler in idlers:
        idler.close()


@pytest.mark.parametrize(
    ("kind", "sent"),
    [
        ("ddp", [packets.ddp(DATA), packets.ddp(flags=0x42, id=251)]),
        ("artnet", [packets.artnet(0, b"abc"), packets.ART_POLL]),
        ("sacn", [packets.sacn(1, b"abc")]),
        ("opc", [packets.opc(0, DATA)]),
    ],
)
def test_a_sender_outside_allow_is_dropped_and_gets_no_reply(pi, udp, kind, sent):
    place, status = listen(pi, kind, allow=["127.0.0.2"])
    for packet in sent:
        udp.sendto(packet, place)
    eventually(lambda: status()["rejects"] == len(sent))
    assert (status()["frames"], status()["last_reject"]) == (0, "127.0.0.1: not in `allow`")
    udp.setblocking(False)
    with pytest.raises(BlockingIOError):
        udp.recv(999)
    if kind == "opc":
        with socket.create_connection(place, 10) as stream:
            assert stream.recv(1) == b""


def test_a_taken_port_shows_in_status_and_is_tried_again(pi, udp):
    _, status = listen(pi, "ddp", port=udp.getsockname()[1])
    assert "already in use" in status()["error"]
    assert pi.run("fill", "red").returncode == 0
    udp.close()
    eventually(lambda: status()["error"] is None)
