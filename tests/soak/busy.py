"""A busy machine makes writes late, as a slow clock does. The guard must tell the two apart."""

import contextlib
import os
import random
import subprocess
import sys
import time

from tests.pi import eventually
from tests.rig import wirecheck
from tests.support import noise, strip

STRIPS = {"long": ("spidev0.0", 200), "short": ("spidev3.0", 3)}


def busy_machine(pi, seconds):
    """On a stock Pi 4, with a hog for every core: streams, lone frames, fades and blackouts."""
    pi.options[1] = "pi4"
    config = "".join(
        strip(name, device=f"/dev/{device}", pixels=pixels)
        for name, (device, pixels) in STRIPS.items()
    )
    lights, chance, frames = pi.start(config), random.Random(0), 0
    with contextlib.ExitStack() as stack:
        for _ in os.sched_getaffinity(0):
            hog = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: pass"]))
            stack.callback(hog.kill)
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            _act(lights, chance)
            frames += _check_new_frames(pi)
        assert "clock is slow" not in pi.log, pi.log

        lights.effect("rainbow", target="long")
        pi.set_clock(40)
        eventually(lambda: "clock is slow" in pi.log)
        pi.shows([(0, 0, 0, 0)] * 200)
    return {"frames on a busy Pi 4, with no false alarm of a slow clock": frames}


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
                assert not wirecheck.decode_one_wire(transfer, pixels, 4).faults
                count += 1
    return count
