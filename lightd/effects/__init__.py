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
from typing import NamedTuple

from lightd.color.pixels import FILL, Pixels
from lightd.effects import shows
from lightd.effects.places import places_of
from lightd.errors import LightdError
from lightd.layout import Layout
from lightd.parsing.colors import Color
from lightd.text import choices, fold, quoted

NAMES = tuple(sorted(module.name for module in pkgutil.iter_modules(shows.__path__)))
# A picture's cost lies mostly in waking up, so the rate is what keeps an effect under 5% of a core.
USUAL_STEP_S, LEAST_STEP_S = 1 / 30, 1 / 40
_MOST_STRETCH = 4  # of a step, at low speeds: beyond this, slow motion would look like ticking


def _show(name: str) -> ModuleType:
    return import_module(f"{shows.__name__}.{name}")


def default_color(name: str) -> Color:
    color: Color = _show(name).COLOR
    return color


class Effect(NamedTuple):
    """An effect and its settings. One that is left out means the effect's own default."""

    name: str
    colors: tuple[Color, ...] = ()
    speed: float | None = None
    size: int | None = None
    value: float | None = None


class Running:
    """One effect on one target."""

    def __init__(self, name: str, color: Color | None, speed: float, layout: Layout) -> None:
        show = _show(name)
        self._draw = show.draw
        self._color = default_color(name) if color is None else color
        self._places = places_of(layout.pixels, layout.width)
        self.speed, self.rounding = speed, FILL
        self.lasts_s: float = getattr(show, "LASTS_S", math.inf)
        self.step_s = self.rests_after_s = math.inf
        if speed:
            step_s: float = getattr(show, "STEP_S", USUAL_STEP_S)
            self.step_s = max(LEAST_STEP_S, step_s * min(1 / speed, _MOST_STRETCH))
            self.rests_after_s = self.lasts_s / speed

    def pixels(self, t: float, value: float | None = -1) -> Pixels:
        """The whole frame at its own time `t`. Without `value`, `t` is in real seconds."""
        t = min(max(t * self.speed if value == -1 else t, 0), self.lasts_s)
        pixels: Pixels = self._draw(t, self._places, self._color)
        return pixels


class Registry:
    """The effects that there are."""

    def refresh(self, folder: str | None) -> None:
        """Only the built-in effects are known so far."""

    def names(self) -> list[str]:
        return list(NAMES)

    def find(self, text: str) -> str:
        if fold(text) not in NAMES:
            message = f"no effect is named {quoted(text)}; use {choices(NAMES)}"
            raise LightdError("bad_request", message)
        return fold(text)

    def complete(self, effect: Effect) -> Effect:
        colors = effect.colors or (default_color(self.find(effect.name)),)
        return Effect(effect.name, colors, 1.0 if effect.speed is None else effect.speed)

    def start(self, effect: Effect, layout: Layout) -> Running:
        name, colors, speed, _, _ = self.complete(effect)
        return Running(self.find(name), colors[0], speed or 0, layout)

    def warnings(self) -> list[str]:
        return []
