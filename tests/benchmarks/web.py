"""What the page costs: with ten previews open, under browsers that misbehave, and unwatched."""

import contextlib
import selectors
import socket
import sys
import time

from tests.benchmarks.bench import feed, running, table
from tests.pi import eventually, free_port
from tests.support import section, strip
from tests.web.clients import PING, WebSocket, frame

PAGES = 10
STATUS = (
    b"POST /api HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    b'Content-Length: 16\r\n\r\n{"op": "status"}'
)
CROWDS = {  # what each of the ten sends without a pause
    "previews": None,
    "previews, and floods of ping frames": frame(b"", PING) * 1000,
    "floods of `status` to `/api`": STATUS * 50,
}
IDLERS = {"no `[web]`": None, "`[web]`": {}, "`[web]` with `wled`": {"wled": True}}


def page(bench):
    yield from _stream(bench)
    yield ""
    yield from _idle(bench)


def _web(port, **keys):
    return section("web", bind="127.0.0.1", port=port, **keys)


def _stream(bench):
    """A stream of 300 RGBW pixels, each frame sent with `wait`, so that any delay shows."""
    port = free_port()
    with bench.pi() as pi:
        client = pi.start(strip(pixels=300) + _web(port))

        def connections():
            return client.status()["inputs"]["web"]["connections"]

        def beside(crowd):
            eventually(lambda: connections() == 0, 60)
            with running("web", crowd, port) if crowd else contextlib.nullcontext():
                eventually(lambda: connections() == (PAGES if crowd else 0))
                return feed(pi, client, 1200, bench.seconds / 2, format="rgbw", wait=True)

        found = bench.medians({it: lambda it=it: beside(it) for it in (None, *CROWDS)})
    rows = (
        (crowd or "none", f"{fps:.1f}", f"{fps / found[None].fps:.1%}", f"{fps * cpu_us / 1e6:.1%}")
        for crowd, (fps, cpu_us) in found.items()
    )
    yield from table(["ten browsers", "frames a second", "of the calm rate", "of a core"], rows)


def _idle(bench):
    """The daemons run side by side. Each page has had a visitor, who has left."""
    pis, seconds = {}, bench.seconds * bench.rounds
    with contextlib.ExitStack() as stack:
        for name, keys in IDLERS.items():
            pis[name] = pi = stack.enter_context(bench.pi())
            pi.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={pi.dir}/bus"  # so it announces nothing
            web = "" if keys is None else _web(port := free_port(), **keys)
            pi.start(strip(pixels=60 if bench.real else 300) + web).fill("orange")
            if web:
                with WebSocket(port, "/live") as visitor:
                    visitor.read()
        time.sleep(1.5)
        before = {pi: pi.cpu_s() for pi in pis.values()}
        time.sleep(seconds)
        rows = [
            (
                name,
                f"{(pi.cpu_s() - before[pi]) / seconds:.3%}",
                f"{pi.resources().resident_mb:.1f}",
            )
            for name, pi in pis.items()
        ]
    yield from table(["idle", "of a core", "MB resident"], rows)


def _browse(crowd, port):
    flood = CROWDS[crowd]
    selector, unsent = selectors.DefaultSelector(), {}
    for _ in range(PAGES):
        if flood and flood.startswith(b"POST"):
            peer = socket.create_connection(("127.0.0.1", port))
        else:
            live = WebSocket(port, "/live")
            live.read()
            live.send({"watch": ["desk"]})
            peer = live.socket
        peer.setblocking(False)
        unsent[peer] = flood
        selector.register(peer, selectors.EVENT_READ | selectors.EVENT_WRITE * bool(flood))
    while True:
        for key, events in selector.select():
            peer = key.fileobj
            if events & selectors.EVENT_READ:
                assert peer.recv(1 << 20), "the daemon hung up"
            if events & selectors.EVENT_WRITE:
                unsent[peer] = unsent[peer][peer.send(unsent[peer]) :] or flood


if __name__ == "__main__":
    _browse(sys.argv[1], int(sys.argv[2]))
