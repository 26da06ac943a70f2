"""Validates tables one by one, and collects what is wrong in place of stopping at it."""

import math
import os
from collections.abc import Collection
from typing import Any, get_args

from pydantic import ValidationError

from lightd.config.doubts import as_thousands
from lightd.config.hints import unknown_key
from lightd.config.ledmap import LedMap, read_ledmap
from lightd.config.models import MAX_PIXELS, NAMED_MODELS, Section, SegmentConfig
from lightd.config.source import Decimal
from lightd.config.values import AdviceError, text
from lightd.text import NAME_RULE, fold, is_name, quoted

# A host may be a URL with a password in it.
_UNSHOWN = ("mqtt", "mqtt.password", "mqtt.host", "web", "web.password")
# A script that writes a thousand segments makes the same mistake in each.
MAX_PROBLEMS, MAX_WARNINGS = 100, 30


class TableReader:
    def __init__(self, directory: str) -> None:
        self.problems: list[str] = []
        self.warnings: list[str] = []
        self.rejected: set[str] = set()  # keys that hold their default only because they were bad
        self.spellings: dict[str, str] = {}  # each target's name, by its folded form
        self._directory = directory
        self._maps: dict[str, LedMap | str] = {}  # or why not; many segments may share a file

    def table(self, place: str, raw: Any, known: Collection[str]) -> dict[str, Any]:
        """The known keys of a table, in their proper spelling."""
        table: dict[str, Any] = {}
        for written, value in raw.items() if self._is_table(place, raw) else ():
            key, where = fold(written), f"{place}.{written[:70]}".removeprefix(".")
            if key in table:
                self.problems.append(f"{where}: given twice, in different letter case; keep one")
            elif key in known:
                table[key] = value
            elif len(self.problems) <= MAX_PROBLEMS:  # a hint is slow, and no more are shown
                self.problems.append(f"{where}: {unknown_key(place, written, value, known)}")
        return table

    def named(self, kind: str, raw: Any) -> dict[str, Any]:
        """The [kind.NAME] sections."""
        sections: dict[str, Any] = {}
        if not isinstance(raw, dict) or not all(isinstance(item, dict) for item in raw.values()):
            self._reject(kind, raw, f"allowed: sections with a name each, such as [{kind}.desk]")
            return sections
        for written, table in raw.items():
            name = written.strip()
            if not is_name(name):
                self._reject(kind, written, f"allowed: {NAME_RULE}")
            elif name in sections:
                self.problems.append(f"{kind}.{name}: given twice; give each a name of its own")
            else:
                sections[name] = table
                if kind in NAMED_MODELS:
                    self.spellings.setdefault(fold(name), name)
        return sections

    def sections(self, kind: str, raw: dict[str, Any], models: dict[str, Any]) -> Any:
        read = {name: self.section(f"{kind}.{name}", raw[name], models[name]) for name in raw}
        return {name: section for name, section in read.items() if section}

    def section(self, place: str, raw: object, model: type[Section]) -> Any:
        """The section less its bad keys, so that its relations to others can still be checked."""
        if raw is None or not self._is_table(place, raw):
            return None
        table = self.table(place, raw, model.model_fields)
        for key, value in table.items():
            if inner := _inner_model(model, key):
                table[key] = self.section(f"{place}.{key}", value, inner)
        if "map" in table:
            self._read_map(place, table, model)
        try:
            section = self._validate(model, table)
        except ValidationError as failure:
            for error in failure.errors():
                self._explain(place, table, model, error)
            return self._try(model, table)
        self._doubt(place, table, section)
        return section

    def _validate(self, model: type[Section], table: dict[str, Any]) -> Section:
        return model.model_validate(table, context=self.spellings)

    def _try(self, model: type[Section], table: dict[str, Any]) -> Section | None:
        try:
            return self._validate(model, table)
        except ValidationError:
            return None

    def _explain(self, place: str, table: dict[str, Any], model: type[Section], error: Any) -> None:
        key = str(error["loc"][0])
        if error["type"] != "missing":
            cause, value = error["ctx"]["error"], table.pop(key)
            fix = str(cause) if isinstance(cause, AdviceError) else f"allowed: {cause}"
            if (meant := as_thousands(key, value)) and _takes(model, table, key, meant):
                fix = f"a point marks decimals, so for {meant} write it without one; {fix}"
            self._reject(f"{place}.{key}", value, fix)
        elif not (key == "pixels" and f"{place}.map" in self.rejected):
            self.problems.append(f"{place}.{key}: missing; it is {_needs(model, key)}")

    def _doubt(self, place: str, table: dict[str, Any], section: Section) -> None:
        """Warns of values that may have been read otherwise than they were meant."""
        for key, value in table.items():
            if (meant := as_thousands(key, value)) and _takes(type(section), table, key, meant):
                read = f"{meant / 1000:g}{' mA' * key.endswith('_ma')}"
                self.warnings.append(
                    f"{place}.{key} = {_written(value)} is read as {read}, since a point marks "
                    f"decimals; write {meant} or {meant / 1000:g}, whichever you mean"
                )
        if isinstance(gains := table.get("balance"), list) and len(gains) == 1:
            self.warnings.append(
                f"{place}.balance = {quoted(gains)} is read as the gain of every die; "
                "leave the brackets out, or give a gain for each die"
            )

    def _read_map(self, place: str, table: dict[str, Any], model: type[Section]) -> None:
        """Puts the file in place of its name, and the sizes that follow from it."""
        written = table.pop("map")
        try:
            path = os.path.join(self._directory, text(written))
        except ValueError:
            self._reject(f"{place}.map", written, 'allowed: a file\'s name, such as "ledmap.json"')
            return
        if path not in self._maps:
            try:
                self._maps[path] = read_ledmap(path)
            except ValueError as fault:
                self._maps[path] = str(fault)
        if isinstance(ledmap := self._maps[path], str):
            self.problems.append(f"{place}.map: {ledmap}")
            self.rejected.add(f"{place}.map")
            return
        table["map"] = ledmap
        if ledmap.width:
            table.setdefault("width", ledmap.width)
        if model is SegmentConfig and "pixels" not in table:
            table["pixels"] = min(max(ledmap.entries) + 1, MAX_PIXELS)

    def _reject(self, key: str, value: object, fix: str) -> None:
        found = "a value that is not shown" if key in _UNSHOWN else _written(value)
        self.problems.append(f"{key}: found {found}; {fix}")
        self.rejected.add(key)

    def _is_table(self, key: str, value: object) -> bool:
        if not isinstance(value, dict):
            allowed = f"allowed: a section, with [{key}] on a line above its settings"
            self._reject(key, value, allowed)
        return isinstance(value, dict)


def _inner_model(model: type[Section], key: str) -> type[Section] | None:
    """The model of a key that holds a table of its own, as a strip's `relay` does."""
    kinds = get_args(model.model_fields[key].annotation)
    return next((it for it in kinds if type(it) is type(Section)), None)


def _written(value: object) -> str:
    is_finite = isinstance(value, float) and math.isfinite(value)
    return value.written[:70] if is_finite and isinstance(value, Decimal) else quoted(value)


def _takes(model: type[Section], table: dict[str, Any], key: str, value: object) -> bool:
    """Whether the key could hold this value, whatever else is wrong."""
    try:
        model.model_validate(table | {key: value})
    except ValidationError as failure:
        return all(error["loc"][0] != key for error in failure.errors())
    return True


def _needs(model: type[Section], key: str) -> str:
    """What a required key may hold, in the words that its reader has for a bad value."""
    try:
        model.model_fields[key].metadata[0].func(None)
    except ValueError as allowed:
        return f"required; allowed: {allowed}"
    return "required"
