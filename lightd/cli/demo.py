"""`lightd demo`: a simulated daemon, a client that animates it, and what its wires would carry."""

import colorsys
import contextlib
import logging
import math
import os
import signal
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from lightd.cli.drawing import describe, draw, is_terminal, live_area
from lightd.client import Client
from lightd.daemon.app import Options
from lightd.daemon.app import run as run_daemon
from lightd.errors import LightdError

FPS, UNATTENDED_S = 30, 3
COLUMNS, ROWS, SHELF = 36, 8, 72
CONFIG = f"""
[strips.shelf]
chip = "sk6812-rgbw"
pixels = {SHELF}
[strips.ceiling]
chip = "sk6812-wwa"
pixels = 36
device = "/dev/spidev1.0"
[strips.wall]
chip = "lc8822"
pixels = {COLUMNS * ROWS}
device = "/dev/spidev3.0"
max_ma = 7000
[segments.door]
strip = "shelf"
start = 27
pixels = 18
[segments.panel]
strip = "wall"
pixels = {COLUMNS * ROWS}
width = {COLUMNS}
serpentine = true
"""
VIEWS = {  # target: its strip, its width, and what it shows
    "shelf": ("shelf", None, "an aurora, under a doorbell that comes and goes"),
    "ceiling": ("ceiling", None, "warm, cool and amber dies, from candle to daylight"),
    "panel": ("wall", COLUMNS, "a serpentine matrix, held under 7 A"),
}


def demo(arguments: Namespace) -> int:
    seconds = arguments.seconds
    if seconds is None:
        seconds = math.inf if is_terminal() else UNATTENDED_S
    logging.basicConfig(level=logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="lightd-demo-") as directory:
        options = Options(f"{directory}/demo.toml", f"{directory}/socket", simulate=True)
        with open(options.config_path, "w") as file:
            file.write(CONFIG)
        show = threading.Thread(target=_perform, args=(f"{directory}/socket", seconds), daemon=True)
        status = run_daemon(options, on_ready=show.start)
        show.join(2)
    return status


def _perform(path: str, seconds: float) -> None:
    # An error here means that the daemon was stopped with Ctrl-C, or the reader has left.
    with contextlib.suppress(LightdError, BrokenPipeError), Client(path) as lights:
        if is_terminal():
            with live_area() as show:
                _animate(lights, seconds, 1, lambda *seen: show(_screen(*seen)))
        else:
            print(
                "lightd demo: simulated strips, decoded from their SPI bytes (best on a terminal)"
            )
            _animate(lights, seconds, FPS, lambda *seen: print(_summary(*seen), flush=True))
    os.kill(os.getpid(), signal.SIGTERM)


def _animate(
    lights: Client,
    seconds: float,
    every: int,
    report: Callable[[dict[str, bytes], dict[str, Any]], None],
) -> None:
    began, rung = time.monotonic(), 0
    _send(lights, 0)
    pictures: dict[str, bytes] = {}
    for name in VIEWS:
        watched = lights.watch(target=name, fps=2 * FPS)
        pictures[name] = next(watched)
        threading.Thread(target=_follow, args=(watched, pictures, name), daemon=True).start()
    frame = 0
    while (now := time.monotonic() - began) < seconds or not frame:
        _send(lights, now)
        if int(now / 2) > rung:
            rung = int(now / 2)
            if rung % 3 == 1:
                lights.fill("#ff9030", target="door", layer="doorbell", fade_s=0.3)
            else:
                lights.release("doorbell", fade_s=1)
        if frame % every == 0:
            report(pictures, lights.status()["strips"])
        frame += 1
        time.sleep(max(0, began + frame / FPS - time.monotonic()))
    report(pictures, lights.status()["strips"])


def _follow(watched: Any, pictures: dict[str, bytes], name: str) -> None:
    with contextlib.suppress(LightdError):
        for pictures[name] in watched:
            pass


def _send(lights: Client, now: float) -> None:
    aurora = [
        _hsv(
            0.52 + 0.22 * math.sin(at / 17 - now * 0.7) + 0.06 * math.sin(at / 5 + now),
            0.85,
            0.62 + 0.38 * math.sin(at / 6 + now * 1.6) * math.cos(at / 15 - now * 0.5),
        )
        for at in range(SHELF)
    ]
    kelvins = [f"{1e6 / (330 + 170 * math.cos(at / 11 + now * 0.6)):.0f}K" for at in range(36)]
    plasma = [_plasma(x, y, now) for y in range(ROWS) for x in range(COLUMNS)]
    for target, pixels in (("ceiling", kelvins), ("panel", plasma), ("shelf", aurora)):
        lights.frame(pixels, target=target, wait=not now)


def _plasma(x: int, y: int, now: float) -> tuple[int, ...]:
    ripple = math.hypot(x - 18 - 12 * math.sin(now / 2), y - 4 - 3 * math.cos(now / 3))
    wave = math.sin(x / 6 + now) + math.sin((x + 2 * y) / 7 - now) + math.sin(ripple / 3 - 2 * now)
    return _hsv(0.87 + wave / 12 + now / 40, 0.85, 0.7 + wave / 10)


def _hsv(hue: float, saturation: float, value: float) -> tuple[int, ...]:
    return tuple(round(255 * part) for part in colorsys.hsv_to_rgb(hue % 1, saturation, value))


def _facts(strip: dict[str, Any]) -> str:
    return f"{strip['pixels']} x {strip['chip']}, {strip['current_ma']:.0f} mA"


def _screen(pictures: dict[str, bytes], strips: dict[str, Any]) -> list[str]:
    lines = [
        "\x1b[1mlightd demo\x1b[0m: simulated strips, decoded from their SPI bytes. Ctrl-C stops."
    ]
    for name, (strip, width, caption) in VIEWS.items():
        lines += ["", f"  \x1b[1m{name}\x1b[0m  {caption}", *draw(pictures[name], width, indent=2)]
        lines.append(f"  \x1b[2m{_facts(strips[strip])}, {strips[strip]['fps']} fps\x1b[0m")
    return lines


def _summary(pictures: dict[str, bytes], strips: dict[str, Any]) -> str:
    return "".join(
        f"\n{name:<8}{describe(pictures[name], None, most=5)}  "
        f"{_facts(strips[strip])}, {strips[strip]['frames']} frames"
        for name, (strip, _, _) in VIEWS.items()
    )
