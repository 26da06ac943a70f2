"""Draws pixels in a terminal."""

import contextlib
import os
import shutil
import sys
from collections.abc import Callable, Iterator

_UNLIT = (22, 22, 22)  # so that the length of a dark strip can be seen


def is_terminal() -> bool:
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


def draw(rgb: bytes, width: int | None, indent: int = 0) -> list[str]:
    """A matrix as rows of squares, or a strip as dots wrapped to the terminal."""
    room = max(8, shutil.get_terminal_size().columns - indent - 1)
    colors = [_code(*rgb[at : at + 3]) for at in range(0, len(rgb), 3)]
    step = width or room
    rows = [colors[at : at + step][:room] for at in range(0, len(colors), step)]
    glyph = "●" if width is None else "██" if 2 * width <= room else "█"
    if width is None and 2 * len(colors) <= room:
        glyph = "● "
    return [
        " " * indent + "".join(f"\x1b[38;{color}m{glyph}" for color in row) + "\x1b[0m"
        for row in rows
    ]


def describe(rgb: bytes, width: int | None, most: int | None = None) -> str:
    """Hex colors, for a file or a pipe: all of them, a line a row, or `most` spread evenly."""
    colors = [rgb[at : at + 3].hex() for at in range(0, len(rgb), 3)]
    if most:
        return " ".join(colors[:: max(1, len(colors) // most)][:most])
    step = width or len(colors)
    rows = [" ".join(colors[at : at + step]) for at in range(0, len(colors), step)]
    return "\n".join(rows) + ("\n" if width else "")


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
