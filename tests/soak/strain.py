"""Two strips under every trouble at once, with each frame on the wire checked as it goes."""

import contextlib
import random
import statistics
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.pi import eventually, free_port
from tests.rig import wirecheck
from tests.soak.troubles import DESK_MA, DESK_PIXELS, TROUBLES, WALL_MA, WALL_PIXELS, config

SLACK = {"resident_mb": 2, "threads": 0, "descriptors": 3}  # guests may be connected


def soak(pi, seconds):
    ports = {kind: free_port() for kind in ("ddp", "sacn", "artnet", "opc")}
    client = pi.start(config(ports), "--state-dir", pi.dir / "state")
    stop, frames, peak_ma, samples = threading.Event(), Counter(), Counter(), []
    with ThreadPoolExecutor(len(TROUBLES)) as pool:
        acting = {it.__name__: pool.submit(_act, it, pi, ports, stop) for it in TROUBLES}
        try:
            until = time.monotonic() + seconds
            while time.monotonic() < until and not any(it.done() for it in acting.values()):
                time.sleep(0.3)
                samples.append(pi.resources())
                for name, current_ma in _new_frames(pi):
                    frames[name] += 1
                    peak_ma[name] = max(peak_ma[name], current_ma)
        finally:
            stop.set()
    figures = {name.replace("_", " "): act.result() for name, act in acting.items()}

    eventually(lambda: not any(it["error"] for it in client.status()["strips"].values()))
    assert pi.stop() == 0, pi.log
    for name, budget_ma in (("desk", DESK_MA), ("wall", WALL_MA)):
        assert 0.9 * budget_ma < peak_ma[name] <= budget_ma + 1e-6, (name, peak_ma[name])
        figures[name] = (
            f"{frames[name]} legal frames, {peak_ma[name]:.1f} of {budget_ma} mA at most"
        )
    fifth = max(1, len(samples) // 5)
    for name, slack in SLACK.items():
        early, late = (
            statistics.median_low(getattr(sample, name) for sample in part)
            for part in (samples[fifth : 2 * fifth], samples[-fifth:])
        )
        assert late <= early + slack, (name, early, late)
        figures[name] = f"{early:.4g} in the second fifth of the run, {late:.4g} in the last"
    return figures


def _act(trouble, pi, ports, stop):
    """How many times it acted."""
    with contextlib.closing(trouble(pi, ports, random.Random(trouble.__name__))) as acts:
        return next(count for count, pause_s in enumerate(acts, 1) if stop.wait(pause_s))


def _new_frames(pi):
    """Each one's strip and current, by the datasheets. The log would grow to gigabytes."""
    try:
        taken = (pi.dir / "wire.log").replace(pi.dir / "taken.log")
    except FileNotFoundError:
        return
    time.sleep(0.05)  # for a line that is still being written
    for transfer in wirecheck.read_log(taken):
        if transfer.device == "spidev0.0":
            frame = wirecheck.decode_one_wire(transfer, DESK_PIXELS, 4)
            yield "desk", sum(1 + 12 * sum(pixel) / 255 for pixel in frame.pixels)
        else:
            frame = wirecheck.decode_clocked(transfer, WALL_PIXELS)
            steps = sum(current * sum(levels) for current, *levels in frame.pixels)
            yield "wall", 0.0005 * WALL_PIXELS + 19 * steps / 255 / 31
        assert not frame.faults, frame.faults
