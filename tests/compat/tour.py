"""A program for the release that is named. It prints what each method and command did."""

import contextlib
import json
import subprocess
import sys
import time

import numpy as np
from PIL import Image

from lightd import Client, LightdError

VARYING = ("version", "fps", "frames", "dropped", "ttl_s", "current_ma", "config")
seen = {}


def steady(value):
    """Status, with only the type of what differs from run to run."""
    if isinstance(value, list):
        return [steady(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "effects" in value:  # there may be more
        value = value | {"effects": dict.fromkeys(value["effects"], True)}
    return {
        key: isinstance(item, int | float) if key in VARYING else steady(item)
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


def command(line, input=b"", prints=False):
    words = [sys.executable, "-P", "-m", "lightd", *line.split()]
    done = subprocess.run(words, input=input, capture_output=True)
    note(line, [done.returncode, done.stdout.decode() if prints else None])


def since_0_1():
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


def since_0_2():
    """An effect's picture moves, so a layer covers it."""
    for layer in ("d", "e"):
        lights.release(layer)
    note("group", lights.fill("warm white", target="both", wait=True))
    note("some pixels", lights.fill(0x00FF00, target="desk", offset=1, count=2, wait=True))
    note("toggle", lights.set(target="door", on="toggle", wait=True))
    note("undimmed", lights.fill("red", target="door", layer="u", undimmed=True))
    note("released", lights.release("u", wait=True))
    note("step", lights.set(target="door", on="toggle", brightness_by=-0.25))
    note("start of the wire", lights.frame(["blue"] * 7, target="both", wait="start"))
    note("floats", lights.frame(np.full((2, 2, 3), 0.5), target="panel", wait=True))
    note("image", lights.frame(Image.new("RGB", (2, 2), "teal"), target="panel", wait=True))
    note("rgb16", lights.frame(b"\0\x80" * 9, target="door", format="rgb16", wait=True))
    lights.fill("hsl(30, 100%, 50%)")
    lights.fill("navy", target="both", layer="cover", priority=200)
    note("effect", lights.effect("breathe", color="red", speed=2, target="door", fade_s=0))
    note("own color", lights.effect("candle", target="panel", layer="f", priority=3, ttl_s=600))
    note("save", lights.preset("Вечер", "save"))
    note("covered effect", lights.fill("red", target="door"))
    note("apply", lights.preset("вечер", fade_s=0, wait=True))
    note("delete", lights.preset("Вечер", "delete"))
    refusal("no such effect", lights.effect, "fier")
    refusal("no such preset", lights.preset, "noon")
    refusal("too fast", lights.effect, "fire", speed=1000)
    refusal("wrong shape", lights.frame, np.zeros((3, 3, 3), np.uint8), target="panel", wait=True)
    command("effect")
    command("effect chase --color warm white --speed 0.5 --target door --fade 0")
    command("preset save a")
    command("preset list", prints=True)
    command("fill 255 136 0")
    command("release --layer cover --target door")
    command("release --layer f")
    command("fill green --target desk --pixels 2-3")
    command("release --layer cover")
    command("toggle --target door")
    command("toggle --target door --fade 0ms")
    command("brightness -10% --target door")
    command("brightness 0,4 --target door")
    command("brightness --target door", prints=True)
    command("preset delete a")
    command("preset apply a")
    command("fill 255")


with Client(path=None, timeout=60) as lights:
    since_0_1()
    if sys.argv[1] != "0.1.0":
        since_0_2()
print(json.dumps(seen))
