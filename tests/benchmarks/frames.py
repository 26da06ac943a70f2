"""What one stream of frames costs: rate, CPU time and delay."""

import bisect
import random
import subprocess
import sys
import time
from functools import partial
from importlib.metadata import version

import numpy as np

from tests import packets
from tests.benchmarks import peers
from tests.benchmarks.bench import Sample, limited, percentiles, table
from tests.support import noise, strip

LENGTHS = (60, 300, 1020, 3000)
CLOCKED_LENGTHS = (2500, 5000, 10_000, 20_000)


def beside_the_peers(bench):
    def lightd(pixels, wait, encoding=4):
        config = limited(pixels, encoding=encoding)
        return partial(bench.stream, config, 4 * pixels, format="rgbw", wait=wait)

    columns = [
        bench.medians(
            {
                "lightd, `wait` start": lightd(pixels, wait="start"),
                "lightd, `wait` start, 3 bits": lightd(pixels, wait="start", encoding=3),
                "lightd, `wait` true": lightd(pixels, wait=True),
                "lightd, sender ahead": lightd(pixels, wait=False),
            }
            | {f"{it} {version(it)}": partial(peer, bench, it, pixels) for it in peers.PEERS}
        )
        for pixels in _lengths(bench)
    ]
    heads = [f"{pixels} pixels" for pixels in _lengths(bench)]
    names = list(columns[0])
    rates = ([name, *(f"{column[name].fps:.1f}" for column in columns)] for name in names)
    yield from table(["frames a second", *heads], rates)
    yield ""
    names = [name for name in columns[0] if "ahead" not in name and "bits" not in name]
    costs = ([name, *(f"{column[name].cpu_us:.0f}" for column in columns)] for name in names)
    yield from table(["µs of CPU a frame", *heads], costs)


def with_all_color_features(bench):
    """The budget is well under what the frames want, so every one of them is limited."""

    def costs(lengths, chip, **keys):
        for pixels in lengths:
            base = partial(strip, chip=chip, pixels=pixels, **keys)
            plain, size = ("rgbw", 4 * pixels) if "rgbw" in chip else ("rgb", 3 * pixels)
            rich = base(dither=True, max_ma=5 * pixels)
            found = bench.medians(
                {
                    "plain": partial(bench.stream, base(), size, format=plain, wait="start"),
                    "rich": partial(bench.stream, rich, 3 * pixels, format="rgb", wait="start"),
                }
            )
            first, second = (sample.cpu_us for sample in found.values())
            yield f"{pixels} x {chip}", f"{first:.0f}", f"{second:.0f}", f"{second / first:.2f}"

    head = ["µs of CPU a frame", "plain", "`rgb`, dither, limit", "ratio"]
    yield from table(
        head,
        [
            *costs(_lengths(bench)[1:], "sk6812-rgbw"),
            *costs(CLOCKED_LENGTHS, "lc8822", clock_hz=16_000_000),
        ],
    )


def latency(bench):
    """The stand-in's log gives the start of each transfer, on the clock that the sender reads."""
    sent_ns, pauses, request = [], random.Random(0), _request(300)
    with bench.pi(logged=True) as pi:
        pi.start(limited(300, refresh_s=0))
        raw = pi.raw()
        for _ in range(int(100 * bench.seconds * bench.rounds)):
            time.sleep(pauses.uniform(0.002, 0.005))
            sent_ns.append(time.monotonic_ns())
            raw.socket.sendall(request)
            raw.read()
        starts = [transfer.start_ns for transfer in pi.transfers()]
    delays = [(starts[bisect.bisect(starts, at)] - at) / 1e6 for at in sent_ns]
    yield f"{len(delays)} frames: {percentiles(delays)}"


def _request(pixels):
    return packets.request(noise(0, 4 * pixels).tobytes(), op="frame", format="rgbw", wait=True)


def _lengths(bench):
    """On a real Pi, those that fit its buffer at 4 bits."""
    if not bench.real:
        return LENGTHS
    with open("/sys/module/spidev/parameters/bufsiz") as file:
        bufsiz = int(file.read())
    return [pixels for pixels in LENGTHS if 16 * pixels + 256 <= bufsiz]


def peer(bench, name, pixels, draw_s=0):
    with bench.pi() as pi:
        command = pi.wrap(sys.executable, peers.__file__, name, pixels, bench.seconds, draw_s)
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:  # as some do on a Pi 5
        print(f"{name} failed: {done.stderr.strip()[-200:]}", file=sys.stderr)
        return Sample(np.nan, np.nan)
    return Sample(*map(float, done.stdout.split()[-2:]))
