"""SIGKILL in the middle of a state write: the next start must find the old color or the new one."""

import random
import signal
import time

from tests.support import strip


def kill_during_writes(pi, kills):
    state, chance = pi.dir / "state", random.Random(0)
    partial, possible, interrupted = state / "state.json.partial", {None}, 0
    for number in range(kills + 1):
        partial.unlink(missing_ok=True)  # so that its coming marks the next write
        client = pi.start(strip(), "--state-dir", state)
        status = client.status()
        assert not status["warnings"], status["warnings"]
        restored = next((layer["color"] for layer in status["strips"]["desk"]["layers"]), None)
        assert restored in possible, (restored, possible)
        if number == kills:
            break
        possible = {restored, color := f"#{number + 1:06x}"}
        client.fill(color)
        until = time.monotonic() + 0.5  # a quick disk may finish the write unseen
        while not partial.exists() and time.monotonic() < until:
            pass
        if number % 2:  # spread the kills over the write, the sync and the rename
            time.sleep(chance.uniform(0, 0.002))
        pi.stop(signal.SIGKILL)
        interrupted += partial.exists()
    return {"kills, each followed by a whole state": kills, "before the rename": interrupted}
