"""The colors blend into each other, from the first at the first pixel to the last at the last."""

from lightd.effects.paint import Pixels, Places, Shades, blended

COLORS = ["#ff7000", "#ff0070", "#4000ff"]
SPEED = 0
PASS_S = 10  # for a color to move the whole length


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    along = (at.x + at.y) / max(at.width + at.height - 2, 1)
    return blended(colors, (along - t / PASS_S) * (len(colors) - 1))
