"""From a file's bytes to TOML tables, however an editor saved it."""

import codecs
import re
import tomllib
from typing import Any

from lightd.errors import ConfigError
from lightd.text import printable

MAX_FILE_BYTES = 1024 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEADER = re.compile(r"^([ \t]*\[[ \t]*\w+[ \t]*\.)([^\"'\[\]#\n]+)\]", re.MULTILINE)
_CURLY_QUOTES = "[\u201c\u201d\u201e\u2018\u2019\u00ab\u00bb]"
_BARE_NAME = re.compile(rf"(?!{_CURLY_QUOTES})(?:[A-Za-z0-9_ -]|[^\x00-\x9f])+")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")
_CAUSES = (  # looked for in the line with its strings and comment taken out
    (_CURLY_QUOTES, 'curly quotes; use straight ones: "'),
    ("[\u00a0\u200b\u202f\ufeff]", "an invisible or non-breaking space; type the line again"),
    (r"^\s*(;|//)", "a comment starts with #"),
    (r"^\s*```", "a code fence, copied from a web page; remove it and the one at the end"),
    (r"[\"']", "a quote is not closed"),
    (r"=\s*[0-9]+,[0-9]", "a comma in a number; write a decimal point (2.2), or no mark (1000)"),
    (
        r"=\s*[0-9]{1,3}((\.[0-9]{3}){2}|( [0-9]{3})+)\s*$",
        "write the number without marks: 1000000",
    ),
    (r"(?i)^\s*\[(neopixel|dotstar) ", "a strip's section starts with a line like [strips.desk]"),
    (r"=\s*(?!true|false)(?i:true|false)\b", "true and false are written in lower case"),
    (r"=\s*$", 'a value is missing; a color needs quotes ("#ff8800"), since # starts a comment'),
    (r"=\s*0[0-9]", "a number cannot start with 0; leave the 0 out, or put the value in quotes"),
    (
        r"=[\s\[]*(?!true\b|false\b)([^\W\d]|/|[0-9]+(\.[0-9]+){2}|[0-9.]+ ?([^\W\d]|%))",
        'an unquoted word; put text in "quotes", and a number with its unit too: "2A"',
    ),
    (r"^\s*[\w-]+\s*:", "a setting is written key = value, not with a colon"),
)


class Decimal(float):
    """A number that remembers how it was written, so that 1.000 can be told from 1.0."""

    def __init__(self, written: str) -> None:
        self.written = written


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError(f"{path}: no such file; create it, or name another with -c") from None
    except PermissionError:
        raise ConfigError(
            f"{path}: permission denied; let this user read it: sudo chmod a+r {path}"
        ) from None
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}; name a readable file with -c") from None
    if len(data) > MAX_FILE_BYTES:
        raise ConfigError(f"{path}: over 1 MiB, so not a config file; name the right one with -c")
    return data


def as_toml(data: bytes) -> str:
    """The text that a TOML parser takes, line for line."""
    return _HEADER.sub(_quote_name, decode(data).replace("\r\n", "\n").replace("\r", "\n"))


def parse(data: bytes, path: str) -> dict[str, Any]:
    text = as_toml(data)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: {_explain(str(error), text)}") from None
    except (RecursionError, ValueError):
        raise ConfigError(f"{path}: a value is too long or too deeply nested; remove it") from None


def decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if b"\0" in data[:2]:  # UTF-16 without a mark: the first character is ASCII
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    return "".join(_decode_line(line) for line in lines)


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")


def _quote_name(header: re.Match[str]) -> str:
    """TOML wants quotes around a name that is not plain ASCII; [strips.küche] is clear without."""
    parts = [part.strip() for part in header[2].split(".")]
    if not all(_BARE_NAME.fullmatch(part) for part in parts):
        return header[0]
    return header[1] + ".".join(f'"{part}"' for part in parts) + "]"


def _explain(complaint: str, text: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"\(at line (\d+), column \d+\)$", complaint)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1]
    bare = _STRING_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else "()", line[:500])
    if re.match("Cannot (overwrite|declare|mutate|redefine)|Duplicate", complaint):
        cause = "this key or section is given twice (a duplicate); keep one"
    else:
        fallback = f"not valid TOML ({printable(complaint.partition(' (at ')[0])})"
        cause = next((cause for sign, cause in _CAUSES if re.search(sign, bare)), fallback)
    headers = [line for line in lines[:number] if line.lstrip().startswith("[")]
    may_hold_password = re.search("(?i)mqtt|web|pass", "".join([*headers[-1:], line]))
    spelled = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line.strip()[:100])
    shown = "" if may_hold_password else f". The line is: {spelled}"  # invisible spaces and all
    return f"line {number}: {cause}{shown}"
