"""This module reads times of day and days of the week: "7:30 pm", "sunset - 20m", "mon-fri".

Each parser raises ValueError with how to write the value.
"""

import re
from typing import NamedTuple

from lightd.parsing.units import SECONDS
from lightd.text import fold

DAY_S = 24 * 3600
MAX_SUN_OFFSET_S = 12 * 3600
EVERY_DAY = frozenset(range(7))  # Monday is 0
TIME_FORMS = 'a time such as "22:00", "6:40:30", "7:30 pm", "sunrise" or "sunset - 20m"'
DAY_FORMS = 'days such as "mon-fri", "sat, sun", "weekends" or ["mon", "thu"]'

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_WORDS = {
    r"week ?days?|work ?days?": "mon-fri",
    r"week ?ends?": "sat-sun",
    r"daily|every ?day|all": "mon-sun",
}
_CLOCK_WORDS = {"noon": "12:00", "midnight": "0:00"}
_CLOCK = re.compile(r"([0-9]{1,2})(?:[:.h]([0-9]{2})(?::([0-9]{2}))?)? ?(?:([ap])\.? ?m\.?)?")
_SUN_THEN_OFFSET = re.compile(r"(sunrise|sunset)(?: ?([+-]) ?([0-9.].*))?")
_OFFSET_THEN_SUN = re.compile(r"([0-9.].*) (before|after) (sunrise|sunset)")
_DASHES = str.maketrans("\u2212\u2010\u2011\u2013\u2014", "-----")
_MAX_LENGTH = 100


class TimeOfDay(NamedTuple):
    sun: str | None  # "sunrise" or "sunset"; None for a time on the clock
    offset_s: int  # from that, or else what the clock shows, counted from 0:00

    def __str__(self) -> str:
        if not self.sun:
            minutes, seconds = divmod(self.offset_s, 60)
            return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
        if not self.offset_s:
            return self.sun
        return f"{self.sun} {'-' if self.offset_s < 0 else '+'} {duration_text(abs(self.offset_s))}"


def duration_text(seconds: float) -> str:
    """As a config would have it: "1h 30m"."""
    minutes, seconds = divmod(seconds, 60)
    amounts = zip((*divmod(minutes, 60), seconds), "hms", strict=True)
    return " ".join(f"{amount:g}{unit}" for amount, unit in amounts if amount) or "0s"


def parse_time(text: str) -> TimeOfDay:
    words = _plain(text)
    if match := _SUN_THEN_OFFSET.fullmatch(words):
        sun, sign, amount = match.groups()
        return _by_the_sun(sun, amount or "0s", before=sign == "-")
    if match := _OFFSET_THEN_SUN.fullmatch(words):
        amount, side, sun = match.groups()
        return _by_the_sun(sun, amount, before=side == "before")
    if match := _CLOCK.fullmatch(_CLOCK_WORDS.get(words, words)):
        return _by_the_clock(*match.groups())
    raise ValueError(TIME_FORMS)


def parse_days(text: str) -> frozenset[int]:
    """A range may run over the weekend, as "fri-mon" does."""
    words = re.sub(r" ?- ?| to | through ", "-", _plain(text))
    for pattern, meaning in _DAY_WORDS.items():
        words = re.sub(rf"\b({pattern})\b", meaning, words)
    days: set[int] = set()
    for part in re.split(r"(?:[,;/&+ ]|\band\b)+", words.strip(",; ")):
        first, dash, last = part.partition("-")
        start, end = _weekday(first), _weekday(last if dash else first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return frozenset(days)


def _plain(text: str) -> str:
    if len(text) > _MAX_LENGTH:
        return ""
    return " ".join(fold(text.translate(_DASHES)).split())


def _by_the_sun(sun: str, amount: str, before: bool) -> TimeOfDay:
    """A bare number is refused: it would be seconds here, and is minutes to most people."""
    try:
        offset_s = round(SECONDS.parse(amount))
    except ValueError:
        offset_s = None
    if offset_s is None or offset_s > MAX_SUN_OFFSET_S or not amount[-1].isalpha():
        raise ValueError(
            f'an offset of up to 12 hours, with its unit: "{sun} - 20m" or "{sun} + 1h 30m"'
        )
    return TimeOfDay(sun, -offset_s if before else offset_s)


def _by_the_clock(
    hours: str, minutes: str | None, seconds: str | None, half: str | None
) -> TimeOfDay:
    hour, minute, second = int(hours), int(minutes or 0), int(seconds or 0)
    if half and 1 <= hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    elif half or minutes is None:
        raise ValueError(TIME_FORMS)
    offset_s = 3600 * hour + 60 * minute + second
    if minute > 59 or second > 59 or offset_s > DAY_S:  # "24:00" is the end of its day
        raise ValueError(TIME_FORMS)
    return TimeOfDay(None, offset_s)


def _weekday(word: str) -> int:
    word = word.removesuffix(".")
    for number, name in enumerate(_DAY_NAMES):
        if len(word) >= 2 and f"{name}s".startswith(word):
            return number
    raise ValueError(DAY_FORMS)
