"""From dark through ember red and gold to the color, in twenty minutes. Then it holds."""

import numpy as np

from lightd.effects.paint import Pixels, Places, Shade, heated, rgb_of, shaded

COLOR = "4000K"
LASTS_S = 20 * 60
STEP_S = 0.25
EMBER_K = 1000


def draw(t: float, at: Places, color: Shade) -> Pixels:
    risen = t / LASTS_S
    # Dawn spreads from the middle, and no two neighbors are level. So on an 8-bit strip the LEDs
    # take each coarse step at the dim end one by one, and the room brightens without a jump.
    far = np.hypot((at.x + 0.5) / at.width - 0.5, (1 - (at.y + 1) / at.height) / 2)
    late = 0.1 * far + 0.06 * (at.number * 0.618034 % 1)
    up = np.clip((risen - late) / (1 - late), 0, 1)
    level = np.minimum(up * 20, 0.05 + 0.95 * up)  # quickly past what no strip can show
    if color.kelvin:
        return heated(color, (EMBER_K / color.kelvin) ** (1 - up), level)
    dawn = np.pad(rgb_of(EMBER_K * 3**up), ((0, 0), (0, len(color.channels) - 3)))
    return shaded(dawn + (color.channels - dawn) * up[:, None] ** 3, level)
