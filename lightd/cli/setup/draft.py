"""A draft is a config file with changes that are not written yet.

tomlkit makes each change. Every line that it leaves alone keeps its bytes, whatever editor saved
them, and a setting that is removed stays behind as a comment.
"""

import contextlib
import difflib
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Integer, String

from lightd.config import source
from lightd.config.load import parse_config
from lightd.config.models import Config
from lightd.devices.bootconfig import split_lines
from lightd.errors import ConfigError, LightdError
from lightd.files import write_atomically
from lightd.text import fold

Place = tuple[str, ...]  # a section, such as ("strips", "desk"); letter case does not count
_NEW_FILE = b"# lightd's config. `lightd check` validates it, and `lightd reload` applies it.\n"
_WIDE_CODECS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_MARK = "\ufeff"


class Draft(NamedTuple):
    path: str
    data: bytes
    original: bytes | None  # None if there is no file yet

    @classmethod
    def read(cls, path: str) -> "Draft":
        original = source.read_bytes(path) if os.path.exists(path) else None
        return cls(path, original or _NEW_FILE, original)

    def config(self) -> Config:
        return parse_config(self.data, self.path)

    def section(self, place: Place) -> dict[str, Any] | None:
        """Its keys as the file has them."""
        table = _find(source.parse(self.data, self.path), place)
        return table if isinstance(table, dict) else None

    def value(self, place: Place, key: str) -> Any:
        return _find(self.section(place), (key,))

    def with_section(self, place: Place) -> "Draft":
        if self.section(place) is not None:
            return self
        header = f"[{'.'.join(place)}]\n"

        def add(document: Any) -> None:
            for name in place:
                document = document.setdefault(_spelling(document, name), {})

        # Where the file shows it as an example, if no key of another section would fall into it.
        at_example = self._toml.replace(f"\n# {header}", f"\n{header}", 1)
        return self._changed(add, [at_example, f"{self._toml}\n{header}"])

    def with_value(self, place: Place, key: str, value: object) -> "Draft":
        if self.value(place, key) == value:
            return self

        def assign(document: Any) -> None:
            table = _find(document, place)
            table[_spelling(table, key)] = value

        def add_below_the_others(document: Any) -> None:
            """tomlkit would put it below the comments that introduce the next section."""
            plain = [
                it for it in _find(document, place).values() if isinstance(it, Integer | String)
            ]
            if plain:
                plain[-1].trivia.trail += tomlkit.dumps({key: value})

        return self._changed(assign, self._texts(add_below_the_others, assign))

    def without(self, place: Place, key: str) -> "Draft":
        if self.value(place, key) is None:
            return self

        def remove(document: Any) -> None:
            table = _find(document, place)
            del table[_spelling(table, key)]

        return self._changed(remove, self._texts(remove))

    def check_writable(self) -> None:
        folder = os.path.dirname(os.path.realpath(self.path))
        while not os.path.exists(folder):
            folder = os.path.dirname(folder)
        if not os.access(folder, os.W_OK):
            raise LightdError("failed", f"cannot write {self.path}; run `sudo lightd setup`")

    def write(self) -> None:
        if Draft.read(self.path).original != self.original:
            raise LightdError("failed", f"{self.path} changed meanwhile; run setup again")
        path, umask = os.path.realpath(self.path), os.umask(0o022)  # the service must read it
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            write_atomically(path, self.data)
        except OSError as error:
            cause = f"cannot write {self.path}: {error.strerror}"
            raise LightdError("failed", f"{cause}; nothing was changed") from None
        finally:
            os.umask(umask)

    @property
    def _toml(self) -> str:
        return source.as_toml(self.data).removesuffix("\n") + "\n"

    def _texts(self, *changes: Callable[[Any], None]) -> Iterator[str]:
        for change in changes:
            with contextlib.suppress(TOMLKitError, ValueError):
                document = tomlkit.parse(self._toml)
                change(document)
                yield document.as_string()

    def _changed(self, change: Callable[[Any], None], texts: Iterable[str]) -> "Draft":
        """With the first of these texts that the daemon would read as just this change."""
        wanted = source.parse(self.data, self.path)
        # A value may stand where a section belongs, and a file of UTF-16 may be cut off.
        with contextlib.suppress(AttributeError, ConfigError, TypeError, UnicodeError):
            change(wanted)
            for text in texts:
                data = _merged(self.data, self._toml, text)
                with contextlib.suppress(ConfigError):
                    if source.parse(data, self.path) == wanted:
                        return self._replace(data=data)
        raise ConfigError(
            f"{self.path}: setup cannot edit it without changing more than it should; write each "
            "strip as a section, such as [strips.desk], with one key a line"
        )


def _find(table: Any, place: Place) -> Any:
    for name in place:
        table = table.get(_spelling(table, name)) if isinstance(table, dict) else None
    return table


def _spelling(table: Iterable[str], name: str) -> str:
    return next((key for key in table if fold(key) == fold(name)), name)


def _merged(data: bytes, old: str, new: str) -> bytes:
    """The file's bytes, with the lines in which `new` differs from `old`, which is their TOML."""
    codec = _codec(data)
    written = data.decode(codec, "surrogateescape")
    mark = _MARK if written.startswith(_MARK) else ""
    lines, new_lines = split_lines(written.removeprefix(mark)), split_lines(new)
    end = next((it for it in ("\r\n", "\n", "\r") if it in written), "\n")
    if lines and not lines[-1].endswith(("\r", "\n")):
        lines[-1] += end
    merged = [mark]
    matcher = difflib.SequenceMatcher(None, split_lines(old), new_lines, autojunk=False)
    for kind, start, stop, new_start, new_stop in matcher.get_opcodes():
        for line in lines[start:stop]:
            if kind == "equal":
                merged.append(line)
            elif kind == "delete":
                merged.append(line if line.strip()[:1] in ("", "#") else f"# {line}")
        if kind != "equal":
            merged += [line.replace("\n", end) for line in new_lines[new_start:new_stop]]
    return "".join(merged).encode(codec, "surrogateescape")


def _codec(data: bytes) -> str:
    """UTF-8 stands for every code of 8 bits, since bytes that it cannot read are passed through."""
    text = source.decode(data)
    fitting = (it for it in _WIDE_CODECS if data.decode(it, "replace").removeprefix(_MARK) == text)
    return next(fitting, "utf-8")
