"""Those who stream frames. Each generator yields the pause before its next act."""

import contextlib
import itertools
import math
import socket
import subprocess
import sys
import time

from tests import packets
from tests.pi import LIGHTD
from tests.soak.stage import HOST, PATIENCE_S, PIXELS, WLED_DDP_PORT, soon, unless

PUSH_PATIENCE_S = 1.5  # a little less than lightd waits for the rest of a frame
SCRIPT = f"""
import time
from rpi_ws281x import Color, PixelStrip
strip = PixelStrip({PIXELS["plain"]}, 18)
strip.begin()
for level in range(5, 255, 5):
    for pixel in range(strip.numPixels()):
        strip.setPixelColor(pixel, Color(level, 255 - level, 9))
    strip.show()
    time.sleep(0.02)
"""


def socket_frames(stage, chance):
    with stage.client() as lights:
        for number in itertools.count(1):
            wait, pixels = chance.choice([True, "start", *[False] * 6]), 4 * PIXELS["desk"]
            layer = {"target": "desk", "layer": "stream", "ttl_s": 0.2}
            with unless("device"):  # a client that waits hears of the faults
                lights.frame(chance.randbytes(pixels), format="rgbw", wait=wait, **layer)
            yield 0.004 if number % 300 else 1.5  # lets the effects beneath show


def frames_in_pieces(stage, chance):
    """In turn over the socket and by DDP; then both let the script beneath show."""
    with contextlib.closing(stage.raw()) as raw, _udp() as udp:
        for number in itertools.count(1):
            data = chance.randbytes(3) * PIXELS["plain"]
            if number // 25 % 2:
                request = packets.request(data, op="frame", target="plain", layer="ddp")
                raw.socket.sendall(request[: (cut := chance.randrange(len(request)))])
                time.sleep(0.005)
                raw.socket.sendall(request[cut:])
            else:  # the first push says that pushes will come
                stage.stalls.append((began := time.monotonic(), math.inf))
                for packet in (packets.ddp(), *packets.frame("ddp", data)):
                    udp.sendto(packet, stage.addresses["ddp"])
                    time.sleep(0.002)
                soon(lambda: not _unread_bytes(stage.addresses["ddp"]), "DDP is read", 0.002)
                stage.stalls[-1] = began, time.monotonic()
                if time.monotonic() < began + PUSH_PATIENCE_S:
                    stage.stalls.pop()
            if number == 1:
                soon(lambda: raw.ask(op="status")["inputs"]["ddp"]["frames"], "DDP is heard")
            if number % 100 == 99:
                assert raw.ask(op="release", layer="ddp")["ok"]
            yield 2 if number % 100 == 99 else 0.01


def lossy_packets(stage, chance):
    addresses = stage.addresses | {"ddp": (HOST, WLED_DDP_PORT)}
    kinds = ("sacn", "artnet", "opc", "wled", "ddp")
    with _udp() as udp:
        for number in itertools.count():
            kind = kinds[number // 40 % len(kinds)]
            data = chance.randbytes(3 * PIXELS["desk" if kind in kinds[3:] else "wall"])
            sent = [b"\2\1" + data] if kind == "wled" else packets.frame(kind, data, number)
            for packet in sent:
                if (roll := chance.random()) > 0.01:
                    damaged = packet[: chance.randrange(len(packet))]
                    udp.sendto(damaged if roll < 0.03 else packet, addresses[kind])
            yield 4 if number % 200 == 199 else 0.01


def opc_connections(stage, chance):
    address, reopened = stage.addresses["opc"], contextlib.suppress(ConnectionError)  # by a reload
    while True:
        with reopened, socket.create_connection(address, PATIENCE_S) as peer:
            peer.sendall((packets.opc(0, chance.randbytes(90)) * 3)[: chance.randint(94, 282)])
        yield 1


def scripts(stage, chance):
    """Every third one is killed on its way."""
    command = [LIGHTD, "exec", "--target", "plain", sys.executable, "-c", SCRIPT]
    for number in itertools.count(1):
        with subprocess.Popen(command, env=stage.pi.env, stderr=subprocess.PIPE) as script:
            if killed := number % 3 == 0:
                time.sleep(chance.random())
                script.kill()
            _, said = script.communicate(timeout=2 * PATIENCE_S)
        assert killed or script.returncode == 0, said
        yield 1


def pictures(stage, chance):
    """A script leaves its last picture behind, which is saved; so are fills of some pixels."""
    while True:
        with stage.client() as lights:
            lights.frame(chance.randbytes(3 * PIXELS["porch"]), target="porch")
            lights.fill("red", target="wall", offset=chance.randrange(300), count=20)
        yield 3


def _unread_bytes(address):
    host, port = address
    place = f"{int.from_bytes(socket.inet_aton(host), sys.byteorder):08X}:{port:04X}"
    with open("/proc/net/udp") as table:
        return sum(int(it[4][9:], 16) for it in map(str.split, table) if it[1] == place)


def _udp():
    return socket.socket(type=socket.SOCK_DGRAM)


SENDERS = (socket_frames, frames_in_pieces, lossy_packets, opc_connections, scripts, pictures)
