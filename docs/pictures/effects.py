"""This draws the effects as a strip would show them: `python docs/pictures/effects.py [FOLDER]`.

Each has a row: 150 pixels with time running down, and two moments on a 32 by 16 matrix. The left
half is in its own colors, and the right half in several.
"""

import math
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from lightd.cli import font
from lightd.color.converter import Converter
from lightd.color.render import Renderer
from lightd.config.models import StripConfig
from lightd.effects import Effect, Registry
from lightd.layout import Layout
from lightd.parsing.colors import parse_color

HEIGHT, HALF, GAP, LABEL = 66, 368, 8, 84
SECONDS = 11
SEVERAL = {
    "aurora": "#0040ff #ff00a0 #ff8000",
    "blink": "red blue",
    "breathe": "#ff0080 #00c0ff",
    "candle": "#ff20a0",
    "chase": "red 2700K lime",
    "fire": "#6000ff #0060ff #c0ffff",
    "gradient": "blue yellow red 2700K",
    "progress": "lime yellow red",
    "rainbow": "blue",
    "stripes": "red lime gold",
    "sunrise": "#ff60a0",
    "twinkle": "red lime gold blue",
}
WORDS = "Quick jiggy fox, 21.5°C! Grüße, déjà vu, ÅÉÑ, żółć"


def film(effect, pixels, width, frames):
    """What an RGB strip shows at evenly spaced times: frame, pixel, color."""
    strip = StripConfig(chip="ws2812b", pixels=pixels)
    converter, renderer = Converter(strip), Renderer(strip)
    running = Registry().start(effect, Layout("strip", pixels, width, ()))
    seconds = running.lasts_s if math.isfinite(running.lasts_s) else SECONDS * running.speed
    shares = (np.arange(frames) + 0.7) / frames
    lights = (converter.light(running.pixels(seconds * share, share)) for share in shares)
    levels = (renderer.render(light, 1, running.rounding) for light in lights)
    return np.array([converter.appearance(it) for it in levels])


def half(effect):
    page = Image.new("RGB", (HALF, HEIGHT), "#333")
    strip = Image.fromarray(film(effect, 150, None, 4 * HEIGHT))
    page.paste(strip.resize((300, HEIGHT), Image.BOX))
    for number, frame in enumerate(film(effect, 512, 32, 2)):
        matrix = Image.fromarray(frame.reshape(16, 32, 3)).resize((64, 32), Image.NEAREST)
        page.paste(matrix, (304, 34 * number))
    return page


def effects():
    names = Registry().names()
    page = Image.new("RGB", (LABEL + 2 * (HALF + GAP), len(names) * (HEIGHT + GAP) + GAP), "#333")
    for number, name in enumerate(names):
        top = GAP + number * (HEIGHT + GAP)
        ImageDraw.Draw(page).text((GAP, top + HEIGHT // 2), name, anchor="lm", font_size=15)
        colors = tuple(map(parse_color, SEVERAL.get(name, "red lime blue").split()))
        page.paste(half(Effect(name)), (LABEL, top))
        page.paste(half(Effect(name, colors, speed=1)), (LABEL + HALF + GAP, top))
    return page


def text(words, dot=4):
    lit = np.pad([[it == "#" for it in row] for row in font.write(words)[0]], 1)
    leds = np.where(lit[..., None], (255, 170, 40), (28, 28, 28))
    return Image.fromarray(
        np.kron(leds, np.pad(np.ones((dot - 1,) * 2), (0, 1))[..., None]).astype(np.uint8)
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    effects().save(folder / "effects.webp", quality=92)
    text(WORDS).save(folder / "effect-text.webp", lossless=True)
