"""The real process, fed over loopback by sender libraries that are not ours."""

import json
import socket
import subprocess
import sys
import time

import pytest
import sacn
from stupidArtnet import StupidArtnet

from tests import packets
from tests.pi import eventually, free_port
from tests.rig import wirecheck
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


def test_the_sacn_package_with_512_channels_to_a_universe_is_warned_of_until_they_are_set(pi):
    data, keys = b"\xff\0\0" * PIXELS, {"bind": "127.0.55.69", "port": 5568}
    lights = pi.start(STRIP + section("inputs.sacn", **keys))
    sender = sacn.sACNsender(bind_address=HERE, bind_port=free_port(), universeDiscovery=False)
    for universe, part in ((1, data[:512]), (2, data[512:])):
        sender.activate_output(universe)
        sender[universe].destination, sender[universe].dmx_data = keys["bind"], tuple(part)
    sender.start()
    try:
        eventually(lambda: "set channels_per_universe = 512" in str(lights.status()["warnings"]))
        pi.reload(STRIP + section("inputs.sacn", channels_per_universe=512, **keys))
        pi.shows([(255, 0, 0)] * PIXELS)
        assert "inputs.sacn" not in str(lights.status()["warnings"])
    finally:
        sender.stop()


def test_a_group_on_two_buses_takes_a_frame_and_is_let_go_of(pi, udp):
    port, keys = free_port(), {"chip": "sk6812-rgb", "pixels": 2, "order": "RGB", "gamma": 1}
    text = strip("left", **keys) + strip("right", device="/dev/spidev1.0", **keys)
    text += section("groups.wall", targets=["right", "left"], reverse=True)
    pi.start(text + section("inputs.ddp", bind=HERE, port=port, targets=["wall"], timeout_s=0))
    udp.sendto(packets.ddp(bytes(range(12)), kind=0x8B), (HERE, port))
    pi.shows([(9, 10, 11), (6, 7, 8)], "spidev1.0")
    pi.shows([(3, 4, 5), (0, 1, 2)])
    pi.reload(text.replace("wall", "renamed"))
    pi.shows([(0, 0, 0)] * 2, "spidev1.0")


def reds(pi):
    """When each frame of a strip of one pixel began, in seconds, and its red."""
    frames = ((it.start_ns, wirecheck.decode_one_wire(it, 1, 3)) for it in pi.transfers())
    return [(start_ns / 1e9, frame.pixels[0][0]) for start_ns, frame in frames]


def test_a_delayed_frame_comes_no_sooner_and_then_glides_in_linear_light(pi, udp):
    port, text = free_port(), strip(chip="sk6812-rgb", pixels=1, order="RGB", refresh_s=0)
    keys = {"bind": HERE, "port": port, "timeout_s": 0}
    pi.start(text + section("inputs.opc", smoothing_s="500ms", delay_s="300ms", **keys))
    with socket.create_connection((HERE, port)) as stream:
        sent_at = time.monotonic()
        stream.sendall(packets.opc(0, b"\xff\0\0"))
        pi.shows([(255, 0, 0)])
    glide = [(at, red) for at, red in reds(pi) if 0 < red < 255]
    assert glide[0][0] > sent_at + 0.3
    assert [red for _, red in glide] == sorted(red for _, red in glide)
    # On a straight line of 255 levels in 0.5 s, every frame points back to the same start.
    starts = sorted(at - 0.5 * red / 255 for at, red in glide)
    assert starts[len(starts) * 3 // 4] - starts[len(starts) // 4] < 0.03


def test_smoothing_ends_on_a_frame_that_is_repeated_and_then_rests(pi, udp):
    port, text = free_port(), strip(chip="sk6812-rgb", pixels=1, order="RGB", gamma=1, refresh_s=0)
    pi.start(text + section("inputs.ddp", bind=HERE, port=port, smoothing_s=0.2, timeout_s=0))

    def arrived():
        udp.sendto(packets.ddp(b"\xc9\0\0"), (HERE, port))
        return reds(pi)[-1:] and reds(pi)[-1][1] == 201

    eventually(arrived)

    def rests():
        count = len(pi.transfers())
        time.sleep(0.1)
        return len(pi.transfers()) == count

    eventually(rests)
    assert reds(pi)[-1][1] == 201
    assert len({red for _, red in reds(pi)}) > 3


@pytest.mark.parametrize("kind", ["artnet", "sacn"])
@pytest.mark.parametrize("ola_first", [True, False])
def test_a_port_is_shared_with_a_program_that_binds_it_as_ola_does(pi, kind, ola_first):
    """The socket that is bound to the very address gets the unicast, whichever came first."""
    port, make = free_port(), {"artnet": packets.artnet, "sacn": packets.sacn}[kind]
    text = strip(pixels=1) + section(f"inputs.{kind}", bind="127.0.0.1", port=port, universe=1)
    with socket.socket(type=socket.SOCK_DGRAM) as ola:
        for option in (socket.SO_REUSEADDR, socket.SO_REUSEPORT):
            ola.setsockopt(socket.SOL_SOCKET, option, 1)
        if ola_first:
            ola.bind(("0.0.0.0", port))
        lights = pi.start(text)
        if not ola_first:
            ola.bind(("0.0.0.0", port))
        ola.sendto(make(1, b"abc"), ("127.0.0.1", port))
        eventually(lambda: lights.status()["inputs"][kind]["frames"])
        assert lights.status()["inputs"][kind]["error"] is None


def test_a_covered_light_names_the_address_or_the_program_that_covers_it(pi):
    port, script = free_port(), pi.dir / "show.py"
    lights = pi.start(STRIP + section("inputs.ddp", bind=HERE, port=port, timeout_s=0))

    def sender():
        return (lights.status()["lights"]["desk"]["cover"] or {}).get("sender")

    for address in ("127.0.0.2", "127.0.0.3"):
        with socket.socket(type=socket.SOCK_DGRAM) as peer:
            peer.bind((address, 0))
            peer.sendto(packets.ddp(DATA), (HERE, port))
        eventually(lambda address=address: sender() == address)
    script.write_text(
        "from lightd import Client\n"
        "Client().frame(['red'] * 300, layer='show', priority=255, wait=True)"
    )
    subprocess.run([sys.executable, "-u", script, "--password=secret"], env=pi.env, check=True)
    assert sender() == "show.py"
