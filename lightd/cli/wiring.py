"""Describes and draws a target's layout, for `lightd check`."""

import shutil
from collections.abc import Iterator
from typing import Any

import numpy as np

from lightd.layout import Layout

_LEAST_COLUMNS = 136  # a 32 x 8 panel's numbers; a narrower terminal gets arrows
_MOST_ROWS, _MOST_ARROWS = 128, 256
_INDENT = "    "


def wiring_words(shape: dict[str, Any]) -> str:
    """From a segment's or a group's fields."""
    words = [f"a matrix {shape['width']} x {shape['height']}"] if shape["width"] else []
    if shape["map"]:
        words.append(f"mapped by {shape['map']}")
    elif shape["width"]:
        across, down = shape["tiles"]
        panels = f"{across} x {down} panels, each " if across * down > 1 else ""
        turn = "serpentine " * shape["serpentine"]
        words.append(f"{panels}in {turn}{shape['wiring']} from the {shape['corner']}")
    if shape["reverse"]:
        words.append("reversed")
    if shape.get("order"):
        words.append(f"order {shape['order']}")
    return "".join(f", {word}" for word in words)


def draw_wiring(layout: Layout) -> Iterator[str]:
    """Each LED's number where it is seen; if those do not fit, the way that the data runs."""
    room = shutil.get_terminal_size((_LEAST_COLUMNS, 0)).columns - len(_INDENT)
    cells = np.full(layout.pixels, ".", object)
    for index, part in enumerate(layout.parts):
        letter = _letter(index) * (len(layout.parts) > 1)
        cells[part.pixels] = np.char.add(letter, part.leds.astype(str))
    size = max(map(len, cells))
    width = layout.width or max(1, room // (size + 1))
    if width * (size + 1) <= room + 1:
        letters = (f"{_letter(index)} is {part.strip}" for index, part in enumerate(layout.parts))
        legend = f" ({', '.join(letters)})" if len(layout.parts) > 1 else ""
        yield f"  each LED's place on its strip{legend}, as seen from the front:"
        space, columns = " ", width
    else:
        yield "  the way to the next LED, as seen from the front (o first, * a jump, # last):"
        cells, size, columns = _arrows(layout, width), 1, _MOST_ARROWS
        space = " " if 2 * width <= room else ""
    starts = range(0, layout.pixels, width)
    for at in starts[:_MOST_ROWS]:
        yield _INDENT + space.join(cell.rjust(size) for cell in cells[at : at + width][:columns])
    if len(starts) > _MOST_ROWS or width > columns:
        yield f"{_INDENT}(only the top left is drawn)"


def _arrows(layout: Layout, width: int) -> Any:
    cells = np.full(layout.pixels, ".", object)
    for part in layout.parts:
        down, right = (np.diff(it) for it in np.divmod(part.pixels, width))
        steps = {">": (0, 1), "<": (0, -1), "v": (1, 0), "^": (-1, 0)}
        moves = [(down == rows) & (right == columns) for rows, columns in steps.values()]
        cells[part.pixels[:-1]] = np.select(moves, list(steps), "*")
        cells[part.pixels[-1:]], cells[part.pixels[:1]] = "#", "o"
    return cells


def _letter(index: int) -> str:
    return chr(ord("a") + index % 26)
