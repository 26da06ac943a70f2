"""Building configs, scenes and renderers for tests that start no process."""

import json
import re
import unicodedata
from pathlib import Path

import numpy as np

from lightd.color.converter import Converter
from lightd.color.pixels import from_colors, kind_of
from lightd.color.render import Renderer
from lightd.config.load import parse_config
from lightd.devices.board import Board
from lightd.lights.settings import configure
from lightd.parsing.colors import parse_color
from lightd.plan import make_plan
from lightd.scene.scene import Scene

ROOT = Path(__file__).resolve().parent.parent


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def section(name, /, **keys):
    return f"[{name}]\n" + "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())


def strip(name="desk", /, chip="sk6812-rgbw", pixels=4, **keys):
    return section(f"strips.{name}", chip=chip, pixels=pixels, **keys)


def segment(name, start, pixels, strip="desk", **keys):
    return section(f"segments.{name}", strip=strip, start=start, pixels=pixels, **keys)


def config(text):
    return parse_config(text.encode(), "test.toml")


def strip_config(**keys):
    return config(strip(**keys)).strips["desk"]


def plan(text):
    return make_plan(config(text), Board(bufsiz=1 << 20))


def scene(text, saved=None):
    made = Scene()
    configure(made, config(text), saved or {}, 0)
    return made


def shown(made, now=0.0, name="desk"):
    """The level of each die of each pixel, as it would go to the encoder."""
    made.expire(now)
    stack = made.stacks[name]
    levels = Renderer(stack.config).render(stack.light(now), stack.brightness(now))
    return [tuple(pixel) for pixel in levels.dies.T.tolist()]


def render(colors, format="rgb", linear=False, level=1.0, **keys):
    """The levels that one frame of these colors gives."""
    strip = strip_config(pixels=len(colors), **keys)
    colors = [parse_color(color) if isinstance(color, str) else color for color in colors]
    light = Converter(strip).light(from_colors(colors, kind_of(format, linear)))
    return Renderer(strip).render(light, level)


def dies(colors, **keys):
    return [tuple(pixel) for pixel in render(colors, **keys).dies.T.tolist()]


def noise(seed, *shape):
    return np.random.default_rng(seed).integers(0, 256, shape, dtype=np.uint8)


def is_safe_to_print(text):
    """It may hold the spaces and joiners that names do, but nothing that steers a terminal."""
    breaks = any(unicodedata.category(it) in ("Cc", "Cs", "Zl", "Zp") for it in text)
    return not breaks and not re.search("[\u202a-\u202e\u2066-\u2069]", text)
