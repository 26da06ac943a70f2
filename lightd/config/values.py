"""Readers for single config values.

Each takes what people really type (any letter case, stray spaces, a quoted number) and raises
ValueError with what is allowed, worded to follow "allowed: ", or AdviceError.
"""

import datetime
import ipaddress
import math
import re
from collections.abc import Callable
from typing import TypeVar

from lightd.chips import CHIPS, WHITE_BINS_K, Chip, find_chip
from lightd.config.chipnames import unknown_chip
from lightd.parsing import times
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color, ColorError, parse_color
from lightd.parsing.units import FRACTION, NUMBER, AmbiguousError, Unit, is_step
from lightd.protocol import MAX_COLORS
from lightd.text import NAME_RULE, choices, fold, is_name, is_printable

T = TypeVar("T")
_WHOLE = re.compile(r"[+-]?[0-9](_?[0-9]){0,20}")
# Degrees, then perhaps minutes and seconds. Folding turns a double prime into two primes.
_ANGLE = re.compile(
    r"([+-]?[0-9.]+) ?[\u00b0o]? ?(?:(?<![0-9.])([0-9.]+) ?['\u2019\u2032] ?"
    r"(?:([0-9.]+) ?[\"\u201d'\u2032]{1,2})?)?"
)


class AdviceError(ValueError):
    """A refusal that says what to do, where that helps more than all that is allowed."""


def _amount(value: object, unit: Unit) -> float:
    """What a number or a text stands for; NaN, which is in no range, for anything else."""
    try:
        if isinstance(value, str):
            return unit.parse(value)
        return float(value) if type(value) is int or isinstance(value, float) else math.nan
    except AmbiguousError as error:
        raise AdviceError(str(error)) from None
    except (OverflowError, ValueError):
        return math.nan


def _with_unit(unit: Unit) -> str:
    return f", or {unit.noun} such as {unit.examples}" if unit.sizes else ""


def whole(least: int, most: int, why: str = "", unit: Unit = NUMBER) -> Callable[[object], int]:
    def read(value: object) -> int:
        amount = _amount(value, unit)
        # Without a unit, "1.000" is more likely a thousand than one.
        is_clear = unit.sizes or not isinstance(value, str) or _WHOLE.fullmatch(value.strip())
        if is_clear and least <= amount <= most and amount.is_integer():
            return int(amount)
        raise ValueError(f"a whole number from {least} to {most}{why}")

    return read


def number(least: float, most: float, unit: Unit = NUMBER) -> Callable[[object], float]:
    def read(value: object) -> float:
        if least <= (amount := _amount(value, unit)) <= most:
            return amount
        span = f"from {least:.10g} to {most:.10g} {unit.symbol}".rstrip()
        raise ValueError(f"a number {span}{_with_unit(unit)}")

    return read


def choice(*options: T) -> Callable[[object], T]:
    def read(value: object) -> T:
        for option in options:
            if type(value) in (str, int) and re.sub("[ _]", "-", fold(str(value))) == str(option):
                return option
        raise ValueError(choices(options))

    return read


def flag(value: object) -> bool:
    if isinstance(value, bool | str) and (word := fold(str(value))) in ("true", "false"):
        return word == "true"
    raise ValueError("true or false")


def text(value: object) -> str:
    if isinstance(value, str) and value.strip() and is_printable(value.strip()):
        return value.strip()
    raise ValueError("text in quotes, not empty")


def secret(value: object) -> str:
    if type(value) in (str, int) and len(str(value)) <= 4096:
        return str(value)
    raise ValueError("text in quotes")


def listed(read: Callable[[object], T], what: str) -> Callable[[object], tuple[T, ...]]:
    """A list of values; a single one may stand without brackets."""

    def read_all(value: object) -> tuple[T, ...]:
        items = value if isinstance(value, list) else [value]
        if not items:
            raise ValueError(f"a list of {what}, not empty")
        try:
            return tuple(read(item) for item in items)
        except AdviceError:
            raise
        except ValueError as error:
            raise ValueError(f"a list of {what}, each {error}") from None

    return read_all


def tiles(value: object) -> tuple[int, int]:
    counts = re.split(r"[x\u00d7,]", fold(value)) if isinstance(value, str) else value
    try:
        across, down = listed(whole(1, 1000), "counts")(counts)
    except ValueError:
        raise ValueError("the panels across and down, such as [2, 1]") from None
    return across, down


def chip(value: object) -> Chip:
    if isinstance(value, str) and (found := find_chip(value)):
        return found
    if type(value) in (str, int):
        raise AdviceError(unknown_chip(str(value)))
    raise ValueError(choices(CHIPS))


def order(value: object) -> str:
    if isinstance(value, str) and value.strip():
        return value.strip().upper().replace(" ", "")
    raise ValueError('the first letters of the dies in wire order, such as "GRB"')


def device(value: object) -> str:
    pattern = r"(?:/dev/)?spidev([0-9]{1,3})\.([0-9]{1,3})"
    if isinstance(value, str) and (match := re.fullmatch(pattern, fold(value))):
        return f"/dev/spidev{int(match[1])}.{int(match[2])}"
    raise ValueError('an SPI device such as "/dev/spidev0.0", whose data leaves on GPIO10, pin 19')


def startup(value: object) -> str | Color:
    if isinstance(value, str) and fold(value) in ("restore", "off"):
        return fold(value)
    try:
        return parse_color(value)
    except ColorError as error:
        raise ValueError(f'"restore", "off" or a color; write {error.fix}') from None


def white_point(value: object) -> Color:
    if isinstance(value, str) and value.strip().upper() in WHITE_BINS_K:
        return WHITE_BINS_K[value.strip().upper()]
    # Here "300" is a mistyped temperature and "add" a value of `white`, not hex without its #.
    is_bare = isinstance(value, str) and re.fullmatch("[0-9]+|[0-9a-f]{3}", fold(value))
    for read in (whole(MIN_KELVIN, MAX_KELVIN), *([] if is_bare else [parse_color])):
        try:
            color = read(value)
        except ValueError:
            continue
        if isinstance(color, int) or (len(color) == 3 and any(color)):
            return color
    raise ValueError(
        f"kelvin from {MIN_KELVIN} to {MAX_KELVIN}, a datasheet bin ({choices(WHITE_BINS_K)}), "
        'or an RGB color other than black, such as "#ffb464"'
    )


def file_mode(value: object) -> int:
    if type(value) is int and 0o600 <= value <= 0o777:
        return value
    if type(value) in (str, int) and re.fullmatch(r"(0o?)?[67][0-7]{2}", fold(str(value))):
        return int(fold(str(value)), 8)
    raise ValueError('octal permissions that let the owner read and write, such as "0660"')


def address(value: object) -> str:
    try:
        word = fold(text(value))
        return str(ipaddress.IPv4Address("127.0.0.1" if word == "localhost" else word))
    except ValueError:
        raise ValueError('one of this machine\'s IPv4 addresses, or "0.0.0.0" for all') from None


def network(value: object) -> ipaddress.IPv4Network:
    try:
        return ipaddress.IPv4Network(text(value), strict=False)
    except ValueError:
        raise ValueError('an IPv4 address or range such as "192.168.1.0/24"') from None


def host(value: object) -> str:
    if isinstance(value, str):
        name = value.strip()
        labels = name.removesuffix(".").split(".")
        is_ipv6 = name.count(":") > 1 and re.fullmatch(r"[0-9a-fA-F:.]{2,45}", name)
        if is_ipv6 or all(re.fullmatch(r"[\w-]{1,63}", label, re.ASCII) for label in labels):
            return name
    raise ValueError('a host name or address alone, such as "homeassistant.local"')


def topic(value: object) -> str:
    name = text(value).strip("/")
    if not 0 < len(name) <= 200 or re.search(r"[+#]|^\$", name):
        raise ValueError("an MQTT topic of up to 200 characters, without + or # or a leading $")
    return name


def level(value: object) -> float:
    if isinstance(value, str) and is_step(value):
        raise AdviceError("that is a step, not a level; leave the sign out, or use brightness_by")
    return number(0, 1, FRACTION)(value)


def power(value: object) -> bool | str:
    if isinstance(value, str) and fold(value) == "toggle":
        return "toggle"
    try:
        return flag(value)
    except ValueError:
        raise ValueError('true, false or "toggle"') from None


def color(value: object) -> str | list[int]:
    """A color that can be read, as it was written."""
    try:
        parse_color(value)
    except ColorError as error:
        raise AdviceError(f"write {error.fix}") from None
    assert isinstance(value, str | list)
    return value


def colors(value: object) -> tuple[str | list[int], ...]:
    if isinstance(value, list) and len(value) > MAX_COLORS:
        raise ValueError(f"a list of up to {MAX_COLORS} colors")
    return listed(color, "colors")(value)


def preset(value: object) -> str:
    if type(value) in (str, int) and is_name(name := str(value).strip()):
        return name
    raise ValueError(NAME_RULE)


def time_of_day(value: object) -> times.TimeOfDay:
    if isinstance(value, datetime.time):  # TOML's own kind: at = 22:00:00
        value = value.isoformat("seconds")
    if not isinstance(value, str):
        raise ValueError(f"{times.TIME_FORMS}, in quotes")
    return times.parse_time(value)


def two_times(value: object) -> tuple[times.TimeOfDay, times.TimeOfDay]:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError('a start and an end, such as ["sunset", "sunrise"] or ["22:00", "6:30"]')
    start, end = map(time_of_day, value)
    if start == end:
        raise AdviceError("it ends as it starts; change one of the times, or remove it for all day")
    return start, end


def days(value: object) -> frozenset[int]:
    parts = value if isinstance(value, list) else [value]
    if not parts or not all(isinstance(part, str) for part in parts):
        raise ValueError(times.DAY_FORMS)
    return frozenset(day for part in parts for day in times.parse_days(str(part)))


def degrees(most: int, positive: str, negative: str) -> Callable[[object], float]:
    """A latitude or longitude as maps give it: -33.87, "33.87 S", or with minutes and seconds."""
    signs = {positive: 1, positive[0]: 1, negative: -1, negative[0]: -1}

    def read(value: object) -> float:
        angle = _angle(value, signs) if isinstance(value, str) else _amount(value, NUMBER)
        if abs(angle) <= most:
            return angle
        raise ValueError(
            f"degrees from -{most} to {most}, with {negative} below 0, "
            f'such as -33.87 or "33.87 {negative[0].upper()}"'
        )

    return read


def _angle(text: str, signs: dict[str, int]) -> float:
    words = re.sub("[\u2212\u2013]", "-", fold(text[:64])).replace(",", ".")
    sides = [word for word in re.findall("[a-z]+", words) if word in signs]
    match = _ANGLE.fullmatch(words.replace(sides[0], "", 1).strip() if sides else words)
    if not match or (sides and match[1].startswith("-")):
        return math.nan
    full, minutes, seconds = (_amount(part, NUMBER) for part in match.groups("0"))
    if minutes >= 60 or seconds >= 60:
        return math.nan
    sign = signs[sides[0]] if sides else math.copysign(1, full)
    return sign * (abs(full) + minutes / 60 + seconds / 3600)
