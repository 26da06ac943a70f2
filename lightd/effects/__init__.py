"""Light that moves by itself.

Each file in `shows/` is one effect, under the file's name. It has a pure function
`draw(t, at, color) -> Pixels`, where `t` is the seconds since it began times the speed and `at` is
its `Places`, and a `COLOR` for when the user names none. It may also set, for speed 1:

- `STEP_S`: how long one picture may stand, if not a thirtieth of a second.
- `LASTS_S`: when it stops changing.
"""

import math
import pkgutil
from importlib import import_module
from types import ModuleType

from lightd.color.pixels import Pixels
from lightd.effects import shows
from lightd.effects.places import places_of
from lightd.layout import Layout
from lightd.parsing.colors import Color

NAMES = tuple(sorted(module.name for module in pkgutil.iter_modules(shows.__path__)))
# A picture's cost lies mostly in waking up, so the rate is what keeps an effect under 5% of a core.
USUAL_STEP_S, LEAST_STEP_S = 1 / 30, 1 / 40
_MOST_STRETCH = 4  # of a step, at low speeds: beyond this, slow motion would look like ticking


def _show(name: str) -> ModuleType:
    return import_module(f"{shows.__name__}.{name}")


def default_color(name: str) -> Color:
    color: Color = _show(name).COLOR
    return color


class Running:
    """One effect on one target."""

    def __init__(self, name: str, color: Color | None, speed: float, layout: Layout) -> None:
        show = _show(name)
        self._draw = show.draw
        self._color = default_color(name) if color is None else color
        self._speed = speed
        self._places = places_of(layout.pixels, layout.width)
        step_s: float = getattr(show, "STEP_S", USUAL_STEP_S)
        self.step_s = max(LEAST_STEP_S, step_s * min(1 / speed, _MOST_STRETCH))
        self.rests_after_s: float = getattr(show, "LASTS_S", math.inf) / speed

    def pixels(self, seconds: float) -> Pixels:
        """The whole frame, this long after it began."""
        t = min(max(seconds, 0), self.rests_after_s) * self._speed
        pixels: Pixels = self._draw(t, self._places, self._color)
        return pixels
