"""What users set, apart from frames: the values that saved state and presets keep."""

from typing import NamedTuple

from lightd.parsing.colors import Color


class Effect(NamedTuple):
    name: str
    color: Color | None = None  # None is the effect's own
    speed: float = 1.0
    began: float | None = None  # None begins when it is shown


Paint = Color | Effect


class Settings(NamedTuple):
    on: bool = True
    brightness: float | None = None  # None follows the config
    fill: Color | None = None
    effect: Effect | None = None  # shows in place of the fill
