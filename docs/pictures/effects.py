"""Draws each effect as a strip would show it: `python docs/pictures/effects.py [FOLDER]`.

From the left: 8 pixels and 1,000 with time running down, and six moments on a 32 by 16 matrix.
"""

import math
import sys
from pathlib import Path

import numpy as np
from lightd.color.palette import Palette
from PIL import Image

from lightd.color.render import Renderer
from lightd.config.models import StripConfig
from lightd.effects import NAMES, Running
from lightd.layout import Layout

HEIGHT, GAP = 152, 8
SECONDS = 12


def film(name, pixels, width, frames):
    """What an RGB strip shows at evenly spaced times: frame, pixel, color."""
    strip = StripConfig(chip="ws2812b", pixels=pixels)
    palette, renderer = Palette(strip), Renderer(strip)
    effect = Running(name, None, 1, Layout("strip", pixels, width, ()))
    seconds = effect.rests_after_s if math.isfinite(effect.rests_after_s) else SECONDS
    moments = np.arange(1, frames + 1) * (seconds - 1) / frames
    lights = (palette.light(effect.pixels(moment)) for moment in moments)
    return np.array([palette.appearance(renderer.render(light, 1)) for light in lights])


def picture(name):
    tile = (96, (HEIGHT - 4) // 3)
    page = Image.new("RGB", (64 + 500 + 2 * tile[0] + 2 * GAP + 2, HEIGHT), "#555")
    short, long = (Image.fromarray(film(name, pixels, None, HEIGHT)) for pixels in (8, 1000))
    page.paste(short.resize((64, HEIGHT), Image.NEAREST))
    page.paste(long.resize((500, HEIGHT), Image.BOX), (64 + GAP, 0))
    for number, frame in enumerate(film(name, 512, 32, 6)):
        down, across = divmod(number, 2)
        corner = (564 + 2 * GAP + across * (tile[0] + 2), down * (tile[1] + 2))
        page.paste(Image.fromarray(frame.reshape(16, 32, 3)).resize(tile, Image.NEAREST), corner)
    return page


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for name in NAMES:
        picture(name).save(folder / f"effect-{name}.webp", quality=88)
