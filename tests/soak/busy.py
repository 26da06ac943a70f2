"""A Pi 4 has a clock that moves, and a guard against that.

A busy machine makes writes late, as a slow clock does. The guard must tell the two apart.
"""

import contextlib
import itertools
import os
import random
import subprocess
import sys
import time

from lightd import Client
from tests.pi import Pi
from tests.rig import wirecheck
from tests.soak.stage import PATIENCE_S, soon, unless
from tests.support import noise, strip

STRIPS = {"long": ("spidev0.0", 200), "short": ("spidev3.0", 3)}
BLACK = [(0, 0, 0, 0)] * 200
HOG = "import signal, sys; signal.alarm(int(sys.argv[1]))\nwhile True: pass"


def busy_machine(pi, seconds):
    """On a stock Pi 4, with a hog for every core: streams, lone frames, fades and blackouts."""
    lights, chance, frames = _start(pi), random.Random(0), 0
    hog_command = [sys.executable, "-c", HOG, str(round(seconds) + 3 * PATIENCE_S)]
    with contextlib.ExitStack() as stack:
        for _ in os.sched_getaffinity(0):
            hog = stack.enter_context(subprocess.Popen(hog_command))
            stack.callback(hog.kill)
        until = time.monotonic() + seconds
        while time.monotonic() < until or not frames:
            _act(lights, chance)
            frames += _check_new_frames(pi)
        assert "clock is slow" not in pi.log, pi.log

        lights.effect("rainbow", target="long")
        pi.set_clock(40)
        soon(lambda: "clock is slow" in pi.log, "the slow clock is noticed")
        soon(lambda: _last_frame(pi) == BLACK, "the strip goes dark")
    return {"frames on a busy Pi 4, with no false alarm of a slow clock": frames}


def clock_moves(stage, chance):
    """An actor with a Pi 4 of its own. The strip must go dark at each drop, and come back."""
    with contextlib.closing(Pi(stage.pi.dir / "pi4")) as pi:
        pi.socket.unlink(missing_ok=True)
        pi.set_clock(100)
        lights = _start(pi)
        lights.effect("rainbow", target="long", speed=0.2)
        for percent in itertools.cycle((40, 62.5, 36.4)):
            soon(lambda: _last_frame(pi) not in (None, BLACK), "the effect shows")
            pi.set_clock(percent)
            soon(lambda: _last_frame(pi) == BLACK, f"the strip goes dark at {percent}%")
            soon(lambda: "slow" in str(lights.status()["strips"]["long"]["error"]), "it says why")
            with unless("device"):
                lights.light(target="long", on=True, brightness=chance.uniform(0.5, 1))
            pi.set_clock(100)
            assert "Traceback" not in pi.log, pi.log
            yield 5
            (pi.dir / "wire.log").unlink()


def _start(pi):
    pi.options[1] = "pi4"
    config = "".join(
        strip(name, device=f"/dev/{device}", pixels=pixels)
        for name, (device, pixels) in STRIPS.items()
    )
    pi.start(config, seconds=PATIENCE_S).close()
    return Client(pi.socket, timeout=PATIENCE_S)


def _last_frame(pi):
    """Of the long strip, or None unless it is legal."""
    frames = [wirecheck.decode_one_wire(it, 200, 4) for it in pi.transfers()[-1:]]
    return frames[0].pixels if frames and not frames[0].faults else None


def _act(lights, chance):
    name = chance.choice(list(STRIPS))
    match chance.randrange(4):
        case 0:
            for seed in range(30):
                picture = noise(seed, 3 * STRIPS[name][1]).tobytes()
                lights.frame(picture, target=name, wait=chance.choice([False, "start", True]))
        case 1:
            lights.effect("rainbow", target=name)
        case 2:
            lights.fill("black", target=name, wait=True)
        case 3:
            lights.fill("white", target=name, fade_s=0.2)
    time.sleep(chance.choice([0.01, 0.15, 0.3]))


def _check_new_frames(pi):
    """And drop them, or the log would grow to gigabytes."""
    count, taken = 0, pi.dir / "taken.log"
    with contextlib.suppress(FileNotFoundError):
        (pi.dir / "wire.log").replace(taken)
        for device, pixels in STRIPS.values():
            for transfer in wirecheck.read_log(taken, device):
                faults = wirecheck.decode_one_wire(transfer, pixels, 4).faults
                assert not faults, (device, faults, pi.log)
                count += 1
    return count
