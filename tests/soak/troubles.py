"""What the soak does to the daemon. Each generator yields the pause before its next act."""

import contextlib
import errno
import itertools
import socket
import time

from lightd import Client, LightdError
from tests import packets
from tests.pi import Raw
from tests.support import section, segment, strip

DESK_PIXELS, DESK_MA, WALL_PIXELS, WALL_MA = 120, 1500, 340, 2000


def config(ports, variant=0):
    """Every variant has the same lengths and budgets."""
    retuned = {"gamma": 2.2 - variant % 3 / 2, "dither": bool(variant % 2)}
    wall = {"chip": "lc8822", "pixels": WALL_PIXELS, "device": "/dev/spidev1.0"}
    text = strip(pixels=DESK_PIXELS, max_ma=DESK_MA, **retuned)
    text += strip("wall", max_ma=WALL_MA, **wall, **retuned)
    text += segment("door", variant % 50, 30) + segment(f"spare{variant % 4}", 60, 20)
    for kind, port in ports.items():
        keys = {"targets": ["door" if kind == "opc" else "wall"], "priority": 100 + variant % 2}
        text += section(f"inputs.{kind}", bind="127.0.0.1", port=port, timeout_s=0.3, **keys)
    return text


def socket_frames(pi, ports, chance):
    with Client(pi.socket) as lights:
        while True:
            with contextlib.suppress(LightdError):  # a waiting client hears of the device faults
                pixels = chance.randbytes(4 * DESK_PIXELS)
                lights.frame(pixels, target="desk", format="rgbw", wait=chance.random() < 0.2)
            yield 0.004


def network_frames(pi, ports, chance):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for number in itertools.count():
            kind, data = list(ports)[number // 100 % len(ports)], chance.randbytes(1020)
            halves = list(enumerate((data[:510], data[510:])))
            for packet in {
                "ddp": [packets.ddp(data)],
                "sacn": [packets.sacn(1 + index, half, number) for index, half in halves],
                "artnet": [packets.artnet(index, half, number) for index, half in halves],
                "opc": [packets.opc(0, data[:90])],
            }[kind]:
                roll = chance.random()
                if roll > 0.01:  # else it is lost
                    damaged = packet[: chance.randrange(len(packet))]
                    sender.sendto(damaged if roll < 0.03 else packet, ("127.0.0.1", ports[kind]))
            yield 0.01


def client_churn(pi, ports, chance):
    """Clients that use new names, and leave politely, unanswered or in the middle of a frame."""
    for number in itertools.count():
        raw, target = Raw(pi.socket), chance.choice(["desk", "wall", "door"])
        layer = {"target": target, "layer": f"guest{number}", "priority": chance.randrange(256)}
        match chance.randrange(6):
            case 0:
                raw.ask(op="fill", color="white", fade_s=0.1, ttl_s=0.15, **layer)
            case 1:
                raw.send(b"\xff" * 90, op="frame", wait=True, release_on_close=True, **layer)
            case 2:
                raw.socket.sendall(b'{"op": "frame", "bytes": 9000}\nhalf')
            case 3:
                raw.ask(op="watch", target=target)
                raw.read()
            case 4:
                raw.ask(op="set", target=target, brightness=chance.uniform(0.3, 1), fade_s=0.2)
            case 5:
                raw.socket.sendall(chance.randbytes(200) + b'\n{"op": "status"}\n')
        raw.close()
        yield 0.03


def reloads(pi, ports, chance):
    for variant in itertools.count(1):
        with contextlib.suppress(LightdError):  # a bad file, or a bus that is unplugged
            pi.reload(config(ports, variant) + ("oops" if variant % 5 == 0 else ""))
        yield 2


def device_faults(pi, ports, chance):
    for code in itertools.cycle((errno.EIO, None, errno.ETIMEDOUT)):
        switch = pi.dir / "fail" if code else pi.root / f"dev/spidev{chance.randrange(2)}.0"
        switch.write_text(str(code)) if code else switch.unlink()
        time.sleep(0.2)
        switch.unlink() if code else switch.touch()
        yield 3


TROUBLES = (socket_frames, network_frames, client_churn, reloads, device_faults)
