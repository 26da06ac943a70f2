"""A user's program for 0.1.0: every method, keyword and client command. Prints what it saw."""

import contextlib
import json
import subprocess
import sys
import time

from lightd import Client, LightdError

MEASURED = ("version", "fps", "frames", "dropped", "ttl_s", "current_ma")
seen = {}


def steady(value):
    """Status, with only the type of what differs from run to run."""
    if isinstance(value, list):
        return [steady(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: isinstance(item, int | float) if key in MEASURED else steady(item)
        for key, item in value.items()
    }


def note(step, result=None):
    lights.frame([(0, 0, 0)], target="marker", wait=True)  # so all before it is on the wire
    with contextlib.closing(lights.watch(target="desk", fps=100)) as pictures:
        seen[step] = [result, next(pictures).hex(" ", 3), steady(lights.status())]


def refusal(step, call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except LightdError as error:
        seen[step] = error.code


def command(line, input=b""):
    words = [sys.executable, "-P", "-m", "lightd", *line.split()]
    note(line, subprocess.run(words, input=input, capture_output=True).returncode)


with Client(path=None, timeout=30) as lights:
    note("start")
    note("orange", lights.fill("orange"))
    note("kelvin", lights.fill("2700K", target="Door", fade_s=0))
    note("fourth die", lights.fill((255, 0, 0, 64), target="panel", layer="a", priority=9))
    note("ttl", lights.fill("#00f", target="door", layer="b", ttl_s=600, release_on_close=True))
    note("covered", lights.frame(["red"], target="door", wait=True))
    note("release", lights.release("b", target="door", fade_s=0))
    note("release everywhere", lights.release("a"))
    note("bytes", lights.frame(bytes(range(135, 255, 10)), target="panel", wait=True))
    lights.fill("orange")  # 0.1.0 wrongly let a short frame cover its target's segments
    note("rows", lights.frame([(0, 255, 0), (255, 0, 255)], target="desk", offset=1))
    note("names", lights.frame(["cyan", "#ff0", (255, 0, 0, 255)], target="door", layer="c"))
    note("rgbw", lights.frame(b"\x80\0\0\xff", target="door", format="rgbw", layer="c", ttl_s=600))
    note("native", lights.frame(b"\1\2\3\4", target="desk", format="native", linear=True))
    note("dim", lights.set(target="door", brightness=0.5, fade_s=0))
    note("off", lights.set(target="panel", on=False))
    note("on", lights.set(on=True))
    note("reload", lights.reload())
    refusal("no such target", lights.fill, "red", target="attic")
    refusal("no such color", lights.fill, "reed")
    refusal("too bright", lights.set, brightness=2)
    refusal("too long", lights.frame, bytes(300), target="desk", wait=True)
    refusal("not whole", lights.frame, bytes(4), target="desk", wait=True)
    refusal("too large", lights.frame, bytes(300_000), target="desk")
    command("release --layer c --fade 0")
    command("fill 0,255,0 --target door --layer d --priority 70 --ttl 600 --fade 0")
    command("brightness 100% --target door")
    command("off --target door --fade 0")
    command("on")
    command("stream --target panel --format rgbw --linear --fps 99 --layer e", b"\xff\0\0\0" * 4)
    command("status --json")
    command("reload")
    command("fill red --target attic")
    command("fill")
    command("test dies --target door --seconds 0.05")
    lights.fill("blue", target="door", layer="d", ttl_s=0.05)
    time.sleep(0.1)
    note("expired")
print(json.dumps(seen))
