"""From a file to a Config, or to all its errors at once."""

import os
from collections.abc import Iterable
from itertools import chain, islice

from lightd.config import source
from lightd.config.doubts import doubts
from lightd.config.models import INPUT_MODELS, NAMED_MODELS, SINGLE_MODELS, TRIGGER_MODELS, Config
from lightd.config.reader import MAX_PROBLEMS, MAX_WARNINGS, TableReader
from lightd.config.relations import conflicts
from lightd.config.triggers import trigger_conflicts
from lightd.errors import ConfigError
from lightd.text import printable

SECTIONS = (*NAMED_MODELS, "inputs", *SINGLE_MODELS, *TRIGGER_MODELS)
_EXAMPLE = '[strips.desk], chip = "sk6812-rgbw" and pixels = 60, each on a line of its own'


def load_config(path: str) -> Config:
    return parse_config(source.read_bytes(path), path)


def parse_config(data: bytes, path: str) -> Config:
    """Reads the maps that the config names as well, from the directory of `path`."""
    reader = TableReader(os.path.dirname(path))
    document = source.parse(data, path)
    tables = reader.table("", document, SECTIONS)
    models = NAMED_MODELS | TRIGGER_MODELS
    named = {kind: reader.named(kind, tables.get(kind, {})) for kind in models}
    inputs = reader.table("inputs", tables.get("inputs", {}), INPUT_MODELS)
    if tables.get("strips", {}) == {}:
        found = "no strip" if document else "an empty file, with no strip"
        reader.problems.append(f"strips: found {found}; add at least one: {_EXAMPLE}")
    config = Config(
        path=path,
        **{
            kind: reader.sections(kind, named[kind], dict.fromkeys(named[kind], model))
            for kind, model in models.items()
        },
        inputs=reader.sections("inputs", inputs, INPUT_MODELS),
        **{kind: reader.section(kind, tables.get(kind), it) for kind, it in SINGLE_MODELS.items()},
        spellings=reader.spellings,
    )
    problems = chain(
        reader.problems,
        conflicts(config, {kind: named[kind] for kind in NAMED_MODELS}, reader.rejected),
        trigger_conflicts(config, reader.problems),
    )
    if found_problems := _first(MAX_PROBLEMS, problems, "errors"):
        raise ConfigError(*(f"{path}: {problem}" for problem in found_problems))
    warnings = chain(reader.warnings, doubts(config))
    return config._replace(warnings=_first(MAX_WARNINGS, warnings, "warnings"))


def _first(count: int, texts: Iterable[str], what: str) -> tuple[str, ...]:
    first = [printable(text) for text in islice(texts, count + 1)]
    if len(first) > count:
        first[count] = f"there are more than these {count} {what}; fix them to see the rest"
    return tuple(first)
