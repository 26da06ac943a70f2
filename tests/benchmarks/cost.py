"""A frame of 300 RGBW pixels: beside release 0.1.0, in instructions, and on slower CPUs."""

import re
import shutil
import subprocess
import sys
from functools import partial

from tests.benchmarks import peers
from tests.benchmarks.bench import feed, table
from tests.support import noise, strip

PIXELS = 300
PLAIN = (strip(pixels=PIXELS), 4 * PIXELS, "rgbw")
RICH = (strip(pixels=PIXELS, white_point="4000K", max_ma=1500), 3 * PIXELS, "rgb")
STREAMS = {"`rgbw`": PLAIN, "`rgb`, white point, limit": RICH}
SLOWERS = {
    "this machine": (),
    "3 times slower": ("valgrind", "-q", "--tool=none"),
    "8 times slower": (
        *("valgrind", "-q", "--tool=cachegrind", "--cache-sim=yes"),
        "--cachegrind-out-file=/dev/null",
    ),
}
TODAY = (sys.executable, "-m", "lightd")
NO_VALGRIND = "left out, since it needs valgrind"


def _daemons(bench):
    """By name: the command, and how its frames are paced."""
    return {
        "lightd, `wait` start": (TODAY, "start"),
        "lightd, `wait` true": (TODAY, True),
        "0.1.0, `wait` true": (bench.released.lightd, True),
    }


def cpu_time(bench):
    def sample(program, wait, config, size, format):
        with bench.pi() as pi:
            client = pi.start(config, program=program)
            return feed(pi, client, size, bench.seconds, format=format, wait=wait).cpu_us

    columns = [
        bench.medians({it: partial(sample, *how, *stream) for it, how in _daemons(bench).items()})
        for stream in STREAMS.values()
    ]
    yield from _beside_the_release("µs of CPU a frame", columns, "{:.0f}")


def instructions(bench):
    """A long run less a short one, which leaves the start out."""
    if not shutil.which("valgrind"):
        yield NO_VALGRIND
        return

    def count(run):
        totals = []
        for frames in (50, 450):
            with bench.pi() as pi:
                pi.env["PYTHONHASHSEED"] = "0"
                out = pi.dir / "counts"
                options = ("--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={out}")
                run(pi, ("valgrind", "-q", *options), frames)
                totals.append(int(re.search(r"summary: (\d+)", out.read_text())[1]))
        return (totals[1] - totals[0]) / 400

    def daemon(program, wait, config, size, format, pi, valgrind, frames):
        client = pi.start(config, program=_under(valgrind, program), seconds=300)
        for seed in range(frames):
            client.frame(noise(seed, size).tobytes(), format=format, wait=wait)
        pi.stop()

    def library(name, pi, valgrind, frames):
        command = pi.wrap(*valgrind, sys.executable, peers.__file__, name, PIXELS, -frames)
        subprocess.run(command, env=pi.env, check=True, capture_output=True)

    columns = [
        {it: count(partial(daemon, *how, *stream)) for it, how in _daemons(bench).items()}
        for stream in STREAMS.values()
    ]
    yield from _beside_the_release("instructions a frame", columns, "{:,.0f}")
    for name in peers.PEERS:
        yield f"| {name} | {count(partial(library, name)):,.0f} | |"


def slow_cpu(bench):
    """The daemon runs under valgrind, and its sender does not."""
    if not shutil.which("valgrind"):
        yield NO_VALGRIND
        return
    config, size, format = RICH

    def rates(program, waits, valgrind):
        with bench.pi() as pi:
            client = pi.start(config, program=_under(valgrind, program), seconds=300)
            sample = partial(feed, pi, client, size, bench.seconds, format=format)
            return bench.medians({name: partial(sample, wait=it) for name, it in waits.items()})

    ours = {"lightd, `wait` start": "start", "lightd, sender ahead": False}
    theirs = {"0.1.0, sender ahead": False}
    columns = [
        rates(TODAY, ours, valgrind) | rates(bench.released.lightd, theirs, valgrind)
        for valgrind in SLOWERS.values()
    ]
    rows = (
        [name, *(f"{it[name].fps:.1f} ({it[name].fps / first.fps:.0%})" for it in columns)]
        for name, first in columns[0].items()
    )
    yield from table(["frames a second", *SLOWERS], rows)


def _under(valgrind, program):
    """valgrind does not follow `env` into the program that it starts."""
    at = program.index(sys.executable)
    return (*program[:at], *valgrind, *program[at:])


def _beside_the_release(title, columns, form):
    def cell(column, name):
        return f"{form.format(column[name])} ({column[name] / [*column.values()][-1]:.2f})"

    rows = ([name, *(cell(column, name) for column in columns)] for name in columns[0])
    yield from table([title, *STREAMS], rows)
