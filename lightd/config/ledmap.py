"""WLED's ledmap.json: for each pixel of a picture, row by row, the LED that shows it."""

import json
import os
import re
import stat
from typing import Any, NamedTuple

from lightd.config.source import MAX_FILE_BYTES, decode
from lightd.text import quoted

MAX_FRAME_PIXELS = 40_000  # of a map or a group: at 6 bytes a pixel, one payload of the socket
GAP = -1
_FORM = 'a ledmap looks like {"width": 3, "height": 2, "map": [2, 1, 0, 3, -1, 4]}'


class LedMap(NamedTuple):
    path: str
    width: int | None
    entries: tuple[int, ...]  # GAP where no LED shows the pixel


def read_ledmap(path: str) -> LedMap:
    """Raises ValueError, which names the file, the fault and the fix."""
    try:
        document = _parse(decode(_read(path)))
        entries = _entries(document)
        return LedMap(path, _width(document, len(entries)), entries)
    except ValueError as fault:
        raise ValueError(f"{path}: {fault}") from None


def _read(path: str) -> bytes:
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):  # opening a pipe would hang a reload
            raise ValueError("not a plain file; name the ledmap itself")
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise ValueError("no such file; put it beside the config, or give its full path") from None
    except OSError as error:
        raise ValueError(f"{error.strerror}; put it beside the config, for all to read") from None
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"too large; allowed: 1 MiB and {MAX_FRAME_PIXELS} entries")
    return data


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(_explain(error) if text.strip() else f"an empty file; {_FORM}") from None
    except (RecursionError, ValueError):
        raise ValueError(f"a value is too long or too deeply nested; {_FORM}") from None


def _explain(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos], error.doc[error.pos :]
    place = f"line {error.lineno}, column {error.colno}"
    start = before.rfind("[")
    if start > before.rfind("]") and re.search(r'"map"\s*:\s*$', before[:start][-100:]):
        place += f", entry {before.count(',', start)}"
    if re.search(r"[^0-9]0$", before[-2:]) and after[:1].isdecimal():
        fix = "a number cannot start with 0; write 7 for 07"
    elif re.match(r",\s*[\]}]", before.rstrip()[-1:].strip('0123456789"]}') + after[:100]):
        fix = "remove the comma after the last value"
    elif after.startswith(("//", "/*", "#", "```")):
        fix = "remove this comment or code fence, and any other"
    elif not after.strip():
        fix = "the file ends too soon; save it again, whole"
    elif "',' delimiter" in error.msg:
        fix = "a comma is missing"
    else:
        fix = _FORM
    return f"{place}: not valid JSON at {quoted(error.doc[max(0, error.pos - 8) :][:16])}; {fix}"


def _entries(document: Any) -> tuple[int, ...]:
    if isinstance(document, list):
        raise ValueError(f'a bare list as in 2d-gaps.json, without "map"; {_FORM}')
    written = document.get("map") if isinstance(document, dict) else None
    if not isinstance(written, list):
        raise ValueError(f'no list named "map"; {_FORM}')
    if len(written) > MAX_FRAME_PIXELS:
        raise ValueError(f"too large, with {len(written)} entries; allowed: {MAX_FRAME_PIXELS}")
    entries = []
    for index, value in enumerate(written):
        if (led := _whole(value)) is None:
            raise ValueError(
                f"entry {index} is {quoted(value)}; allowed: an LED's number, or -1 for a gap"
            )
        entries.append(max(led, GAP))
    if max(entries, default=GAP) == GAP:
        raise ValueError(f'"map" names no LED; {_FORM}')
    return tuple(entries)


def _width(document: dict[str, Any], count: int) -> int | None:
    sizes = {}
    for key in ("width", "height"):
        if (written := document.get(key)) is not None:
            if (size := _whole(written)) is None or size < 1:
                raise ValueError(f'"{key}" is {quoted(written)}; allowed: a whole number from 1')
            sizes[key] = size
    if not sizes:
        return None
    width = sizes.get("width") or max(1, count // sizes["height"])
    if width * (sizes.get("height") or count // width) != count:
        given = " and ".join(f'"{key}" {size}' for key, size in sizes.items())
        raise ValueError(
            f'"map" has {count} entries, which do not fit {given}; '
            "give each pixel of the picture one entry, with -1 for a gap, or correct the size"
        )
    return width


def _whole(value: object) -> int | None:
    """Web forms save numbers as text, and spreadsheets with a point."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,9}\s*", value):
        return int(value)
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    return None
