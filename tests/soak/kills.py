"""SIGKILL in the middle of a save: the next start must find the old state or the new one.

Fills, pictures and presets take turns, and the first frame on the wire tells what was restored.
"""

import random
import signal
import time

from lightd import Client
from tests.soak.stage import PATIENCE_S, soon
from tests.support import strip

PIXELS = 60
CONFIG = strip(chip="sk6812-rgb", pixels=PIXELS, order="RGB", gamma=1, refresh_s=0)


def kill_during_writes(pi, kills):
    state, chance, interrupted = pi.dir / "state", random.Random(0), 0
    pictures, presets = [[(0, 0, 0)] * PIXELS], [[]]  # what the next start may find
    for number in range(kills + 1):
        for stale in (pi.dir / "wire.log", *state.glob("*.partial")):
            stale.unlink(missing_ok=True)  # so that a partial file's coming marks the next write
        client = pi.start(CONFIG, "--state-dir", state, seconds=PATIENCE_S)
        status, (restored, *_) = client.status(), soon(lambda: pi.frames(PIXELS, 3), "a frame")
        assert not status["warnings"], (number, status["warnings"])
        assert restored in pictures, (number, restored, pictures)
        assert status["presets"] in presets, (number, status["presets"], presets)
        if number == kills:
            break
        pictures, presets, file = [restored], [status["presets"]], state / "state.json"
        if number % 3 == 2:
            presets.append([] if presets[0] else ["kept"])
            file = state / "presets.json"
        else:
            colors = [tuple(chance.randbytes(3)) for _ in range(PIXELS)]
            pictures.append(colors if number % 3 else colors[:1] * PIXELS)
        partial, before = file.with_suffix(".json.partial"), _identity(file)
        with Client(pi.socket, timeout=PATIENCE_S) as sender:  # a picture is saved once it has gone
            if number % 3 == 2:
                sender.preset("kept", "delete" if presets[0] else "save")
            else:
                sender.frame(colors) if number % 3 else sender.fill(colors[0])
        until = time.monotonic() + PATIENCE_S
        while not partial.exists() and _identity(file) == before:  # a quick write may pass unseen
            assert time.monotonic() < until, f"kill {number}: {file.name} was never written"
            time.sleep(0.0001)
        if number % 2:  # spread the kills over the write, the sync and the rename
            time.sleep(chance.uniform(0, 0.002))
        pi.stop(signal.SIGKILL)
        interrupted += partial.exists()
    return {"kills, each followed by a whole state": kills, "before the rename": interrupted}


def _identity(file):
    return file.exists() and file.stat().st_mtime_ns
