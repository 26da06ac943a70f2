"""Runs the daemon under load and faults, then beside CPU hogs, then kills it as it saves."""

import argparse
import shutil
import sys
import tempfile
import traceback

from tests.pi import Pi
from tests.soak.busy import busy_machine
from tests.soak.kills import kill_during_writes
from tests.soak.strain import ACTORS, soak

parser = argparse.ArgumentParser(prog="make soak ARGS=", description=__doc__)
parser.add_argument("--seconds", type=float, default=3600, help="under load (default: 3600)")
parser.add_argument("--busy", type=float, default=40, help="seconds beside hogs (default: 40)")
parser.add_argument("--kills", type=int, default=200, help="(default: 200)")
parser.add_argument("--only", nargs="+", choices=ACTORS, help="these actors alone, to find a leak")
parser.add_argument("--haste", type=float, default=1, help="divides the actors' pauses")
parser.add_argument("--trace", action="store_true", help="name the lines whose memory grows; slow")
arguments = parser.parse_args()

runs = {"soak": lambda pi: soak(pi, arguments.seconds, arguments.only or ACTORS, arguments.haste)}
if arguments.busy and not arguments.only:
    runs["busy"] = lambda pi: busy_machine(pi, arguments.busy).items()
if arguments.kills and not arguments.only:
    runs["kills"] = lambda pi: kill_during_writes(pi, arguments.kills).items()

directory, failed = tempfile.mkdtemp(prefix="lightd-"), []
print(f"the logs are in {directory}, and stay there after a failure", flush=True)
for title, run in runs.items():
    pi = Pi(f"{directory}/{title}")
    if arguments.trace:
        (pi.dir / "trace").touch()
    try:
        for name, figure in run(pi):
            print(f"{name}: {figure}", flush=True)
    except Exception:
        failed.append(title)
        traceback.print_exc()
    finally:
        pi.close()
if failed:
    sys.exit(f"FAILED: {', '.join(failed)}; see {directory}")
shutil.rmtree(directory)
print("passed")
