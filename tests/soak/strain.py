"""Four strips with everything on at once, and each frame on the wire checked as it goes.

A fault does not end the run, so that a long one tells all that it can. They are raised at its end.
"""

import contextlib
import random
import shutil
import statistics
import threading
import time
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor

from tests.end_to_end.test_home_assistant import Mosquitto
from tests.rig import wirecheck
from tests.soak.busy import clock_moves
from tests.soak.household import HOUSEHOLD
from tests.soak.memory import Memory
from tests.soak.people import PEOPLE
from tests.soak.senders import SENDERS
from tests.soak.stage import DEVICES, MAX_MA, PATIENCE_S, PIXELS, Stage, soon
from tests.soak.troubles import TROUBLES

ACTORS = {it.__name__: it for it in (*SENDERS, *PEOPLE, *HOUSEHOLD, *TROUBLES, clock_moves)}
MOST_FAULTS = 30
TORN_LASTS_S = 5  # after a stall, until whole frames have replaced it for sure


def soak(pi, seconds, names=tuple(ACTORS), haste=1):
    """Yields figures. The time counts from when every actor has acted once."""
    broker = Mosquitto(shutil.which("mosquitto") or "/usr/sbin/mosquitto", pi.dir)
    with contextlib.ExitStack() as stack:
        stack.callback(broker.stop)
        broker.start()
        stage, faults = Stage(pi, broker), Faults(pi)
        stage.start()
        wire, at_first = Wire(stage, faults), pi.resources()
        with stage.client() as lights:
            lights.fill([255, 255, 255, 255], wait=True)  # takes every strip to its limit
        acts, memory = _strain(stage, wire, faults, seconds, names, haste)
        for name, times_s in sorted(acts.items()):
            usual_s, most_s = statistics.median(times_s), max(times_s)
            yield (
                name,
                f"{len(times_s)} acts, of {usual_s:.2f} s as a rule and {most_s:.1f} s at most",
            )
        yield "web requests or visits that were given up, and tried again", stage.crowded_out
        yield from memory.figures()
        for text in memory.faults():
            faults.add(text)
        with faults.caught("at the end"):
            _check_at_rest(stage, at_first)
    wire.check_new_frames()
    yield from wire.figures()
    assert not faults.texts, "\n\n".join(faults.texts)


def _strain(stage, wire, faults, seconds, names, haste):
    stop, acts, began = threading.Event(), defaultdict(list), None

    def act(name):
        """One that fails begins again."""
        chance = random.Random(name)
        while not stop.is_set():
            with faults.caught(name), contextlib.closing(ACTORS[name](stage, chance)) as pauses_s:
                since = time.monotonic()
                for pause_s in pauses_s:
                    acts[name].append(time.monotonic() - since)
                    if stop.wait(pause_s / haste):
                        return
                    since = time.monotonic()
            stop.wait(1)

    with ThreadPoolExecutor(len(names)) as pool:
        pool.map(act, names)
        try:
            while stage.pi.process.poll() is None and len(faults.texts) < MOST_FAULTS:
                time.sleep(0.3)
                wire.check_new_frames()
                if len(acts) == len(names) or faults.texts:
                    began = began or time.monotonic()
                    if time.monotonic() > began + seconds:
                        break
        finally:
            stop.set()
        return acts, Memory(stage.pi, began or 0, time.monotonic())


def _check_at_rest(stage, at_first):
    pi = stage.pi
    assert pi.process.poll() is None, f"the daemon ended with {pi.process.returncode}"
    with stage.client() as lights:

        def are_well():
            return not any(it["error"] for it in lights.status()["strips"].values())

        soon(are_well, "no strip has an error")
    # Each of the two own effects keeps a socket and a file; the broker's link may have come since.
    most = at_first.descriptors + 8
    soon(lambda: pi.resources().descriptors <= most, f"at most {most} descriptors are open")
    # The state and the presets each get a thread at their first write.
    soon(lambda: pi.resources().threads <= at_first.threads + 2, "no thread is left over")
    pi.process.terminate()
    assert pi.process.wait(PATIENCE_S) == 0
    _, found, rest = pi.log.partition("Traceback")
    assert not found, found + rest[:3000]


class Faults:
    """Each is printed at once, with its time and the end of the daemon's log."""

    def __init__(self, pi):
        self.texts, self._pi, self._began = [], pi, time.monotonic()

    def add(self, text):
        self.texts.append(f"after {time.monotonic() - self._began:.0f} s: {text}")
        log = (f"    log: {line[:200]}" for line in self._pi.log.splitlines()[-8:])
        print(f"FAULT {self.texts[-1]}", *log, sep="\n", flush=True)

    @contextlib.contextmanager
    def caught(self, place):
        try:
            yield
        except Exception:
            self.add(f"{place}: {traceback.format_exc()}")


class Wire:
    """Holds frames to the datasheets' timing and currents."""

    def __init__(self, stage, faults):
        self._stage, self._faults = stage, faults
        self._log, self._taken = stage.pi.dir / "wire.log", stage.pi.dir / "taken.log"
        self._excused = 0
        self._frames, self._peak_ma = Counter(), dict.fromkeys(DEVICES, 0)

    def check_new_frames(self):
        """And drop them, or the log would grow to gigabytes."""
        with contextlib.suppress(FileNotFoundError):
            self._log.replace(self._taken)
            time.sleep(0.05)  # for a line that is still being written
            for name, device in DEVICES.items():
                with self._faults.caught(name):
                    for transfer in wirecheck.read_log(self._taken, device):
                        self._check(name, transfer)

    def figures(self):
        for name, peak_ma in self._peak_ma.items():
            if peak_ma < 0.9 * MAX_MA[name]:
                self._faults.add(f"{name} never came near its limit")
            limit = f"{peak_ma:.1f} of {MAX_MA[name]} mA at most"
            yield name, f"{self._frames[name]} legal frames, {limit}"
        yield "DDP frames held up for over 1.5 s", len(self._stage.stalls)
        yield "torn frames that followed those", self._excused

    def _check(self, name, transfer):
        if name in ("desk", "porch"):
            frame = wirecheck.decode_one_wire(transfer, PIXELS[name], 4)
            current_ma = sum(1 + 12 * sum(pixel) / 255 for pixel in frame.pixels)
        else:
            frame = wirecheck.decode_clocked(transfer, PIXELS[name])
            steps = sum(current * sum(levels) for current, *levels in frame.pixels)
            current_ma = 0.0005 * PIXELS[name] + 19 * steps / 255 / 31
        assert not frame.faults, (name, frame.faults)
        assert current_ma <= MAX_MA[name] + 1e-6, (name, current_ma)
        if name == "plain" and len(set(frame.pixels)) > 1:
            at = transfer.start_ns / 1e9
            stalled = any(began < at < ended + TORN_LASTS_S for began, ended in self._stage.stalls)
            assert stalled, f"torn {time.monotonic() - at:.1f} s ago: {Counter(frame.pixels)}"
            self._excused += 1
        self._frames[name] += 1
        self._peak_ma[name] = max(self._peak_ma[name], current_ma)
