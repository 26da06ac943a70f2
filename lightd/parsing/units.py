"""Numbers with a unit, as people type them: "500ms", "1.5 A", "8MHz", "40%".

A bare number is in the unit that the parser is named for. Letter case and spaces do not matter, and
a decimal comma is as good as a point. Each parser raises ValueError with how to write the value.
Ranges are the caller's to check, but a result is always finite.
"""

import math
import re
from typing import NamedTuple

from lightd.text import fold, quoted

_NUMBER = r"(?:[0-9](?:_?[0-9])*(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?"
_TERM = re.compile(rf"({_NUMBER})\s*(%|[^\W\d_]*)\s*")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_MAX_LENGTH = 64
# Web pages turn a hyphen into a minus sign or a dash. Folding would turn a power into a digit.
_MARKS = str.maketrans("\u2212\u2013\u00b9\u00b2\u00b3", "--^^^")


class AmbiguousError(ValueError):
    """Text that means one number in some countries, and another elsewhere."""


class Unit(NamedTuple):
    noun: str
    symbol: str  # of a bare number
    examples: str
    sizes: dict[str, float]  # of each suffix, in bare numbers
    adds_up: bool = False  # whether "1h 30m" is one value

    def parse(self, text: str) -> float:
        word = _plain(text)
        sign = -1 if word.startswith("-") else 1
        terms = _terms(word[1:].lstrip() if word.startswith(("+", "-")) else word)
        sizes = [self.sizes.get(suffix, 0) if suffix else 1 for _, suffix in terms]
        falling = sizes == sorted(set(sizes), reverse=True) and all(unit for _, unit in terms)
        if terms and all(sizes) and (len(terms) == 1 or (self.adds_up and falling)):
            total = sum(
                _number(digits) * size for (digits, _), size in zip(terms, sizes, strict=True)
            )
            if math.isfinite(total):
                return sign * float(f"{total:.15g}")  # 3.2 * 1e6 is not quite 3200000
        raise ValueError(f"{quoted(text)} is not {self.noun}; write it as {self.examples}")


def _sizes(*rows: tuple[float, str]) -> dict[str, float]:
    return {suffix: size for size, suffixes in rows for suffix in suffixes.split()}


_TIMES_S = _sizes(
    (1e-6, "us \u03bcs usec microsecond microseconds"),
    (1e-3, "ms msec millisecond milliseconds"),
    (1, "s sec secs second seconds"),
    (60, "m min mins minute minutes"),
    (3600, "h hr hrs hour hours"),
    (86400, "d day days"),
)
_CURRENTS_MA = _sizes((1, "ma milliamp milliamps"), (1000, "a amp amps ampere amperes"))

NUMBER = Unit("a number", "", '"2" or "2.5"', {})
SECONDS = Unit("a time", "s", '"1.5" (seconds), "500ms", "30m" or "1h 30m"', _TIMES_S, True)
MICROSECONDS = Unit(
    "a time", "µs", '"300us" or "0.3ms"', {name: 1e6 * size for name, size in _TIMES_S.items()}
)
MILLIAMPS = Unit("a current", "mA", '"500mA" or "1.5A"', _CURRENTS_MA)
HERTZ = Unit(
    "a frequency", "Hz", '"800kHz" or "3.2MHz"', _sizes((1, "hz"), (1e3, "khz"), (1e6, "mhz"))
)
FPS = Unit("a frame rate", "fps", '"30", "30fps" or "30Hz"', _sizes((1, "fps hz"), (1e3, "khz")))
FRACTION = Unit("a fraction", "", '"0.4" or "40%"', _sizes((0.01, "% percent")))

parse_number = NUMBER.parse
parse_seconds = SECONDS.parse
parse_fps = FPS.parse
parse_step = FRACTION.parse


def is_step(text: str) -> bool:
    """Whether a fraction has a sign, and so means a change from the present level."""
    return _plain(text).startswith(("+", "-"))


def parse_fraction(text: str) -> float:
    """A level. "+10%" is refused, so that a step is never taken for one."""
    level = FRACTION.parse(text)
    if is_step(text):
        raise ValueError(f"{quoted(text)} is a step, not a level; leave the sign out")
    return level


def _plain(text: str) -> str:
    return fold(text.translate(_MARKS))


def _terms(word: str) -> list[tuple[str, str]]:
    """Each number with its suffix; nothing if anything else is there."""
    terms, at = [], 0
    while len(word) <= _MAX_LENGTH and (term := _TERM.match(word, at)):
        terms.append((term[1], term[2]))
        at = term.end()
    return terms if at == len(word) else []


def _number(digits: str) -> float:
    pointed = digits.replace(",", ".")
    if _THOUSANDS.fullmatch(digits):
        raise AmbiguousError(
            f"{quoted(digits)} can be read in two ways; "
            f"write {digits.replace(',', '')} or {float(pointed):g}"
        )
    return float(pointed)
