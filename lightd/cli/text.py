"""`lightd text` scrolls words across a panel."""

import itertools
import sys
from argparse import Namespace
from collections.abc import Iterator

from lightd.cli import font
from lightd.cli.play import find_panel, size_of
from lightd.cli.stream import send_frames
from lightd.cli.targets import Targets
from lightd.client import Client
from lightd.errors import LightdError
from lightd.parsing.colors import Color, ColorError, format_color, parse_color
from lightd.protocol import DEFAULT_LAYER
from lightd.text import printable, quoted

COLUMNS_A_SECOND = 20  # on 8 rows: about four letters
MOST_LETTERS = 2000
LAYER = "text"


def text(arguments: Namespace) -> None:
    words = " ".join(" ".join(arguments.words).split())
    if not 0 < len(words) <= MOST_LETTERS:
        raise LightdError("usage", f"give some words to show, of at most {MOST_LETTERS} letters")
    try:
        color = parse_color(" ".join(arguments.color or ["white"]))
    except ColorError as error:
        raise LightdError("usage", str(error)) from None
    with Client(arguments.socket) as lights:
        panel = find_panel(Targets(lights.status()), arguments.target)
        width, height = size_of(panel)
        if height < (font.ROWS if arguments.font is None else 2):
            raise LightdError(
                "usage",
                f"{panel.name} is {panel.size}, and the letters need {font.ROWS} rows; name a "
                "matrix (a segment with a `width`) with --target, or a smaller font with --font",
            )
        if arguments.font is None:
            rows = _in_own_font(words, height)
        else:
            rows = _in_font_file(words, arguments.font, height)
        above = (height - len(rows)) // 2
        blank = [bytes(len(rows[0]))]
        rows = blank * above + rows + blank * (height - len(rows) - above)
        seconds = 1 / (arguments.fps or COLUMNS_A_SECOND * min(max(height // font.ROWS, 1), 3))
        passes = itertools.count() if arguments.loop else range(1)
        frames = ((_painted(ink, color), seconds) for _ in passes for ink in _scrolled(rows, width))
        # The words pass over what was showing, which comes back when they end.
        layer = arguments.layer or LAYER
        send_frames(
            lights,
            frames,
            arguments,
            target=panel.name,
            format="rgbw" if isinstance(color, tuple) and len(color) == 4 else None,
            layer=layer,
            release_on_close=layer != DEFAULT_LAYER or None,
        )


def _in_own_font(words: str, height: int) -> list[bytes]:
    """Rows with a 1 for each lit pixel, enlarged as many whole times as fit."""
    rows, missing = font.write(words)
    if missing:
        print(
            f"lightd: the built-in font lacks {quoted(missing)}; name another with --font",
            file=sys.stderr,
        )
    scale = height // font.ROWS
    wide = [bytes(dot == "#" for dot in row for _ in range(scale)) for row in rows]
    return [row for row in wide for _ in range(scale)]


def _in_font_file(words: str, path: str, height: int) -> list[bytes]:
    """The same, at the largest size at which nothing is cut off."""
    from PIL import Image, ImageDraw, ImageFont

    words, opened = words.encode(errors="replace").decode(), False
    for size in range(max(2 * height, 32), 1, -1):
        try:
            face = ImageFont.truetype(path, size)
        except (OSError, ValueError):  # a bitmap font opens only at its own size
            continue
        opened = True
        # With a capital, so that words of small letters alone are not blown up.
        _, top, _, bottom = map(int, face.getbbox(f"H{words}", mode="1"))
        if bottom - top <= height:
            left, _, right, _ = map(int, face.getbbox(words, mode="1"))
            banner = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
            pen = ImageDraw.Draw(banner)
            pen.fontmode = "1"  # no gray edges
            pen.text((-left, -top), words, fill=1, font=face)
            dots = banner.tobytes()
            return [dots[at : at + banner.width] for at in range(0, len(dots), banner.width)]
    if opened:
        raise LightdError("usage", printable(f"the font {path} is too tall for {height} rows"))
    message = f"cannot open the font {path}; name a TrueType, OpenType, BDF or PCF file"
    raise LightdError("usage", printable(message))


def _scrolled(rows: list[bytes], width: int) -> Iterator[bytes]:
    """In from the right, until the last column has left."""
    padded = [bytes(width) + row + bytes(width) for row in rows]
    for left in range(1, width + len(rows[0]) + 1):
        yield b"".join(row[left : left + width] for row in padded)


def _painted(ink: bytes, color: Color) -> bytes | list[str]:
    if isinstance(color, int):  # by name, so that the strip makes it with its own whites
        return list(map(("#000", format_color(color)).__getitem__, ink))
    return b"".join(map((bytes(len(color)), bytes(color)).__getitem__, ink))
