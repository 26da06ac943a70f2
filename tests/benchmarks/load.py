"""Several things at once: buses, floods, and daemons that follow one sender."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lightd import Client
from tests.benchmarks import senders
from tests.benchmarks.bench import feed, percentiles, running, table
from tests.netns import Network
from tests.pi import free_port
from tests.rig import wirecheck
from tests.support import ROOT, section, segment, strip


def four_buses(bench):
    names = {f"bus{bus}": f"/dev/spidev{bus}.0" for bus in (0, 3, 4, 5)}
    config = "".join(strip(name, pixels=300, device=device) for name, device in names.items())

    def rates(fed):
        with bench.pi() as pi, contextlib.ExitStack() as stack:
            client = pi.start(config)
            for name in fed:
                stack.enter_context(running("senders", name, pi.socket))
            time.sleep(1)
            before, began = client.status()["strips"], time.monotonic()
            time.sleep(bench.seconds * bench.rounds)
            after, took_s = client.status()["strips"], time.monotonic() - began
        return [(after[name]["frames"] - before[name]["frames"]) / took_s for name in fed]

    (alone,), together = rates(["bus0"]), rates(names)
    yield (
        f"300 pixels with `wait`: {alone:.1f} fps alone, {min(together):.1f} for the slowest of "
        f"four ({min(together) / alone:.1%})"
    )


def floods(bench):
    """The flood goes to a layer beneath a stream of 300 pixels that is sent with `wait`."""
    port, seconds = free_port(), bench.seconds * bench.rounds
    config = strip(pixels=300) + section("inputs.ddp", bind="127.0.0.1", port=port)

    def under(kind):
        with bench.pi() as pi, contextlib.ExitStack() as stack:
            client = pi.start(config)
            if kind:
                place = port if kind in senders.DATAGRAMS else pi.socket
                stack.enter_context(running("senders", kind, place))
                time.sleep(1)
            slowest = stack.enter_context(ThreadPoolExecutor()).submit(_slowest_status, pi, seconds)
            sample = feed(pi, client, 1200, seconds, format="rgbw", wait=True, priority=200)
            return kind or "none", f"{sample.fps:.1f}", f"{1000 * slowest.result():.0f} ms"

    rows = (under(kind) for kind in (None, *senders.STREAMS, *senders.DATAGRAMS))
    yield from table(["flood", "frames a second", "the slowest `status`"], rows)


def watchers(bench):
    """Four clients each watch all 100 segments of a strip, which a stream feeds with `wait`."""
    config = strip(pixels=300) + "".join(segment(f"s{it}", 3 * it, 3) for it in range(100))
    rows = []
    for count in (0, 4):
        with bench.pi() as pi, contextlib.ExitStack() as stack:
            client = pi.start(config)
            for _ in range(count):
                stack.enter_context(running("senders", "watch", pi.socket))
            time.sleep(1)
            seconds = bench.seconds * bench.rounds
            fps, cpu_us = feed(pi, client, 1200, seconds, format="rgbw", wait=True)
            rows.append((count, f"{fps:.1f}", f"{fps * cpu_us / 1e6:.1%}"))
    yield from table(["watchers", "frames a second", "of a core"], rows)


def _slowest_status(pi, seconds):
    until, slowest_s = time.monotonic() + seconds, 0
    while (began := time.monotonic()) < until:
        with Client(pi.socket) as client:
            client.status()
        slowest_s = max(slowest_s, time.monotonic() - began)
        time.sleep(0.1)
    return slowest_s


def multicast_sync(bench):
    """Three daemons in network namespaces, fed by the `sacn` package with sync."""
    ip, frames, pixels = shutil.which("ip"), 240, 510
    if os.getuid() or not ip:
        yield "left out, since it needs root and iproute2 to make network namespaces"
        return
    with Network(ip, hosts=4) as network, contextlib.ExitStack() as stack:
        pis = [stack.enter_context(bench.pi(logged=True)) for _ in range(3)]
        for host in range(1, 5):
            network.plug_in(host)
        for host, pi in enumerate(pis, 1):
            config = strip(chip="apa102", pixels=pixels, gamma=1, refresh_s=0)
            config += section("inputs.sacn", universe=3 * host - 2)
            pi.start(config, prefix=network.on(host))
        show = [sys.executable, ROOT / "tests/sacn_show.py", "9", str(frames), "40"]
        subprocess.run([*network.on(4), *show], check=True)
        starts = [
            {
                wirecheck.decode_clocked(it, pixels).pixels[0][1]: it.start_ns
                for it in pi.transfers()
            }
            for pi in pis
        ]
    # A daemon hears syncs only once the first frames have named their universe.
    shared = [level for level in range(11, frames + 1) if all(level in seen for seen in starts)]
    spreads = [np.ptp([seen[level] for seen in starts]) / 1e6 for level in shared]
    yield (
        f"{len(shared)} of {frames - 10} frames shown by all three; from the first start to the "
        f"last: {percentiles(spreads)}"
    )
