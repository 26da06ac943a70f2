"""An unchanged script, on its own library and through `lightd exec`."""

import subprocess
import sys

import numpy as np

from tests.benchmarks import script
from tests.benchmarks.bench import table
from tests.pi import LIGHTD
from tests.support import ROOT, strip

ON_ITS_LIBRARY = (sys.executable, ROOT / "tests/scripts/real.py")
CLOCKED = {"chip": "apa102", "device": "/dev/spidev4.0", "clock_hz": 8_000_000}
CONFIG = strip("one-wire", chip="ws2812b", pixels=script.PIXELS) + strip(
    "clocked", pixels=script.PIXELS, **CLOCKED
)


def unchanged_scripts(bench):
    """A third of the rounds and of their time, since each runs 16 scripts."""
    names = [*script.ONE_WIRE, *script.CLOCKED]
    with bench.pi() as bare, bench.pi() as served:
        served.start(CONFIG)

        def both(name):
            target = "one-wire" if name in script.ONE_WIRE else "clocked"
            through_lightd = (LIGHTD, "exec", "--target", target, sys.executable)
            words = (script.__file__, name, bench.seconds / 3)
            return _run(bare, *ON_ITS_LIBRARY, *words), _run(served, *through_lightd, *words)

        rounds = [[both(name) for name in names] for _ in range(max(1, bench.rounds // 3))]
    set_ns, plain_fps, drawing_fps = np.median(rounds, axis=0).transpose(2, 0, 1)

    fastest = np.nanmax(drawing_fps[:, 0])
    head = f"frames a second, {script.PIXELS} RGB pixels drawn in {1000 * script.DRAW_S:g} ms"
    yield from table(
        [head, "own library", "`lightd exec`", "times the fastest library"],
        (
            (name, f"{own:.1f}", f"{ours:.1f}", f"{ours / fastest:.2f}")
            for name, (own, ours) in zip(script.ONE_WIRE, drawing_fps, strict=False)
        ),
    )
    yield ""
    yield from table(
        [
            f"a loop over {script.PIXELS} pixels",
            *("ns to set one, own library", "`lightd exec`"),
            *("frames a second, own library", "`lightd exec`"),
        ],
        (
            (name, *("" if np.isnan(it) else f"{it:.0f}" for it in (*costs, *rates)))
            for name, costs, rates in zip(names, set_ns, plain_fps, strict=True)
        ),
    )


def _run(pi, *command):
    done = subprocess.run(pi.wrap(*command), env=pi.env, input="", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [float(word) for word in done.stdout.split()]
