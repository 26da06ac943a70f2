"""`lightd demo`: a simulated daemon with its page, and what its wires would carry."""

import contextlib
import itertools
import logging
import math
import os
import signal
import socket
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any

from lightd.cli.drawing import describe, draw, is_terminal, live_area
from lightd.client import Client
from lightd.daemon.app import Options, run
from lightd.errors import LightdError

FPS, UNATTENDED_S = 30, 3
ACT_S = 2  # the doorbell and the panel's effect change on this beat
COLUMNS, ROWS = 36, 8
CONFIG = f"""
[strips.shelf]
chip = "sk6812-rgbw"
pixels = 72
[strips.wall]
chip = "lc8822"
pixels = {COLUMNS * ROWS}
device = "/dev/spidev3.0"
max_ma = 7000
[strips.ceiling]
chip = "sk6812-wwa"
pixels = 36
device = "/dev/spidev1.0"
[segments.door]
strip = "shelf"
start = 27
pixels = 18
[segments.panel]
strip = "wall"
pixels = {COLUMNS * ROWS}
width = {COLUMNS}
serpentine = true
[web]
bind = "127.0.0.1"
"""
VIEWS = {  # target: its strip, its width, and what it is
    "shelf": ("shelf", None, "RGBW, under a doorbell that comes and goes"),
    "ceiling": ("ceiling", None, "warm, cool and amber dies"),
    "panel": ("wall", COLUMNS, "a serpentine matrix, held under 7 A"),
}
PRESETS = {  # an effect for each view; the demo begins with the last
    "Morning": ("breathe", "sunrise", "aurora"),
    "Party": ("chase", "twinkle", "rainbow"),
    "Evening": ("aurora", "candle", "fire"),
}
PANEL_EFFECTS = ("fire", "rainbow", "aurora", "twinkle")

Pictures = dict[str, bytes]
Status = dict[str, Any]


def demo(arguments: Namespace) -> int:
    seconds = arguments.seconds
    if seconds is None:
        seconds = math.inf if is_terminal() else UNATTENDED_S
    logging.basicConfig(level=logging.CRITICAL)  # a page that cannot start is reported below
    with tempfile.TemporaryDirectory(prefix="lightd-demo-") as directory:
        options = Options(f"{directory}/demo.toml", f"{directory}/socket", simulate=True)
        with open(options.config_path, "w") as file:
            file.write(f"{CONFIG}port = {arguments.port or _free_port()}\n")
        show = threading.Thread(target=_perform, args=(f"{directory}/socket", seconds), daemon=True)
        status = run(options, on_ready=show.start)
        show.join(2)
    return status


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def _perform(path: str, seconds: float) -> None:
    # An error here means that the daemon was stopped with Ctrl-C, or the reader has left.
    with contextlib.suppress(LightdError, BrokenPipeError), Client(path) as lights:
        for preset, effects in PRESETS.items():
            for target, effect in zip(VIEWS, effects, strict=True):
                lights.effect(effect, target=target, wait=True)
            lights.preset(preset, "save")
        if is_terminal():
            with live_area() as show:
                _animate(lights, seconds, 1, lambda *seen: show(_screen(*seen)))
        else:
            print(
                "lightd demo: simulated strips, decoded from their SPI bytes (best on a terminal)"
            )
            print(_invitation(lights.status()))
            _animate(lights, seconds, FPS, lambda *seen: print(_summary(*seen), flush=True))
    os.kill(os.getpid(), signal.SIGTERM)


def _animate(
    lights: Client, seconds: float, every: int, report: Callable[[Pictures, Status], None]
) -> None:
    pictures: Pictures = {}
    for name in VIEWS:
        watched = lights.watch(target=name, fps=FPS)
        pictures[name] = next(watched)
        threading.Thread(target=_follow, args=(watched, pictures, name), daemon=True).start()
    began, acts = time.monotonic(), _acts(lights)
    for frame in itertools.count():
        if frame % (ACT_S * FPS) == 0:
            next(acts)
        is_last = time.monotonic() - began >= seconds
        if frame % every == 0 or is_last:
            report(pictures, lights.status())
        if is_last:
            return
        time.sleep(max(0, began + (frame + 1) / FPS - time.monotonic()))


def _acts(lights: Client) -> Iterator[None]:
    """The panel goes through its effects until somebody gives it another on the page."""
    for effect, following in itertools.pairwise(itertools.cycle(PANEL_EFFECTS)):
        yield
        lights.fill("#ff9030", target="door", layer="doorbell", fade_s=0.3)
        yield
        lights.release("doorbell", fade_s=1)
        yield
        yield
        if _effect(lights.status(), "panel") != effect:
            break
        lights.effect(following, target="panel", fade_s=1)
    yield from itertools.repeat(None)


def _follow(watched: Any, pictures: Pictures, name: str) -> None:
    with contextlib.suppress(LightdError):
        for pictures[name] in watched:
            pass


def _effect(status: Status, name: str) -> str | None:
    layers = (status["strips"] | status["segments"])[name]["layers"]
    return next((layer["effect"] for layer in layers if layer["target"] == name), None)


def _invitation(status: Status) -> str:
    web = status["inputs"]["web"]
    if web["error"]:
        return f"No page: {web['error'].replace('`port` in [web]', '--port')}"
    return f"Try the page: http://{web['bind']}:{web['port']}/"


def _facts(status: Status, name: str) -> str:
    strip, effect = status["strips"][VIEWS[name][0]], _effect(status, name)
    size = f"{strip['pixels']} x {strip['chip']}"
    return f"{f'{effect} on ' if effect else ''}{size}, {strip['current_ma']:.0f} mA"


def _screen(pictures: Pictures, status: Status) -> list[str]:
    lines = [
        "\x1b[1mlightd demo\x1b[0m: simulated strips, decoded from their SPI bytes. Ctrl-C stops.",
        _invitation(status),
    ]
    for name, (strip, width, caption) in VIEWS.items():
        lines += ["", f"  \x1b[1m{name}\x1b[0m  {caption}", *draw(pictures[name], width, indent=2)]
        lines.append(
            f"  \x1b[2m{_facts(status, name)}, {status['strips'][strip]['fps']} fps\x1b[0m"
        )
    return lines


def _summary(pictures: Pictures, status: Status) -> str:
    return "".join(
        f"\n{name:<8}{describe(pictures[name], None, most=5)}  "
        f"{_facts(status, name)}, {status['strips'][strip]['frames']} frames"
        for name, (strip, _, _) in VIEWS.items()
    )
