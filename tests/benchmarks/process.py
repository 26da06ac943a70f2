"""What the process costs with no frames: idling, a command, and the start."""

import os
import socket
import subprocess
import sys
import time

from tests.pi import LIGHTD
from tests.support import strip

BARE_CLIENT = "import argparse, json, socket"
BARE_DAEMON = "import numpy, pydantic\nclass Model(pydantic.BaseModel): pixels: int\nprint()"


def idle(bench):
    with bench.pi() as pi:
        pi.start(strip(pixels=300)).fill("orange")
        time.sleep(1)
        before_s = pi.cpu_s()
        time.sleep(seconds := 2 * bench.seconds * bench.rounds)
        share = (pi.cpu_s() - before_s) / seconds
        yield f"{share:.3%} of a core, {pi.resources().resident_mb:.0f} MB resident"


def command(bench):
    with bench.pi() as pi:
        pi.start(strip(pixels=60))

        def took_s(*words):
            began = time.monotonic()
            subprocess.run(words, env=pi.env, check=True)
            return time.monotonic() - began

        yield _compare(
            bench,
            {
                "lightd fill red": lambda: took_s(LIGHTD, "fill", "red"),
                f'python -c "{BARE_CLIENT}"': lambda: took_s(sys.executable, "-c", BARE_CLIENT),
            },
        )


def start(bench):
    """The daemon answers its first request once the first frame has left the wire."""
    with bench.pi() as pi:
        pi.config.write_text(strip(pixels=60))
        # The stand-in's environment, so that its own launcher is no part of either time.
        words = subprocess.run(pi.wrap("env", "-0"), env=pi.env, capture_output=True).stdout
        env = dict(os.fsdecode(word).split("=", 1) for word in words.split(b"\0") if word)

        def took_s(until, *words):
            began, quiet = time.monotonic(), subprocess.DEVNULL
            with subprocess.Popen(words, env=env, stdout=subprocess.PIPE, stderr=quiet) as process:
                until(process)
                ended = time.monotonic()
                process.terminate()
            return ended - began

        def answers(process):
            with socket.socket(socket.AF_UNIX) as peer:
                while peer.connect_ex(str(pi.socket)):
                    assert process.poll() is None, "the daemon did not start"
                    time.sleep(0.002)
                peer.sendall(b'{"op": "status"}\n')
                assert peer.recv(1)

        def prints(process):
            assert process.stdout.readline()

        yield _compare(
            bench,
            {
                "start to first frame": lambda: took_s(answers, LIGHTD, "run", "-c", pi.config),
                "numpy, pydantic and one model": lambda: took_s(
                    prints, sys.executable, "-uc", BARE_DAEMON
                ),
            },
        )


def _compare(bench, samplers):
    (ours, ours_s), (bare, bare_s) = bench.medians(samplers, times=8).items()
    return f"{ours}: {1000 * ours_s:.1f} ms, {ours_s / bare_s:.2f} times {bare}"
