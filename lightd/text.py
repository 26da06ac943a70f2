"""Matching the names that people type, and showing their text safely in messages."""

import json
from collections.abc import Collection, Iterable

MAX_NAME_LENGTH = 64
NAME_RULE = f"a name of 1 to {MAX_NAME_LENGTH} printable characters"


def is_name(text: str) -> bool:
    return 0 < len(text) <= MAX_NAME_LENGTH and text.isprintable()


def printable(text: str) -> str:
    """Spell out control characters, so that text cannot forge a log line or steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object, limit: int = 70) -> str:
    """A value as its sender wrote it, cut short and safe to print."""
    try:
        text = json.dumps(value, ensure_ascii=False, default=str)
    except (RecursionError, ValueError):
        return "a value too large to show"
    return printable(text if len(text) <= limit else text[:limit] + "...")


def fold(name: str) -> str:
    """The form in which names are compared: case, outer spaces and accent encoding are ignored."""
    if not name.isascii():
        import unicodedata

        name = unicodedata.normalize("NFKC", name)
    return name.strip().casefold()


def suggestion(word: str, known: Iterable[str]) -> str:
    """` (did you mean "x"?)` for the nearest known word, or nothing if none is near."""
    import difflib

    folded = {fold(name): name for name in known}
    word = fold(word[:MAX_NAME_LENGTH])
    near = difflib.get_close_matches(word, folded, n=1)
    near = near or [name for name in folded if len(word) > 2 and word in name]
    return f" (did you mean {quoted(folded[near[0]])}?)" if near else ""


def no_such_target(name: str, known: Collection[str]) -> str:
    near = suggestion(name, known)
    return f"no strip or segment is named {quoted(name)}{near}; use {choices(known)}"


def choices(words: Iterable[object]) -> str:
    *first, last = (quoted(word) for word in words)
    return f"{', '.join(first)} or {last}" if first else last
