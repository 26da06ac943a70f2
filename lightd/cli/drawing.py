"""Draws pixels in a terminal."""

import contextlib
import math
import os
import shutil
import sys
from collections.abc import Callable, Container, Iterator
from itertools import zip_longest
from typing import TypeVar

T = TypeVar("T")
_UNLIT = (22, 22, 22)  # so that the length of a dark strip can be seen


def is_terminal() -> bool:
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


def draw(rgb: bytes, width: int | None, indent: int = 0, gaps: Container[int] = ()) -> list[str]:
    """A matrix as rows of squares, or a strip as dots wrapped to the terminal.

    What is too large for the terminal is drawn with every second pixel, or every third.
    """
    columns, lines = shutil.get_terminal_size()
    room, lines = max(8, columns - indent - 1), max(4, lines - 2)
    colors = [
        None if at in gaps else _code(*rgb[3 * at : 3 * at + 3]) for at in range(len(rgb) // 3)
    ]
    if width is None:
        dot = "● " if 2 * len(colors) <= room else "●"
        rows = _rows(colors[:: math.ceil(len(colors) / (room * lines))], room)
        drawn = [[_cell(color, dot) for color in row] for row in rows]
    elif 2 * width <= room and len(colors) <= width * lines:
        drawn = [[_cell(color, "██") for color in row] for row in _rows(colors, width)]
    else:
        step = math.ceil(max(width / room, len(colors) / width / (2 * lines)))
        rows = [row[::step] for row in _rows(colors, width)[::step]]
        pairs = zip_longest(rows[::2], rows[1::2], fillvalue=[None] * len(rows[0]))
        drawn = [list(map(_halves, upper, lower)) for upper, lower in pairs]
    return [" " * indent + "".join(row) + "\x1b[0m" for row in drawn]


def describe(
    rgb: bytes, width: int | None, most: int | None = None, gaps: Container[int] = ()
) -> str:
    """Hex colors, for a file or a pipe: all of them, a line a row, or `most` spread evenly."""
    colors = [
        "------" if at in gaps else rgb[3 * at : 3 * at + 3].hex() for at in range(len(rgb) // 3)
    ]
    if most:
        return " ".join(colors[:: max(1, len(colors) // most)][:most])
    return "\n".join(map(" ".join, _rows(colors, width or len(colors)))) + ("\n" if width else "")


@contextlib.contextmanager
def live_area() -> Iterator[Callable[[list[str]], None]]:
    """Gives a function that draws lines over the ones that it drew before."""
    height = 0

    def show(lines: list[str]) -> None:
        nonlocal height
        lines = lines[: max(1, shutil.get_terminal_size().lines - 1)]
        back = f"\x1b[{height}F" if height else ""
        sys.stdout.write(back + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J")
        sys.stdout.flush()
        height = len(lines)

    sys.stdout.write("\x1b[?25l\x1b[?7l")  # no cursor, and no wrapping to throw the count off
    try:
        yield show
    finally:
        sys.stdout.write("\x1b[0m\x1b[?25h\x1b[?7h")
        sys.stdout.flush()


def _code(red: int, green: int, blue: int) -> str:
    if max(red, green, blue) == 0:
        red, green, blue = _UNLIT
    return f"2;{red};{green};{blue}"


def _rows(cells: list[T], width: int) -> list[list[T]]:
    return [cells[at : at + width] for at in range(0, len(cells), width)]


def _cell(color: str | None, glyph: str) -> str:
    return f"\x1b[38;{color}m{glyph}" if color else " " * len(glyph)


def _halves(upper: str | None, lower: str | None) -> str:
    """Two pixels in one character, which is about twice as high as wide."""
    if upper and lower:
        return f"\x1b[48;{lower}m{_cell(upper, '▀')}\x1b[49m"
    return _cell(upper, "▀") if upper else _cell(lower, "▄")
