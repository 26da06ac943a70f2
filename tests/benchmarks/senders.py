"""Loads the daemon until it is killed: KIND PLACE, where PLACE is a socket or a loopback port."""

import json
import socket
import sys
import threading

from lightd import Client
from tests import packets


def _request(payload=b"", **fields):
    return (
        json.dumps(fields | ({"bytes": len(payload)} if payload else {})).encode() + b"\n" + payload
    )


STREAMS = {
    "frames on the socket": _request(bytes(900), op="frame", target="desk", layer="flood"),
    "lists of colors": _request(op="frame", target="desk", layer="flood", pixels=["red"] * 300),
    "status requests": _request(op="status"),
    "junk on the socket": b'{"op": "flood"}\n',
}
DATAGRAMS = {"DDP frames": packets.ddp(bytes(900)), "junk by UDP": bytes(1000)}


def _flood_stream(path, request):
    peer = socket.socket(socket.AF_UNIX)
    peer.connect(path)

    def drain():
        while peer.recv(1 << 20):
            pass

    threading.Thread(target=drain, daemon=True).start()
    while True:
        peer.sendall(50 * request)


def main(kind, place):
    if kind in STREAMS:
        _flood_stream(place, STREAMS[kind])
    elif kind in DATAGRAMS:
        sender = socket.socket(type=socket.SOCK_DGRAM)
        while True:
            sender.sendto(DATAGRAMS[kind], ("127.0.0.1", int(place)))
    else:  # the name of a strip, to be fed as fast as it shows frames
        with Client(place) as lights:
            while True:
                lights.frame(bytes(1200), target=kind, format="rgbw", wait=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
