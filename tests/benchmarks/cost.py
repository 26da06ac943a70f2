"""A frame of 300 pixels: in CPU time, in instructions, and on slower CPUs."""

import re
import shutil
import subprocess
import sys
import time
from functools import partial
from typing import NamedTuple

from tests.benchmarks import peers
from tests.benchmarks.bench import limited, sender, table
from tests.pi import free_port
from tests.rig import wirecheck
from tests.support import noise, section, strip

PIXELS = 300


class Stream(NamedTuple):
    config: str
    format: str
    darken: int = 1  # the frames are noise, divided by this

    @property
    def size(self):
        return PIXELS * len(self.format)


README = strip(chip="ws2812b", pixels=PIXELS, max_ma="2A")
README += section("web", bind="127.0.0.1", port=free_port())
RICH = Stream(strip(pixels=PIXELS, white_point="4000K", max_ma=1500), "rgb")
STREAMS = {
    "the README's config, under its limit": Stream(README, "rgb", darken=3),
    "the same, dimmed by its limit": Stream(README, "rgb"),
    "`ws2812b` with no limit": Stream(strip(chip="ws2812b", pixels=PIXELS), "rgb"),
    "`rgbw`, under a limit": Stream(limited(PIXELS), "rgbw"),
    "`rgb` on RGBW with a white point, dimmed": RICH,
}
SLOWERS = {
    "this machine": (),
    "3 times slower": ("valgrind", "-q", "--tool=none"),
    "8 times slower": (
        *("valgrind", "-q", "--tool=cachegrind", "--cache-sim=yes"),
        "--cachegrind-out-file=/dev/null",
    ),
}
LIGHTD = (sys.executable, "-m", "lightd")
NO_VALGRIND = "left out, since it needs valgrind"


def cpu_time(bench):
    def sample(stream):
        fields = {"format": stream.format, "darken": stream.darken, "wait": "start"}
        return bench.stream(stream.config, stream.size, **fields).cpu_us

    found = bench.medians({name: partial(sample, stream) for name, stream in STREAMS.items()})
    rows = ((name, f"{cpu_us:.0f}") for name, cpu_us in found.items())
    yield from table(["`wait` start", "µs of CPU a frame"], rows)


def instructions(bench):
    def daemon(stream, pi, valgrind, frames):
        client = pi.start(stream.config, program=(*valgrind, *LIGHTD), seconds=300)
        for seed in range(frames):
            frame = noise(seed, stream.size) // stream.darken
            client.frame(frame.tobytes(), format=stream.format, wait="start")
        pi.stop()

    runs = {name: partial(daemon, stream) for name, stream in STREAMS.items()}
    yield from _count(bench, "`wait` start", runs, 300)


def libraries_instructions(bench):
    def library(name, pi, valgrind, frames):
        command = pi.wrap(*valgrind, sys.executable, peers.__file__, name, PIXELS, -frames)
        subprocess.run(command, env=pi.env, check=True, capture_output=True)

    yield from _count(bench, "`rgbw`", {name: partial(library, name) for name in peers.PEERS}, 100)


def _count(bench, title, runs, frames):
    """A long run less a short one, which leaves the start out. A busy machine does not spoil it."""
    if not shutil.which("valgrind"):
        yield NO_VALGRIND
        return

    def total(run, frames):
        with bench.pi() as pi:
            # numpy's idle threads spin, for a different count in each run.
            pi.env.update(PYTHONHASHSEED="0", OPENBLAS_NUM_THREADS="1")
            out = pi.dir / "counts"
            options = ("--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={out}")
            run(pi, ("valgrind", "-q", *options), frames)
            return int(re.search(r"summary: (\d+)", out.read_text())[1])

    rows = (
        (name, f"{(total(run, 50 + frames) - total(run, 50)) / frames:,.0f}")
        for name, run in runs.items()
    )
    yield from table([title, "instructions a frame"], rows)


def slow_cpu(bench):
    """The daemon runs under valgrind, and its sender does not.

    The wire's log counts the frames, since asking the daemon takes it the time of several.
    """
    if not shutil.which("valgrind"):
        yield NO_VALGRIND
        return
    waits = {"`wait` start": "start", "sender ahead": False}

    def rate(pi, client, wait):
        send_for = sender(client, RICH.size, format=RICH.format, wait=wait)
        send_for(0.3)
        began_ns = time.monotonic_ns()
        send_for(bench.seconds)
        ended_ns = time.monotonic_ns()
        client.status()  # comes back once all that was sent ahead has been read
        taken = (pi.dir / "wire.log").replace(pi.dir / "taken.log")
        frames = sum(began_ns <= it.start_ns < ended_ns for it in wirecheck.read_log(taken))
        return 1e9 * frames / (ended_ns - began_ns)

    def rates(valgrind):
        with bench.pi(logged=True) as pi:
            client = pi.start(RICH.config, program=(*valgrind, *LIGHTD), seconds=300)
            return bench.medians({it: partial(rate, pi, client, waits[it]) for it in waits})

    columns = [rates(valgrind) for valgrind in SLOWERS.values()]
    rows = (
        [name, *(f"{it[name]:.1f} ({it[name] / first:.0%})" for it in columns)]
        for name, first in columns[0].items()
    )
    yield from table(["frames a second", *SLOWERS], rows)
