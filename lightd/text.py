"""These functions match the names that people type, and show their text safely in messages."""

import json
import re
import shlex
from collections.abc import Collection, Iterable
from itertools import islice

MAX_NAME_LENGTH = 64
NAME_RULE = f"a name of 1 to {MAX_NAME_LENGTH} printable characters"
_INVISIBLE = "[\u00ad\u061c\u180e\u200b-\u200f\u2060]"  # joiners, and marks of direction
# What keyboards type, although `str.isprintable` refuses it.
_TYPED = (
    f"{_INVISIBLE}|[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000"  # spaces of other widths
    "\U0001f000-\U0001faff\uf8ff"  # emoji that are newer than this Python, and a Mac's apple
    "\U000e0020-\U000e007f]"  # the letters in a flag such as Scotland's
)


def is_name(text: str) -> bool:
    if not 0 < len(text) <= MAX_NAME_LENGTH:
        return False
    return text.isprintable() or (is_printable(text) and bool(fold(text)))


def is_printable(text: str) -> bool:
    return text.isprintable() or re.sub(_TYPED, "", text).isprintable()


def printable(text: str) -> str:
    """Spell out control characters, so that text cannot forge a log line or steer a terminal."""
    return "".join(c if is_printable(c) else ascii(c)[1:-1] for c in text)


def quoted(value: object, limit: int = 70) -> str:
    """A value as its sender wrote it, cut short and safe to print."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (RecursionError, ValueError):
        return "a value too large to show"
    return printable(text if len(text) <= limit else text[:limit] + "...")


def shell_option(option: str, value: str) -> str:
    """Ready to paste into a shell."""
    return f"{option}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


def fold(name: str) -> str:
    """The form in which names are compared.

    It ignores case, outer spaces, the width of letters and spaces, invisible characters, and how
    accents are encoded.
    """
    if not name.isascii():
        import unicodedata

        name = unicodedata.normalize("NFKC", re.sub(_INVISIBLE, "", name))
    return name.strip().casefold()


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that is spelled most like this one, if any is near."""
    import difflib
    import heapq

    folded = {fold(name): name for name in known}
    word = fold(word[:MAX_NAME_LENGTH])
    pairs = {word[at : at + 2] for at in range(len(word))}
    # difflib takes too long over a thousand targets, so it sees only the likeliest.
    likely = heapq.nlargest(
        200, folded, key=lambda name: 4 * sum(map(name.__contains__, pairs)) - len(name)
    )
    near = difflib.get_close_matches(word, likely, n=1, cutoff=cutoff)
    near = near or [name for name in folded if len(word) > 2 and word in name]
    return folded[near[0]] if near else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """` (did you mean "x"?)` for the nearest known word, or nothing if none is near."""
    near = nearest(word, known)
    return f" (did you mean {quoted(near)}?)" if near else ""


def no_such_target(name: str, known: Collection[str]) -> str:
    near = suggestion(name, known)
    return f"no strip, segment or group is named {quoted(name)}{near}; use {some_choices(known)}"


def missing_package(module: str, extra: str) -> str:
    """lightd is not on PyPI, so pip is pointed to the checkout."""
    package = module.partition(".")[0].replace("paho", "paho-mqtt")
    return (
        f"the package {package} is missing; run `sudo apt install python3-{package}` or, in "
        f"lightd's checkout, `pip install '.[{extra}]'`"
    )


def some_choices(names: Collection[str], most: int = 10) -> str:
    """As `choices`, but short however many there are."""
    if len(names) <= most:
        return choices(names)
    first = ", ".join(quoted(name) for name in islice(names, most - 2))
    return f"{first} or one of {len(names) - most + 2} more"


def choices(words: Iterable[object]) -> str:
    *first, last = (quoted(word) for word in words)
    return f"{', '.join(first)} or {last}" if first else last
