"""Fuzzes each parser for a while, guided by coverage. An input that fails is kept in build/fuzz."""

import argparse
import contextlib
import io
import os
import random
import re
import sys
import tempfile
import zlib
from pathlib import Path

import atheris

with (
    contextlib.redirect_stderr(io.StringIO()),  # it names each module
    atheris.instrument_imports(include=["lightd"], enable_loader_override=False),
):
    from tests.fuzz.mutate import mutate
    from tests.fuzz.targets import TARGETS

FAILURES = Path("build/fuzz")


def fuzz(name, seconds, corpus):
    """Never returns: libFuzzer ends the process."""
    target = TARGETS[name]

    def mutator(data, most, seed):
        if seed % 4 == 0:  # libFuzzer's own changes know the constants that the code compares with
            return atheris.Mutate(data, most)
        return mutate(data, target.samples, random.Random(seed))[:most]

    def attempt(data):
        try:
            target.accepts(data)
        except Exception:
            (kept := FAILURES / f"{name}-{zlib.crc32(data):08x}").write_bytes(data)
            print(f"the input is kept in {kept}", flush=True)
            raise

    for number, sample in enumerate(target.samples):
        Path(corpus, str(number)).write_bytes(sample)
    flags = [f"-max_total_time={seconds}", f"-artifact_prefix={FAILURES}/{name}-", "-max_len=16384"]
    flags += ["-len_control=0", "-timeout=60", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], corpus, *flags], attempt, custom_mutator=mutator)
    atheris.Fuzz()


def passes(name, seconds):
    """In a fork, since instrumenting the imports takes long."""
    with tempfile.TemporaryDirectory(prefix="lightd-") as corpus, tempfile.TemporaryFile() as log:
        if not (child := os.fork()):
            os.dup2(log.fileno(), 1), os.dup2(log.fileno(), 2)
            try:
                fuzz(name, seconds, corpus)
            finally:
                os._exit(1)
        _, status = os.waitpid(child, 0)
        log.seek(0)
        said = log.read().decode(errors="replace")
    if status:
        lines = [it[:300] for it in said.splitlines() if not re.match("#|INFO|stat::|0x", it)]
        print(f"{name}: FAILED", *lines[-40:], sep="\n", flush=True)
    else:
        inputs = int(re.findall(r"executed_units: *(\d+)", said)[-1])
        print(f"{name}: {inputs:,} inputs, no failure", flush=True)
    return not status


parser = argparse.ArgumentParser(prog="make fuzz ARGS=", description=__doc__)
parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)} (default: all)")
parser.add_argument("--seconds", type=int, default=120, help="for each (default: 120)")
parser.add_argument("--replay", type=Path, help="give this one input to the target")
arguments = parser.parse_args()
if unknown := set(arguments.targets) - set(TARGETS):
    parser.error(f"no such target: {', '.join(unknown)}")

names = arguments.targets or list(TARGETS)
FAILURES.mkdir(parents=True, exist_ok=True)
if arguments.replay:
    print("accepted" if TARGETS[names[0]].accepts(arguments.replay.read_bytes()) else "refused")
else:
    sys.exit(bool([name for name in names if not passes(name, arguments.seconds)]))
