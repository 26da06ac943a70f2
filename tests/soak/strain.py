"""Three strips with everything on at once, and each frame on the wire checked as it goes."""

import contextlib
import random
import shutil
import statistics
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.end_to_end.test_home_assistant import Mosquitto
from tests.pi import eventually
from tests.rig import wirecheck
from tests.soak.people import PEOPLE
from tests.soak.senders import SENDERS
from tests.soak.stage import DEVICES, MAX_MA, PIXELS, Stage
from tests.soak.troubles import TROUBLES

ACTORS = (*SENDERS, *PEOPLE, *TROUBLES)
SLACK = {"resident_mb": 2, "threads": 1, "descriptors": 16}  # a browser may be loading the page


def soak(pi, seconds):
    """The time counts from when every actor has acted once."""
    broker = Mosquitto(shutil.which("mosquitto") or "/usr/sbin/mosquitto", pi.dir)
    with contextlib.ExitStack() as stack:
        stack.callback(broker.stop)
        broker.start()
        stage, wire = Stage(pi, broker), Wire(pi)
        client = pi.start(stage.config(), "--state-dir", pi.dir / "state")
        acts, samples = _strain(stage, wire, seconds)
        eventually(lambda: not any(it["error"] for it in client.status()["strips"].values()))
        inputs = client.status()["inputs"]
        assert inputs["ddp"]["frames"] and inputs["mqtt"]["commands"], inputs
        assert pi.stop() == 0 and "Traceback" not in pi.log, pi.log
    wire.check_new_frames()
    return acts | dict(wire.figures()) | dict(_flat(samples))


def _strain(stage, wire, seconds):
    stop, acts, samples, until = threading.Event(), Counter(), [], None

    def act(actor):
        with contextlib.closing(actor(stage, random.Random(actor.__name__))) as pauses_s:
            for pause_s in pauses_s:
                acts[actor.__name__.replace("_", " ")] += 1
                if stop.wait(pause_s):
                    return

    with ThreadPoolExecutor(len(ACTORS)) as pool:
        acting = [pool.submit(act, actor) for actor in ACTORS]
        try:
            while not any(it.done() for it in acting) and not (until and time.monotonic() > until):
                time.sleep(0.3)
                wire.check_new_frames()
                if len(acts) == len(ACTORS):
                    until = until or time.monotonic() + seconds
                    samples.append(stage.pi.resources())
        finally:
            stop.set()
    assert stage.pi.process.poll() is None, stage.pi.log
    for it in acting:
        it.result()
    return dict(sorted(acts.items())), samples


def _flat(samples):
    fifth = max(1, len(samples) // 5)
    parts = [samples[number * fifth :][:fifth] or samples for number in range(5)]
    for name, slack in SLACK.items():
        each = [statistics.median_low(getattr(it, name) for it in part) for part in parts]
        assert each[-1] <= each[1] + slack, (name, each)
        yield f"{name}, in each fifth of the run", ", ".join(f"{it:.4g}" for it in each)


class Wire:
    """Holds frames to the datasheets' timing and currents."""

    def __init__(self, pi):
        self._log, self._taken = pi.dir / "wire.log", pi.dir / "taken.log"
        self._frames, self._peak_ma = Counter(), Counter()

    def check_new_frames(self):
        """And drop them, or the log would grow to gigabytes."""
        with contextlib.suppress(FileNotFoundError):
            self._log.replace(self._taken)
            time.sleep(0.05)  # for a line that is still being written
            for name, device in DEVICES.items():
                for transfer in wirecheck.read_log(self._taken, device):
                    self._check(name, transfer)

    def figures(self):
        for name, peak_ma in sorted(self._peak_ma.items()):
            assert peak_ma > 0.9 * MAX_MA[name], f"{name} never came near its limit"
            limit = f"{peak_ma:.1f} of {MAX_MA[name]} mA at most"
            yield name, f"{self._frames[name]} legal frames, {limit}"

    def _check(self, name, transfer):
        if name == "desk":
            frame = wirecheck.decode_one_wire(transfer, PIXELS[name], 4)
            current_ma = sum(1 + 12 * sum(pixel) / 255 for pixel in frame.pixels)
        else:
            frame = wirecheck.decode_clocked(transfer, PIXELS[name])
            steps = sum(current * sum(levels) for current, *levels in frame.pixels)
            current_ma = 0.0005 * PIXELS[name] + 19 * steps / 255 / 31
        assert not frame.faults, (name, frame.faults)
        assert current_ma <= MAX_MA[name] + 1e-6, (name, current_ma)
        assert name != "plain" or len(set(frame.pixels)) == 1, f"torn: {Counter(frame.pixels)}"
        self._frames[name] += 1
        self._peak_ma[name] = max(self._peak_ma[name], current_ma)
