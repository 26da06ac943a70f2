"""The registry knows which effects there are: the built-in ones, and the files in one folder.

An effect that makes a mistake is set aside until the next refresh, and a warning says why.
"""

import logging
import math
import os
import pkgutil
import re
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import NamedTuple, Protocol, TypeVar

from lightd.color.pixels import FILL, STEADY, Pixels
from lightd.effects import shows
from lightd.effects.show import Mistake, Order, Show, Traits
from lightd.errors import LightdError
from lightd.layout import Layout
from lightd.parsing.colors import Color
from lightd.text import MAX_NAME_LENGTH, fold, printable, quoted, some_choices, suggestion

LEAST_STEP_S = 1 / 40
MOST_FILES = 64  # each has a process
_MOST_STRETCH = 4  # of a step, at low speeds: beyond this, slow motion would look like ticking
_MOST_FILE_BYTES = 1 << 20
_MOST_WARNING_LENGTH = 300
_RESERVED = ("none", "off", "solid")  # the socket, Home Assistant and WLED say so for no effect

log = logging.getLogger(__name__)


class Effect(NamedTuple):
    """An effect and its settings. One that is left out means the effect's own default."""

    name: str
    colors: tuple[Color, ...] = ()
    speed: float | None = None
    size: int | None = None
    value: float | None = None


class Artist(Protocol):
    """A Show in this process, or a Worker that has one in another."""

    traits: Traits

    def picture(self, order: Order) -> Pixels: ...

    @property
    def close(self) -> Callable[[], object]: ...


class Entry:
    """One file. It has an artist or, once it is set aside, a warning."""

    def __init__(self, name: str, path: str, artist: Artist | None = None) -> None:
        self.name, self.path, self.artist = name, path, artist
        self.source: bytes | None = None
        self.traits = artist.traits if artist else Traits()
        self.warning = ""

    def set_aside(self, mistake: Mistake) -> None:
        self.close()
        where = f"{self.path}, line {mistake.line}" if mistake.line else self.path
        text = " ".join(mistake.text[:_MOST_WARNING_LENGTH].split())
        self.warning = printable(
            f"the effect {quoted(self.name)} is set aside: {where}: {text}; "
            "mend the file, and run `lightd reload`"
        )
        log.warning("%s", self.warning)

    def close(self) -> None:
        if self.artist:
            self.artist.close()
        self.artist = None

    def refusal(self) -> LightdError:
        gone = f"the file of the effect {quoted(self.name)} has changed or gone"
        return LightdError("bad_request", self.warning or gone)


class Running:
    """One effect on one target."""

    def __init__(self, entry: Entry, effect: Effect, layout: Layout) -> None:
        self._entry, self._effect, self._layout = entry, effect, layout
        traits = entry.traits
        self.speed = effect.speed or 0.0
        self.lasts_s = traits.lasts_s  # in its own time
        self.step_s = math.inf  # in real time
        if self.speed:
            self.step_s = max(LEAST_STEP_S, traits.step_s * min(1 / self.speed, _MOST_STRETCH))
        colors_used = min(len(effect.colors), traits.most_colors)
        self.rounding = FILL if traits.one_hue and colors_used == 1 else STEADY

    def pixels(self, t: float, value: float | None) -> Pixels:
        """The whole frame at its own time `t`. Raises LightdError once it is set aside."""
        entry, effect, layout = self._entry, self._effect, self._layout
        t, value = min(max(t, 0.0), self.lasts_s), effect.value if value is None else value
        order = Order(t, layout.pixels, layout.width, effect.colors, effect.size, value)
        try:
            if entry.artist:
                return entry.artist.picture(order)
        except Mistake as mistake:
            entry.set_aside(mistake)
        raise entry.refusal()


class Registry:
    def __init__(self) -> None:
        self._entries = _built_in_entries()  # by folded name
        self._own: list[Entry] = []  # also those whose names cannot be used
        self._folder_warning = ""

    def refresh(self, folder: str | None) -> None:
        """Load the files that are new, changed or set aside. Whatever runs must be started anew."""
        self._folder_warning = ""
        try:
            paths = effect_files(folder) if folder else []
        except OSError as error:  # those that are loaded stay
            self._folder_warning = printable(
                f"cannot read the effects in {folder}: {error.strerror}"
            )
            return
        before = {entry.path: entry for entry in self._own if entry.artist}
        self._entries, self._own = _built_in_entries(), []
        fresh = []
        for path in paths:
            entry = Entry(os.path.basename(path)[:-3], path)
            try:
                self._check_name(entry.name)
                self._entries[fold(entry.name)] = entry
                entry.source = _read(path)
            except Mistake as mistake:
                entry.set_aside(mistake)
            else:
                if path in before and before[path].source == entry.source:
                    entry = self._entries[fold(entry.name)] = before.pop(path)
                else:
                    fresh.append(entry)
            self._own.append(entry)
        for entry in before.values():
            entry.close()
        if fresh:
            _load(fresh)

    def names(self) -> list[str]:
        """Of those that can run: the built-in ones first."""
        return [entry.name for entry in self._entries.values() if entry.artist]

    def defaults(self) -> list[Effect]:
        """Each that can run, with its usual settings."""
        usual = ((it.name, it.traits) for it in self._entries.values() if it.artist)
        return [Effect(name, it.colors, it.speed, it.size, it.value) for name, it in usual]

    def find(self, text: str) -> str:
        """The name as it is listed. Raises LightdError."""
        return self._usable(text).name

    def complete(self, effect: Effect) -> Effect:
        """With its defaults filled in, and None for the settings that it has no use for."""
        entry = self._entries.get(fold(effect.name))
        if not (entry and entry.artist):  # nothing is known of it, so nothing is dropped
            speed = 1.0 if effect.speed is None else effect.speed
            return effect._replace(colors=effect.colors or Traits().colors, speed=speed)
        usual = entry.traits
        return Effect(
            entry.name,
            effect.colors or usual.colors,
            _setting(effect.speed, usual.speed),
            _setting(effect.size, usual.size),
            _setting(effect.value, usual.value),
        )

    def start(self, effect: Effect, layout: Layout) -> Running:
        """Raises LightdError if it is missing or set aside."""
        return Running(self._usable(effect.name), self.complete(effect), layout)

    def warnings(self) -> list[str]:
        entries = dict.fromkeys([*self._entries.values(), *self._own])
        return list(filter(None, [self._folder_warning, *(entry.warning for entry in entries)]))

    def _usable(self, name: str) -> Entry:
        entry = self._entries.get(fold(name))
        if entry is None:
            names = self.names()
            raise LightdError(
                "bad_request",
                f"no effect is named {quoted(name)}{suggestion(name, names)}; "
                f"use {some_choices(names, 20)}",
            )
        if not entry.artist:
            raise entry.refusal()
        return entry

    def _check_name(self, name: str) -> None:
        if len(name) > MAX_NAME_LENGTH or not re.fullmatch(r"\w+([ -]+\w+)*", fold(name)):
            rule = f"at most {MAX_NAME_LENGTH} letters, digits, spaces, - and _"
            raise Mistake(f"it needs another name, of {rule}")
        if name != name.strip():
            raise Mistake("it needs another name, with no space at either end")
        if fold(name) in _RESERVED:
            raise Mistake("it needs another name, since this one stands for no effect")
        if other := self._entries.get(fold(name)):
            owner = other.path if other in self._own else "a built-in effect"
            raise Mistake(f"it needs another name, since {owner} has this one")
        if len(self._own) >= MOST_FILES:
            raise Mistake(f"the folder may hold {MOST_FILES} effects")


Number = TypeVar("Number", int, float)


def _setting(given: Number | None, usual: Number | None) -> Number | None:
    return usual if given is None or usual is None else given


@cache
def _built_in_shows() -> dict[str, tuple[str, Show]]:
    """All are imported at once: later, the daemon may have no descriptor to spare."""
    names = sorted(module.name for module in pkgutil.iter_modules(shows.__path__))
    files = {name: vars(import_module(f"{shows.__name__}.{name}")) for name in names}
    return {name: (file["__file__"], Show(file)) for name, file in files.items()}


def _built_in_entries() -> dict[str, Entry]:
    return {name: Entry(name, path, show) for name, (path, show) in _built_in_shows().items()}


def effect_files(folder: str) -> list[str]:
    """Names that begin with . or _ are editors' and Python's own, or drafts."""
    try:
        names = sorted(os.listdir(folder), key=lambda name: (fold(name), name))
    except (FileNotFoundError, NotADirectoryError):
        return []
    chosen = (name for name in names if name.lower().endswith(".py") and name[0] not in "._")
    return [os.path.join(folder, name) for name in chosen]


def _read(path: str) -> bytes:
    if not os.path.isfile(path):  # opening a pipe would wait for ever
        raise Mistake("it is no file, or the service may not look at it")
    try:
        with open(path, "rb") as file:
            source = file.read(_MOST_FILE_BYTES + 1)
    except OSError as error:
        raise Mistake(f"the service cannot read it ({error.strerror})") from None
    if len(source) > _MOST_FILE_BYTES:
        raise Mistake("it is larger than 1 MB")
    return source


def _load(entries: list[Entry]) -> None:
    """All at the same time, each in its own process."""
    workers = {}
    for entry in entries:
        try:
            from lightd.effects.worker import Worker, wait_for

            entry.artist = workers[entry] = Worker(entry.path, entry.source or b"")
        except (OSError, ImportError) as error:
            entry.set_aside(Mistake(f"no process could be started for it ({error})"))
    if workers:
        wait_for(workers.values())
    for entry, worker in workers.items():
        try:
            worker.load()
            entry.traits = worker.traits
        except Mistake as mistake:
            entry.set_aside(mistake)
