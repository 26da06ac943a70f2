"""From dark through ember red and gold to the color, in twenty minutes. Then it holds."""

import numpy as np

from lightd.color.pixels import Pixels, from_kelvins
from lightd.effects.paint import channels_of, colored
from lightd.effects.places import Places
from lightd.parsing.colors import Color

COLOR = 4000
LASTS_S = 20 * 60
STEP_S = 0.25
EMBER_K = 1000


def draw(t: float, at: Places, color: Color) -> Pixels:
    risen = t / LASTS_S
    # Dawn spreads from the middle, and no two neighbors are level. So on an 8-bit strip the LEDs
    # take each coarse step at the dim end one by one, and the room brightens without a jump.
    far = np.hypot((at.x + 0.5) / at.width - 0.5, (1 - (at.y + 1) / at.height) / 2)
    late = 0.1 * far + 0.06 * (at.number * 0.618034 % 1)
    up = np.clip((risen - late) / (1 - late), 0, 1)
    level = np.minimum(up * 20, 0.05 + 0.95 * up)  # quickly past what no strip can show
    if isinstance(color, int):
        return from_kelvins(EMBER_K * (color / EMBER_K) ** up, level)
    dawn = np.pad(channels_of(EMBER_K * 3**up), ((0, len(color) - 3), (0, 0)))
    return colored((dawn + (channels_of(color) - dawn) * up**3) * level)
