"""The ways to write a color."""

import colorsys
import re
from collections.abc import Callable

from lightd.text import fold, nearest, quoted

Color = tuple[int, ...] | int
"""Red, green, blue and perhaps the fourth die, each 0 to 255; or a temperature in kelvin."""

MIN_KELVIN, MAX_KELVIN = 1000, 20000
WHITES_K = {  # as lamps are sold
    "warm white": 2700,
    "soft white": 3000,
    "neutral white": 4000,
    "natural white": 4000,
    "cool white": 5500,
    "cold white": 5500,
    "daylight": 6500,
}
COLOR_RULE = (
    'a CSS name such as "orange", "warm white", "#ff8800", "#ff880040", "255,136,0" or '
    '[r, g, b] or [r, g, b, w] from 0 to 255, "hsl(30, 100%, 50%)", '
    f'or "2700K" ({MIN_KELVIN} to {MAX_KELVIN})'
)
_MAX_LENGTH = 100
_NUMBER = r"[0-9]+\.?[0-9]*|\.[0-9]+"
_WHITES_K = {name.replace(" ", ""): kelvin for name, kelvin in WHITES_K.items()}


class ColorError(ValueError):
    def __init__(self, value: object, fix: str) -> None:
        super().__init__(f"{quoted(value)} is not a color; write {fix}")
        self.fix = fix


def are_bytes(values: list[object]) -> bool:
    return all(type(value) is int and 0 <= value <= 255 for value in values)


def parse_color(value: object) -> Color:
    """Raises ColorError, with what to write in its place."""
    try:
        if isinstance(value, list) and len(value) in (3, 4) and are_bytes(value):
            return tuple(value)
        if not isinstance(value, str) or len(text := fold(value)) > _MAX_LENGTH:
            raise ValueError(COLOR_RULE)
        for form, read in _FORMS:
            if match := form.fullmatch(text):
                return read(*match.groups())
        return _named(text)
    except ValueError as fix:
        raise ColorError(value, str(fix)) from None


def format_color(color: Color) -> str:
    return f"{color}K" if isinstance(color, int) else f"#{bytes(color).hex()}"


# Each reader below raises ValueError with words that follow "write".


def _hex(digits: str) -> Color:
    return tuple(bytes.fromhex(digits if len(digits) > 3 else "".join(2 * it for it in digits)))


def _level_or_hex(digits: str) -> Color:
    raise ValueError(
        f"#{digits} for the hex color {format_color(_hex(digits))}, "
        f"or {digits},{digits},{digits} for that level of white"
    )


def _kelvin_without_unit(digits: str) -> Color:
    raise ValueError(f'"{digits}K" for a temperature, or {COLOR_RULE}')


def _kelvin(digits: str) -> Color:
    if not MIN_KELVIN <= int(digits) <= MAX_KELVIN:
        raise ValueError(f'a temperature from "{MIN_KELVIN}K" to "{MAX_KELVIN}K"')
    return int(digits)


def _levels(text: str) -> Color:
    parts = _split(text)
    if len(parts) not in (3, 4) or not all(it.isdecimal() and int(it) <= 255 for it in parts):
        raise ValueError('three or four whole levels from 0 to 255, such as "255,136,0"')
    return tuple(int(part) for part in parts)


def _rgb(text: str) -> Color:
    parts, opacity = _without_alpha(text)
    if "." in "".join(parts) and all(re.fullmatch(r"0?\.[0-9]+|[01]\.?0*", it) for it in parts):
        # CSS would read these as all but black.
        raise ValueError('levels to 255, or percentages such as "rgb(100%, 50%, 0%)"')
    return tuple(_byte(_share(part, 255) * opacity) for part in parts)


def _hue_based(model: str, text: str) -> Color:
    (hue, *shares), opacity = _without_alpha(text)
    if not (degrees := re.fullmatch(rf"([+-]?(?:{_NUMBER}))(?:deg|°)?", hue)):
        raise ValueError(f'the hue in degrees, such as "{model}(30, 100%, 50%)"')
    if not any(share.endswith("%") for share in shares) and any(
        0 < _share(share, 100) <= 0.01 for share in shares
    ):
        # CSS would read 0.5 as half a percent, and Python's colorsys as a half.
        raise ValueError(f'percent signs, such as "{model}(30, 100%, 50%)"')
    turn, (saturation, level) = float(degrees[1]) / 360 % 1, (_share(it, 100) for it in shares)
    if model == "hsl":
        shown = colorsys.hls_to_rgb(turn, level, saturation)
    else:
        shown = colorsys.hsv_to_rgb(turn, saturation, level)
    return tuple(_byte(share * opacity) for share in shown)


def _named(text: str) -> Color:
    name = re.sub(r"[\s_-]", "", text)
    if name in _WHITES_K:
        return _WHITES_K[name]
    if name == "rebeccapurple":  # the one name that CSS 4 added; webcolors stops at CSS 3
        return (102, 51, 153)
    import webcolors

    try:
        return tuple(webcolors.name_to_rgb(name))
    except ValueError:
        # Debian 13's webcolors 1.13 has no names().
        names = webcolors.names() if hasattr(webcolors, "names") else webcolors.CSS3_NAMES_TO_HEX
        near = nearest(text, [*names, *WHITES_K], 0.75) if name.isalpha() else None
        raise ValueError(f'"{near}" if you mean it, or ' * bool(near) + COLOR_RULE) from None


def _split(text: str) -> list[str]:
    return re.split(r"\s*[,;/]\s*|\s+", text.strip())


def _without_alpha(text: str) -> tuple[list[str], float]:
    """A CSS function's three values and its alpha, which lays the color over black."""
    parts = _split(re.sub(r"\s+%", "%", text))
    if len(parts) not in (3, 4):
        raise ValueError('three values, such as "rgb(255, 136, 0)" or "hsl(30, 100%, 50%)"')
    try:
        return parts[:3], _share(parts[3], 1) if parts[3:] else 1
    except ValueError:
        raise ValueError('an alpha from 0 to 1, or "255,136,0,64" for a fourth die') from None


def _share(text: str, full: int) -> float:
    """A number out of `full`, or a percentage, from 0 to 1."""
    match = re.fullmatch(rf"({_NUMBER})(%?)", text)
    if not match or (share := float(match[1]) / (100 if match[2] else full)) > 1:
        raise ValueError(f"from 0 to {full}, or 0% to 100%, in place of {quoted(text)}")
    return share


def _byte(share: float) -> int:
    return int(255 * share + 0.5 + 1e-9)  # a half rounds up, as in CSS, despite float error


_FORMS: list[tuple[re.Pattern[str], Callable[..., Color]]] = [
    (re.compile(form), read)
    for form, read in (
        (r"(1[0-9][0-9]|2[0-4][0-9]|25[0-5])", _level_or_hex),
        (r"#?([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", _hex),
        # Programs write 0xfff for 0x000fff, and put white or alpha first in eight digits.
        (r"0x([0-9a-f]{6})", _hex),
        (r"([0-9]+) ?°?(?:k|kelvin)", _kelvin),
        (r"([1-9][0-9]{3}|1[0-9]{4}|20000)", _kelvin_without_unit),
        (r"rgba? ?\((.*)\);?", _rgb),
        (r"(hs[lvb])a? ?\((.*)\);?", _hue_based),
        (r"(?:rgbw ?)?[(\[](.*)[)\]]", _levels),
        (r"([0-9.+-]+[\s,;][\s0-9.,;+-]*)", _levels),
    )
]
