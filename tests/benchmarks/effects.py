"""What the whole daemon spends on an effect that shows, one that does not, and a long fade."""

import subprocess
import time
from functools import partial

from tests.benchmarks.bench import median, table
from tests.pi import LIGHTD
from tests.support import noise, strip

LENGTHS = (300, 3000)
SIXTEEN_COLORS = noise(0, 16, 3).tolist()


def effects(bench):
    """Shares of a core on RGBW pixels with a current limit. The longer strip's wire is slower."""
    short, long = (_costs(bench, pixels) for pixels in LENGTHS)
    colorful = _costs(bench, LENGTHS[0], SIXTEEN_COLORS)
    rows = (
        (
            *(name, f"{share:.2%}", f"{colorful[name][0]:.2%}" if name in colorful else ""),
            *(f"{fps:.0f}", *(_frame_us(*it[name]) for it in (short, long))),
        )
        for name, (share, fps) in short.items()
    )
    head = ["effect", "of a core at 300", "with 16 colors", "frames a second"]
    yield from table([*head, *(f"µs a frame at {pixels}" for pixels in LENGTHS)], rows)


def long_fade(bench):
    """`lightd off --fade 30m` from a plain color, on 300 pixels with a current limit."""

    def row(chip):
        with bench.pi() as pi:
            lights = pi.start(strip(chip=chip, pixels=300, max_ma="20A"))
            lights.fill("orange", wait=True)
            subprocess.run([LIGHTD, "off", "--fade", "30m"], env=pi.env, check=True)
            share, fps = _watch(pi, lights, bench.seconds * bench.rounds)
        return f"`{chip}`", f"{share:.2%}", f"{fps:.1f}"

    head = ["`off --fade 30m`", "of a core", "frames a second"]
    yield from table(head, map(row, ("ws2812b", "sk6812-rgbw", "sk9822")))


def _costs(bench, pixels, colors=None):
    with bench.pi() as pi:
        lights, raw = pi.start(strip(pixels=pixels, max_ma=10 * pixels, refresh_s=0)), pi.raw()

        def sample(name, cover=False, on=True):
            assert raw.ask(op="effect", name=name, colors=colors, speed=1)["ok"]
            lights.set(on=on)
            lights.fill("blue", layer="cover") if cover else lights.release("cover")
            time.sleep(0.3 if pixels > 1000 else 0.05)  # for two frames
            return _watch(pi, lights, bench.seconds)

        status = lights.status()
        cases = {name: partial(sample, name) for name in status["effects"]}
        if colors:
            settings = status["effect_settings"]
            cases = {name: case for name, case in cases.items() if settings[name]["colors"]}
        else:
            cases["fire, covered"] = partial(sample, "fire", cover=True)
            cases["fire, off"] = partial(sample, "fire", on=False)
        rounds = [[case() for case in cases.values()] for _ in range(max(1, bench.rounds // 3))]
    return {
        name: [median(column) for column in zip(*samples, strict=True)]
        for name, samples in zip(cases, zip(*rounds, strict=True), strict=True)
    }


def _watch(pi, lights, seconds):
    """The daemon's share of a core, and its frames a second."""
    frames = lights.status()["strips"]["desk"]["frames"]
    began, cpu_s = time.monotonic(), pi.cpu_s()
    time.sleep(seconds)
    took_s, cpu_s = time.monotonic() - began, pi.cpu_s() - cpu_s
    return cpu_s / took_s, (lights.status()["strips"]["desk"]["frames"] - frames) / took_s


def _frame_us(share, fps):
    return f"{1e6 * share / fps:.0f}" if fps else "no frames"
