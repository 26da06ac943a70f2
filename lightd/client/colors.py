"""One color, from the Python value that holds it to what the socket takes."""

from __future__ import annotations

from lightd.errors import LightdError

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

TOP, TOP_16 = 255, 65535
SLACK = 1e-6  # how far float32 arithmetic may stray beyond 0 and 1


def plain_color(color: Any, format: str | None = None) -> str | list[int]:
    """Text is left for the daemon to read; all else becomes whole levels."""
    if isinstance(color, str):
        return color
    top = TOP_16 if format == "rgb16" else TOP
    if hasattr(color, "__iter__") and getattr(color, "shape", None) != ():
        if getattr(getattr(color, "dtype", None), "kind", "") == "f":
            return [_fraction(value, top) for value in color.tolist()]
        return [level(value, top) for value in color]
    if format in ("native", "rgb16"):
        return [level(color, top)]
    return list(_unpack(color, format == "rgbw"))


def level(value: Any, top: int) -> int:
    try:
        if 0 <= (whole := round(value)) <= top:
            return int(whole)
    except (ValueError, OverflowError):  # not a number, or infinite
        pass
    except TypeError:
        raise _refused(f"a color's levels are numbers, and not {type(value).__name__}") from None
    raise _refused(f"the level {_shown(value)} is not from 0 to {top}; scale or clamp it")


def _fraction(value: Any, top: int) -> int:
    if isinstance(value, float) and -SLACK <= value <= 1 + SLACK:
        return round(value * top)
    raise _refused(f"a float array runs from 0 to 1, but has {_shown(value)}; scale or clamp it")


def _unpack(number: Any, with_white: bool) -> bytes:
    if isinstance(number, bool) or not hasattr(number, "__index__"):
        raise _refused(
            f"{_shown(number)} is not a color; use (red, green, blue) from 0 to 255, an integer "
            '0xRRGGBB, or text such as "orange"'
        )
    packed = int(number)
    if with_white and 0 <= packed <= 0xFFFFFFFF:
        return (packed & 0xFFFFFF).to_bytes(3) + bytes([packed >> 24])
    if not 0 <= packed <= 0xFFFFFF:
        raise _refused(packed_refusal(packed))
    return packed.to_bytes(3)


def packed_refusal(packed: int) -> str:
    return (
        f"{hex(packed)[:24]} is not a color from 0 to 0xFFFFFF; write 0xRRGGBB, or send a frame "
        'with format="rgbw" for 0xWWRRGGBB'
    )


def _shown(value: object) -> str:
    too_long = isinstance(value, int) and value.bit_length() > 128  # str() would refuse it
    return "of over 38 digits" if too_long else str(value)[:40]


def _refused(message: str) -> LightdError:
    return LightdError("bad_request", message)
