"""Loads the daemon until it is killed: KIND PLACE, where PLACE is a socket or a loopback port."""

import os
import socket
import sys
import threading

from lightd import Client
from tests.packets import ddp, request

STREAMS = {
    "frames on the socket": request(bytes(900), op="frame", target="desk", layer="flood"),
    "lists of colors": request(op="frame", target="desk", layer="flood", pixels=["red"] * 300),
    "status requests": request(op="status"),
    "junk on the socket": b'{"op": "flood"}\n',
}
DATAGRAMS = {"DDP frames": ddp(bytes(900)), "junk by UDP": bytes(1000)}


def _flood_stream(path, data):
    peer = socket.socket(socket.AF_UNIX)
    peer.connect(path)

    def drain():
        while peer.recv(1 << 20):
            pass

    threading.Thread(target=drain, daemon=True).start()
    while True:
        peer.sendall(50 * data)


def _watch_segments(path):
    with Client(path) as lights, socket.socket(socket.AF_UNIX) as peer:
        peer.connect(path)
        for name in lights.status()["segments"]:
            peer.sendall(request(op="watch", target=name))
        while peer.recv(1 << 20):
            pass


def _feed(target, path, wait="true", tally=os.devnull):
    """As fast as it is shown. The tally grows by a byte for each frame that was."""
    with Client(path) as lights, open(tally, "wb", buffering=0) as file:
        status = lights.status()
        frame = bytes(4 * (status["strips"] | status["segments"])[target]["pixels"])
        while True:
            if lights.frame(frame, target=target, format="rgbw", wait=wait == "true" or wait):
                file.write(b".")


def main(kind, place, *more):
    if kind in STREAMS:
        _flood_stream(place, STREAMS[kind])
    elif kind == "watch":
        _watch_segments(place)
    elif kind in DATAGRAMS:
        sender = socket.socket(type=socket.SOCK_DGRAM)
        while True:
            sender.sendto(DATAGRAMS[kind], ("127.0.0.1", int(place)))
    else:
        _feed(kind, place, *more)


if __name__ == "__main__":
    main(*sys.argv[1:])
