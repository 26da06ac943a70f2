"""Programs that take time to draw, alone and two at once."""

import contextlib
import subprocess
import sys
import time
from functools import partial

from tests.benchmarks import peers
from tests.benchmarks.bench import limited, running, table
from tests.benchmarks.frames import peer
from tests.support import segment

PIXELS, DRAW_S = 300, 0.008


def drawing(bench):
    """A program needs 8 ms of CPU for each frame of 300 RGBW pixels."""

    def ours(wait):
        with bench.pi() as pi:
            pi.start(limited(PIXELS))
            command = [sys.executable, peers.__file__, wait, PIXELS, bench.seconds, DRAW_S]
            return float(subprocess.check_output(list(map(str, command)), env=pi.env).split()[0])

    samplers = {f"lightd, `wait` {it}": partial(ours, it) for it in ("start", "true")}
    for name in peers.PEERS:
        samplers[name] = lambda name=name: peer(bench, name, PIXELS, DRAW_S).fps
    found = bench.medians(samplers)
    best = max(found[name] for name in peers.PEERS)
    rows = ((name, f"{fps:.1f}", f"{fps / best:.2f}") for name, fps in found.items())
    yield from table(["8 ms to draw", "frames a second", "times the fastest library"], rows)


def two_clients(bench):
    """Each has half of one strip. They are counted by their own frames that were shown."""
    config = limited(PIXELS) + segment("a", 0, 150) + segment("b", 150, 150)

    def rates(wait):
        with bench.pi() as pi, contextlib.ExitStack() as stack:
            client = pi.start(config)
            for name in "ab":
                stack.enter_context(running("senders", name, pi.socket, wait, pi.dir / name))

            def counts():
                shown = [(pi.dir / name).stat().st_size for name in "ab"]
                return time.monotonic(), client.status()["strips"]["desk"]["frames"], *shown

            time.sleep(1)
            before = counts()
            time.sleep(bench.seconds * bench.rounds)
            took_s, wire, *shown = (b - a for a, b in zip(before, counts(), strict=True))
        return f"`wait` {wait}", f"{wire / took_s:.1f}", f"{min(shown) / wire:.0%}"

    head = ["two clients", "transfers a second", "with a new frame of the unluckier"]
    yield from table(head, map(rates, ("start", "true")))
