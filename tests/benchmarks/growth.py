"""The same jobs at a usual size and at ten times that, by the daemon's CPU time."""

import time

from tests.benchmarks.bench import median, table
from tests.support import noise, segment, strip


def growth(bench):
    """Each job is ten times as large, so a factor above 10 means that it grows too fast."""
    rows = []
    for jobs, usual in ((pixels, 300), (segments, 100), (presets, 10), (clients, 12)):
        small, large = (_costs(bench, jobs, size) for size in (usual, 10 * usual))
        for name, before in small.items():
            what = f"{usual} and {10 * usual} {jobs.__name__}"
            rows.append((what, name, *(f"{it:.1f}" for it in (before, large[name]))))
            rows[-1] += (f"{large[name] / before:.1f}",)
    yield from table(["size", "job", "usual", "tenfold", "factor"], rows)


def _costs(bench, jobs, size):
    rounds = []
    for _ in range(max(1, bench.rounds // 3)):
        with bench.pi() as pi:
            costs, before_s = {}, 0
            for name in jobs(pi, size):
                costs[f"{name}, ms"], before_s = 1000 * (pi.cpu_s() - before_s), pi.cpu_s()
            rounds.append(costs | {"resident, MB": pi.resources().resident_mb})
    return {name: median([costs[name] for costs in rounds]) for name in rounds[0]}


# Each of these does one job after another, and yields its name when it is done.


def pixels(pi, count):
    lights = pi.start(_clocked(count))
    yield "start"
    for seed in range(100):
        lights.frame(noise(seed, 3 * count), wait=True)
    yield "100 frames"


def segments(pi, count):
    names = [f"s{number}" for number in range(count)]
    lights = pi.start(_in_segments(count))
    yield "start"
    for number, name in enumerate(names, 1):
        lights.fill([number % 256, 0, 9], target=name, wait=number == count)
    yield "fill each"
    for seed in range(20):
        lights.frame(noise(seed, 9), target=names[seed], wait=True)
    yield "20 frames among them"
    for _ in range(5):
        lights.status()
    yield "5 status"
    lights.preset("all", "save")
    lights.preset("all", fade_s=0.01, wait=True)
    yield "save and apply a preset"
    lights.reload()
    yield "reload"


def presets(pi, count):
    lights = pi.start(_in_segments(20), "--state-dir", pi.dir)
    for number in range(20):  # so that the first preset is as large as the last
        lights.fill("blue", target=f"s{number}")
    yield "start"
    for number in range(count):
        lights.fill([number, 0, 9], target=f"s{number % 20}")
        lights.preset(f"p{number}", "save")
    time.sleep(2.2)  # until they are on the disk
    yield "save each"
    for number in range(count):
        lights.preset(f"p{number}", wait=True)
    yield "apply each"


def clients(pi, count):
    lights = pi.start(_in_segments(120))
    yield "start"
    peers = [pi.raw() for _ in range(count)]
    for seed in range(20):
        for number, peer in enumerate(peers):
            peer.send(noise(seed, 9).tobytes(), op="frame", target=f"s{number}", wait=True)
        assert all(peer.read()["shown"] for peer in peers)
    yield "20 frames from each"
    for peer in peers:
        assert peer.ask(op="watch", fps=120)["ok"]
    for seed in range(20):
        lights.frame(noise(seed, 9), wait=True)
        time.sleep(0.02)
    yield "each watches 20 frames"


def _clocked(count):
    return strip(chip="lc8822", pixels=count, max_ma=5 * count, refresh_s=0)


def _in_segments(count):
    return _clocked(3 * count) + "".join(segment(f"s{it}", 3 * it, 3) for it in range(count))
