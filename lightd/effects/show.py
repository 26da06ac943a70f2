"""A show is one effect's file, loaded: what it declares, and its checked way of drawing.

The file has `draw(t, at, color)`. With `colors` in place of `color` it gets them all, and it gets
`size` and `value` if it names them. docs/effects.md lists the constants that it may set.
"""

import inspect
import math
import re
import traceback
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lightd.color.pixels import Pixels, from_floats
from lightd.effects.paint import shade_of
from lightd.effects.places import places_of
from lightd.files import read_text
from lightd.parsing.colors import Color, ColorError, parse_color
from lightd.protocol import MAX_COLORS, MAX_SIZE, MAX_SPEED

# A picture's cost lies mostly in waking up, so the rate is what keeps an effect cheap.
USUAL_STEP_S = 1 / 24
_SETTINGS = ("color", "colors", "size", "value")


class Mistake(Exception):
    """What is wrong with an effect's file, and on which line if that is known."""

    def __init__(self, text: str, line: int | None = None) -> None:
        super().__init__(text, line)
        self.text, self.line = text, line


class Traits(NamedTuple):
    """An effect's defaults, with None for a setting that it has no use for, and its habits."""

    colors: tuple[Color, ...] = ((255, 255, 255),)
    speed: float | None = 1.0
    size: int | None = None
    value: float | None = None
    step_s: float = USUAL_STEP_S  # how long a picture may stand, at speed 1
    lasts_s: float = math.inf
    one_hue: bool = False  # given one color, it only dims it
    most_colors: int = 1  # that it uses
    line: int | None = None  # of `draw`


class Order(NamedTuple):
    """All that one picture depends on."""

    t: float
    pixels: int
    width: int | None
    colors: tuple[Color, ...]
    size: int | None
    value: float | None


class Show:
    def __init__(self, names: Mapping[str, Any]) -> None:
        """`names` are the file's globals. Raises Mistake."""
        self._path = names["__file__"]
        if not callable(names.get("draw")):
            raise Mistake("it has no `def draw(t, at, color)`", 1)
        self._draw = names["draw"]
        code = getattr(inspect.unwrap(self._draw), "__code__", None)
        line = code.co_firstlineno if code and code.co_filename == self._path else None
        self._wants = _wanted_settings(inspect.signature(self._draw), line)
        step_s = _number(names, "STEP_S", USUAL_STEP_S, 0, math.inf)
        size = int(_number(names, "SIZE", 4, 1, MAX_SIZE))
        self.traits = Traits(
            colors=_colors(names),
            speed=_number(names, "SPEED", 1, 0, MAX_SPEED) if step_s < math.inf else None,
            size=size if "size" in self._wants.values() else None,
            value=_number(names, "VALUE", 0.5, 0, 1) if "value" in self._wants.values() else None,
            step_s=step_s,
            lasts_s=_number(names, "LASTS_S", math.inf, 0, math.inf),
            one_hue=bool(names.get("ONE_HUE")),
            most_colors=MAX_COLORS if "colors" in self._wants else 1,
            line=line,
        )

    def picture(self, order: Order) -> Pixels:
        """Raises Mistake."""
        colors = tuple(map(shade_of, order.colors))
        given = {"color": colors[0], "colors": colors, "size": order.size, "value": order.value}
        settings = {name: given[setting] for name, setting in self._wants.items()}
        try:
            drawn = self._draw(order.t, places_of(order.pixels, order.width), **settings)
        except Exception as error:
            raise mistake_in(self._path, error) from None
        if not isinstance(drawn, Pixels):
            return from_floats(self._rows(drawn, order.pixels))
        values, kind = drawn
        if values.ndim != 2 or len(values) not in (1, order.pixels):
            raise self._misdrew(f"{len(values)} pixels", order.pixels)
        return Pixels(values.repeat(order.pixels, axis=0), kind) if len(values) == 1 else drawn

    def close(self) -> None:
        """One that runs in the daemon's own process holds nothing."""

    def _rows(self, drawn: object, pixels: int) -> Any:
        try:
            rows = np.asarray(drawn)
        except ValueError:
            raise self._misdrew("rows of unequal lengths", pixels) from None
        if rows.dtype.kind not in "biuf":
            what = f"an array of {rows.dtype.name}" if rows.ndim else type(drawn).__name__
            raise self._misdrew("nothing" if drawn is None else what, pixels)
        if rows.shape != (pixels, 3):
            raise self._misdrew(f"the shape {rows.shape}", pixels)
        if np.isnan(rows).any():
            raise self._misdrew("values that are not numbers (NaN)", pixels)
        return rows.astype(np.float64)

    def _misdrew(self, what: str, pixels: int) -> Mistake:
        wanted = f"red, green and blue for each pixel, here the shape ({pixels}, 3)"
        return Mistake(f"draw returned {what}, and must return {wanted}", self.traits.line)


def mistake_in(path: str, error: BaseException) -> Mistake:
    """The error, on the last line of this file that it came through."""
    if isinstance(error, Mistake):
        return error
    if isinstance(error, SyntaxError) and error.filename == path:
        return Mistake(f"{type(error).__name__}: {error.msg}", error.lineno)
    steps = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in steps if frame.f_code.co_filename == path]
    text = f"{type(error).__name__}: {error}".removesuffix(": ")
    return Mistake(text, lines[-1] if lines else None)


def _wanted_settings(signature: inspect.Signature, line: int | None) -> dict[str, str]:
    """The setting for each of `draw`'s parameters. The third is the color, by any other name."""
    names = list(signature.parameters)[2:]
    wants = {name: name for name in names if name in _SETTINGS}
    if names and not wants.keys() & {"color", "colors", names[0]}:
        wants[names[0]] = "color"
    try:
        signature.bind(0, 0, **wants)
    except TypeError:
        raise Mistake("draw must take t, at and color, and may take size and value", line) from None
    return wants


def _number(names: Mapping[str, Any], name: str, usual: float, least: float, most: float) -> float:
    value: Any = names.get(name, usual)
    if not (isinstance(value, Real) and least <= float(value) <= most):
        raise Mistake(f"{name} must be a number from {least} to {most}", _line(names, name))
    return float(value)


def _colors(names: Mapping[str, Any]) -> tuple[Color, ...]:
    name = "COLORS" if "COLORS" in names else "COLOR"
    listed = names.get("COLORS", [names.get("COLOR", (255, 255, 255))])
    if not isinstance(listed, list | tuple) or not 0 < len(listed) <= MAX_COLORS:
        raise Mistake(f"COLORS must list 1 to {MAX_COLORS} colors", _line(names, name))
    try:
        return tuple(parse_color(_as_written(color)) for color in listed)
    except ColorError as error:
        raise Mistake(f"{name}: {error}", _line(names, name)) from None


def _as_written(color: object) -> object:
    """As a request would have it."""
    if isinstance(color, int):
        return f"{color}K"
    return list(color) if isinstance(color, tuple) else color


def _line(names: Mapping[str, Any], name: str) -> int | None:
    """Where the file sets this constant."""
    lines = enumerate(read_text(names["__file__"]).split("\n"), 1)
    return next((number for number, text in lines if re.match(rf"{name}\b", text)), None)
