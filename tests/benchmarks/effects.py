"""What the whole daemon spends on an effect that shows, and on one that does not."""

import time

from lightd.effects import NAMES
from tests.benchmarks.bench import median, table
from tests.support import strip

LENGTHS = (300, 3000)


def effects(bench):
    """Shares of a core on RGBW pixels with a current limit. The longer strip's wire is slower."""
    short, long = (_costs(bench, pixels) for pixels in LENGTHS)
    rows = [
        (name, f"{share:.2%}", f"{fps:.0f}", *(_frame_us(*it[name]) for it in (short, long)))
        for name, (share, fps) in short.items()
    ]
    head = ["effect", "of a core at 300", "frames a second"]
    yield from table([*head, *(f"µs a frame at {pixels}" for pixels in LENGTHS)], rows)


def _costs(bench, pixels):
    with bench.pi() as pi:
        lights = pi.start(strip(pixels=pixels, max_ma=10 * pixels, refresh_s=0))

        def sample(name, cover=False, on=True):
            lights.effect(name)
            lights.set(on=on)
            lights.fill("blue", layer="cover") if cover else lights.release("cover")
            time.sleep(0.3)  # for two frames of the longer strip
            frames = lights.status()["strips"]["desk"]["frames"]
            began, cpu_s = time.monotonic(), pi.cpu_s()
            time.sleep(bench.seconds)
            took_s, cpu_s = time.monotonic() - began, pi.cpu_s() - cpu_s
            return cpu_s / took_s, (lights.status()["strips"]["desk"]["frames"] - frames) / took_s

        cases = {name: (name,) for name in NAMES}
        cases |= {"fire, covered": ("fire", True), "fire, off": ("fire", False, False)}
        rounds = [
            [sample(*case) for case in cases.values()] for _ in range(max(1, bench.rounds // 3))
        ]
    return {
        name: [median(column) for column in zip(*samples, strict=True)]
        for name, samples in zip(cases, zip(*rounds, strict=True), strict=True)
    }


def _frame_us(share, fps):
    return f"{1e6 * share / fps:.0f}" if fps else "no frames"
