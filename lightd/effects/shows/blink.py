"""The whole target flashes once a second, in each color in turn."""

from lightd.effects.paint import Pixels, Places, Shades, shaded

COLOR = "#ff0000"
ONE_HUE = True
FLASH_S = 1  # more than three flashes a second can bring on a seizure
STEP_S = FLASH_S / 20


def draw(t: float, at: Places, colors: Shades) -> Pixels:
    flash, since = divmod(t / FLASH_S, 1)
    return shaded(colors[int(flash) % len(colors)], since < 0.5)
