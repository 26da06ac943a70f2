"""The ways to write a color."""

import re

from lightd.text import quoted

Color = tuple[int, ...] | int
"""Red, green, blue and perhaps the fourth die, each 0 to 255; or a temperature in kelvin."""

MIN_KELVIN, MAX_KELVIN = 1000, 20000
COLOR_RULE = (
    '"#ff8800", "#f80", "#ff880040", a CSS name such as "orange", '
    f'"2700K" ({MIN_KELVIN} to {MAX_KELVIN}), or [r, g, b] or [r, g, b, w] from 0 to 255'
)
_HEX = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})")
_KELVIN = re.compile(r"([0-9]{1,6}) ?k")


def are_bytes(values: list[object]) -> bool:
    return all(type(value) is int and 0 <= value <= 255 for value in values)


def parse_color(value: object) -> Color:
    """Raises ValueError, with the ways that a color may be written."""
    if isinstance(value, list) and len(value) in (3, 4) and are_bytes(value):
        return tuple(value)
    if isinstance(value, str):
        text = value.strip().lower()
        if match := _HEX.fullmatch(text):
            digits = match[1] if len(match[1]) > 3 else "".join(2 * digit for digit in match[1])
            return tuple(bytes.fromhex(digits))
        if (match := _KELVIN.fullmatch(text)) and MIN_KELVIN <= int(match[1]) <= MAX_KELVIN:
            return int(match[1])
        if named := _css(text.replace(" ", "")):
            return named
    raise ValueError(f"{quoted(value)} is not a color; write {COLOR_RULE}")


def format_color(color: Color) -> str:
    return f"{color}K" if isinstance(color, int) else f"#{bytes(color).hex()}"


def _css(name: str) -> tuple[int, ...] | None:
    import webcolors

    if name == "rebeccapurple":  # the one name that CSS 4 added; webcolors stops at CSS 3
        return (102, 51, 153)
    try:
        return tuple(webcolors.name_to_rgb(name))
    except ValueError:
        return None
