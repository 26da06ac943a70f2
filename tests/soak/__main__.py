"""Runs the daemon under load and faults, then kills it again and again while it saves its state."""

import argparse
import tempfile

from tests.pi import Pi
from tests.soak.kills import kill_during_writes
from tests.soak.strain import soak

parser = argparse.ArgumentParser(prog="make soak ARGS=", description=__doc__)
parser.add_argument("--seconds", type=float, default=1800, help="under load (default: 1800)")
parser.add_argument("--kills", type=int, default=200, help="(default: 200)")
arguments = parser.parse_args()

with tempfile.TemporaryDirectory(prefix="lightd-") as directory:
    for run, amount in ((soak, arguments.seconds), (kill_during_writes, arguments.kills)):
        pi = Pi(f"{directory}/{run.__name__}")
        try:
            for name, figure in run(pi, amount).items():
                print(f"{name}: {figure}", flush=True)
        finally:
            pi.close()
print("passed")
