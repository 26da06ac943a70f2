"""Measures lightd, as a real process fed over its socket, beside the libraries on PyPI."""

import argparse
import compileall
import os
import platform
import tempfile
import time

from tests.benchmarks import cost, effects, frames, growth, load, pacing, process, stand_ins, web
from tests.benchmarks.bench import Bench
from tests.support import ROOT

PARTS = {
    "peers": frames.beside_the_peers,
    "drawing": pacing.drawing,
    "clients": pacing.two_clients,
    "cpu": cost.cpu_time,
    "instructions": cost.instructions,
    "libraries": cost.libraries_instructions,
    "slow": cost.slow_cpu,
    "scripts": stand_ins.unchanged_scripts,
    "color": frames.with_all_color_features,
    "effects": effects.effects,
    "fade": effects.long_fade,
    "page": web.page,
    "growth": growth.growth,
    "latency": frames.latency,
    "buses": load.four_buses,
    "flood": load.floods,
    "watch": load.watchers,
    "sync": load.multicast_sync,
    "idle": process.idle,
    "command": process.command,
    "start": process.start,
}
NEED_THE_STAND_IN = ("slow", "scripts", "latency", "buses", "sync", "idle")

parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all)")
parser.add_argument("--real", action="store_true", help="use this Pi's /dev/spidev0.0")
parser.add_argument("--seconds", type=float, default=1, help="of each sample (default: 1)")
parser.add_argument("--rounds", type=int, default=9, help="samples for each median (default: 9)")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(unknown)}")

compileall.compile_dir(ROOT / "lightd", quiet=1)  # as pip does when it installs
bus = "this Pi's SPI bus" if arguments.real else "a simulated Pi 4 bus"
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {bus}")
with tempfile.TemporaryDirectory(prefix="lightd-") as directory:
    bench = Bench(directory, arguments.real, arguments.seconds, arguments.rounds)
    for name in arguments.parts or PARTS:
        if arguments.real and name in NEED_THE_STAND_IN:
            print(f"\n{name}: left out, since it needs the simulated bus")
        else:
            print(f"\n{name}", flush=True)
            began = time.monotonic()
            for line in PARTS[name](bench):
                print(line, flush=True)
            print(f"({time.monotonic() - began:.0f} s)")
