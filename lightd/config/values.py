"""Readers for single config values.

Each takes what people really type (any letter case, stray spaces, a quoted number) and raises
ValueError with what is allowed, worded to follow "allowed: ", or AdviceError.
"""

import ipaddress
import math
import re
from collections.abc import Callable
from typing import TypeVar

from lightd.chips import CHIPS, WHITE_BINS_K, Chip, find_chip
from lightd.config.chipnames import unknown_chip
from lightd.parsing.colors import MAX_KELVIN, MIN_KELVIN, Color, ColorError, parse_color
from lightd.parsing.units import NUMBER, AmbiguousError, Unit
from lightd.text import choices, fold

T = TypeVar("T")
_WHOLE = re.compile(r"[+-]?[0-9](_?[0-9]){0,20}")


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
    if isinstance(value, str) and value.strip() and value.strip().isprintable():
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
