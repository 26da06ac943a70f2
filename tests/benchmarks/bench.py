"""Where the benchmarks run, and how frames are sent and counted."""

import contextlib
import itertools
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.pi import Pi
from tests.support import ROOT, noise, strip

BUFSIZ = 131072
HELD_CLOCK = "dtparam=spi=on\ncore_freq=500\ncore_freq_min=500\n"


def limited(pixels, **keys):
    """An RGBW strip with `max_ma`, as the README advises. White would pass it; noise does not."""
    return strip(pixels=pixels, max_ma=30 * pixels, **keys)


class Sample(NamedTuple):
    fps: float
    cpu_us: float  # a frame


class RealPi(Pi):
    def wrap(self, *command):
        return [str(word) for word in command]


class Bench:
    def __init__(self, directory, real, seconds, rounds):
        self.real, self.seconds, self.rounds = real, seconds, rounds
        self._directories = (Path(directory, str(number)) for number in itertools.count())

    @contextlib.contextmanager
    def pi(self, logged=False):
        options = ["pi4", "--bufsiz", BUFSIZ, *([] if logged else ["--quiet"])]
        pi = (RealPi if self.real else Pi)(next(self._directories), *options)
        if not self.real:  # as after `lightd doctor --fix`
            pi.lay("/boot/firmware/config.txt", HELD_CLOCK)
        try:
            yield pi
        finally:
            pi.close()

    def stream(self, config, size, **fields):
        """One sample of a new daemon, fed frames of `size` bytes as fast as it takes them."""
        with self.pi() as pi:
            return feed(pi, pi.start(config), size, self.seconds, **fields)

    def medians(self, samplers, times=1):
        """The samplers take turns, so that a busy spell of the machine falls on all alike."""
        rounds = [[sample() for sample in samplers.values()] for _ in range(times * self.rounds)]
        return {
            name: median(samples)
            for name, samples in zip(samplers, zip(*rounds, strict=True), strict=True)
        }


def median(samples):
    if isinstance(samples[0], Sample):
        return Sample(*map(statistics.median, zip(*samples, strict=True)))
    return statistics.median(samples)


def sender(client, size, target="desk", darken=1, **fields):
    """Gives a function that sends noise for some seconds, and says how many frames that was."""
    pictures = itertools.cycle([(noise(seed, size) // darken).tobytes() for seed in range(8)])

    def send_for(seconds, at_least=5):
        until, count = time.monotonic() + seconds, 0
        while time.monotonic() < until or count < at_least:
            client.frame(next(pictures), target=target, **fields)
            count += 1
        return count

    return send_for


def feed(pi, client, size, seconds, target="desk", **fields):
    """With `wait`, a frame is one that was sent and shown. Without, it is one on the wire."""
    send_for = sender(client, size, target, **fields)

    def on_wire():
        return client.status()["strips"][target]["frames"]

    def count_as_a_frame_ends():
        """A long strip shows only a few in one sample."""
        count = last = on_wire()
        while count == last:
            send_for(0, at_least=1)
            count = on_wire()
        return count

    def counters(sent):
        count = sent if fields.get("wait") else count_as_a_frame_ends()
        return count, time.monotonic(), pi.cpu_s()

    send_for(0.3)
    before, after = counters(0), counters(send_for(seconds))
    frames, took_s, cpu_s = (last - first for first, last in zip(before, after, strict=True))
    return Sample(frames / took_s, 1e6 * cpu_s / frames)


@contextlib.contextmanager
def running(module, *words):
    """Another module of this package, as a process of its own."""
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, words)]
    with subprocess.Popen(command, cwd=ROOT) as process:
        try:
            yield process
            assert process.poll() is None, f"{module} ended early"
        finally:
            process.kill()


def percentiles(times_ms):
    middle, tail = np.percentile(times_ms, [50, 99])
    return f"median {middle:.2f} ms, 99th percentile {tail:.2f} ms"


def table(head, rows):
    yield f"| {' | '.join(map(str, head))} |"
    yield "|---" * len(head) + "|"
    for row in rows:
        yield f"| {' | '.join(map(str, row))} |"
