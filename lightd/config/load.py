"""Validates a config file section by section, so that every error is reported at once."""

from collections.abc import Collection
from typing import Any, TypeVar

from pydantic import ValidationError

from lightd.config import source
from lightd.config.models import (
    INPUT_MODELS,
    Config,
    GroupConfig,
    MqttConfig,
    RelayConfig,
    Section,
    SegmentConfig,
    SocketConfig,
    StripConfig,
    WebConfig,
)
from lightd.config.relations import conflicts, idle_keys
from lightd.errors import ConfigError
from lightd.text import NAME_RULE, fold, is_name, printable, quoted, suggestion

S = TypeVar("S", bound=Section)
SECTIONS = ("strips", "segments", "groups", "socket", "inputs", "mqtt", "web")
_EXAMPLE = '[strips.desk], chip = "sk6812-rgbw" and pixels = 60, each on a line of its own'
# A host may be a URL with a password in it.
_UNSHOWN = ("mqtt", "mqtt.password", "mqtt.host", "web", "web.password")


def load_config(path: str) -> Config:
    return parse_config(source.read_bytes(path), path)


def parse_config(data: bytes, path: str) -> Config:
    reader = _Reader()
    document = source.parse(data, path)
    tables = reader.table("", document, SECTIONS)
    strips, segments, groups = (reader.named(kind, tables.get(kind, {})) for kind in SECTIONS[:3])
    inputs = reader.table("inputs", tables.get("inputs", {}), INPUT_MODELS)
    if tables.get("strips", {}) == {}:
        found = "no strip" if document else "an empty file, with no strip"
        reader.problems.append(f"strips: found {found}; add at least one: {_EXAMPLE}")
    config = Config(
        path=path,
        strips=reader.sections("strips", strips, dict.fromkeys(strips, StripConfig)),
        segments=reader.sections("segments", segments, dict.fromkeys(segments, SegmentConfig)),
        groups=reader.sections("groups", groups, dict.fromkeys(groups, GroupConfig)),
        socket=reader.section("socket", tables.get("socket"), SocketConfig),
        inputs=reader.sections("inputs", inputs, INPUT_MODELS),
        mqtt=reader.section("mqtt", tables.get("mqtt"), MqttConfig),
        web=reader.section("web", tables.get("web"), WebConfig),
    )
    problems = reader.problems + list(conflicts(config, [*strips], [*segments], reader.rejected))
    if problems:
        raise ConfigError(*(f"{path}: {printable(problem)}" for problem in problems))
    return config._replace(warnings=tuple(idle_keys(config)))


class _Reader:
    def __init__(self) -> None:
        self.problems: list[str] = []
        self.rejected: set[str] = set()  # keys that hold their default only because they were bad

    def reject(self, key: str, value: object, allowed: str) -> None:
        found = "a value that is not shown" if key in _UNSHOWN else quoted(value)
        self.problems.append(f"{key}: found {found}; allowed: {allowed}")
        self.rejected.add(key)

    def is_table(self, key: str, value: object) -> bool:
        if not isinstance(value, dict):
            self.reject(key, value, f"a section, with [{key}] on a line above its settings")
        return isinstance(value, dict)

    def table(self, place: str, raw: Any, known: Collection[str]) -> dict[str, Any]:
        """The known keys of a table, in their proper spelling."""
        table: dict[str, Any] = {}
        for written, value in raw.items() if self.is_table(place, raw) else ():
            key, where = fold(written), f"{place}.{written}".removeprefix(".")
            if key in table:
                self.problems.append(f"{where}: given twice, in different letter case; keep one")
            elif key in known:
                table[key] = value
            else:
                hint = suggestion(key, known)
                if not place and key in StripConfig.model_fields:
                    hint = " (a strip's settings go below a line such as [strips.desk])"
                self.problems.append(f"{where}: unknown key{hint}; allowed: {', '.join(known)}")
        return table

    def named(self, kind: str, raw: Any) -> dict[str, Any]:
        """The [kind.NAME] sections."""
        sections: dict[str, Any] = {}
        if not isinstance(raw, dict) or not all(isinstance(item, dict) for item in raw.values()):
            self.reject(kind, raw, f"sections with a name each, such as [{kind}.desk]")
            return sections
        for written, table in raw.items():
            name = written.strip()
            if not is_name(name):
                self.reject(kind, written, NAME_RULE)
            elif name in sections:
                self.problems.append(f"{kind}.{name}: given twice; give each a name of its own")
            else:
                sections[name] = table
        return sections

    def sections(self, kind: str, raw: dict[str, Any], models: dict[str, type[S]]) -> dict[str, S]:
        read = {name: self.section(f"{kind}.{name}", raw[name], models[name]) for name in raw}
        return {name: section for name, section in read.items() if section}

    def section(self, place: str, raw: object, model: type[S]) -> S | None:
        """The section less its bad keys, so that its relations to others can still be checked."""
        if raw is None or not self.is_table(place, raw):
            return None
        table = self.table(place, raw, model.model_fields)
        if "relay" in table:
            table["relay"] = self.section(f"{place}.relay", table["relay"], RelayConfig)
        try:
            return model.model_validate(table)
        except ValidationError as failure:
            for error in failure.errors():
                key = str(error["loc"][0])
                if error["type"] == "missing":
                    self.problems.append(f"{place}.{key}: missing; it is {_needs(model, key)}")
                else:
                    self.reject(f"{place}.{key}", table.pop(key), str(error["ctx"]["error"]))
        try:
            return model.model_validate(table)
        except ValidationError:
            return None


def _needs(model: type[Section], key: str) -> str:
    """What a required key may hold, in the words that its reader has for a bad value."""
    try:
        model.model_fields[key].metadata[0].func(None)
    except ValueError as allowed:
        return f"required; allowed: {allowed}"
    return "required"
