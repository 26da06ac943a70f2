"""A preset is every target's settings, kept under a name. Several can take turns."""

import time
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from lightd.alarm import Alarm
from lightd.errors import LightdError
from lightd.lights.settings import Settings, in_order, restore, settings_of
from lightd.lights.state import Survey
from lightd.places import TargetPlaces, match_targets, with_absent
from lightd.scene.fades import Period
from lightd.scene.scene import Scene
from lightd.text import fold, quoted, some_choices, suggestion

MAX_PRESETS = 100
MAX_PICTURE_BYTES = 16 * 1024 * 1024  # in all presets together, which bounds their file
CYCLE_FADE_S = 2.0  # unless one is given, or the turns are shorter than twice this


class Preset(NamedTuple):
    name: str
    number: int  # for remotes that know presets by number; it stays when others are deleted
    targets: dict[str, Settings]  # in the order of their fills
    unknown: Mapping[str, Any] = MappingProxyType({})  # what its file said that this release cannot


class Cycle(NamedTuple):
    names: tuple[str, ...]
    every_s: float
    fade_s: float


class Presets:
    """Names match whatever their letter case, and are shown as they were last saved."""

    def __init__(self, scene: Scene) -> None:
        self.all: dict[str, Preset] = {}  # by folded name; replaced, never changed in place
        self.places: TargetPlaces = {}  # of the targets that they name
        self.last: str | None = None  # that was applied or saved
        self.cycle: Cycle | None = None
        self.is_taking_turn = False
        self._scene, self._followed = scene, scene.places
        self._replaced: Preset | None = None  # by the last save or delete
        self._is_showing: bool | None = None  # the last one; None since the scene has changed
        self._was_told_off = False  # since the cycle's last turn
        self._alarm: Alarm | None = None
        self._choices = 0  # the scene's, after the cycle's last turn
        scene.observers.append(self._follow)

    def load(self, presets: list[Preset], places: TargetPlaces) -> None:
        """From their file. Those that were saved while it could not be read stay."""
        newer, self.all = self.all.values(), {fold(preset.name): preset for preset in presets}
        self.places = {name: places.get(name) for it in presets for name in it.targets}
        if self._scene.places:
            self._rename_targets()
        for preset in newer:
            self._put(preset.name, preset.targets)

    def names(self) -> list[str]:
        return [self.all[key].name for key in sorted(self.all)]

    def numbers(self) -> dict[str, int]:
        return {preset.name: preset.number for preset in self.all.values()}

    def showing(self) -> str | None:
        """The one that was applied or saved last, while nothing of it has been changed."""
        if not (preset := self.all.get(fold(self.last or ""))):
            return None
        layers = (target.lasting for target in self._scene.targets.values())
        if self._is_showing is None or any(it and it.source.sender for it in layers):
            wanted, live = self._present(preset), self._live()
            kept = in_order({name: it._replace(unknown={}) for name, it in wanted.items()})
            self._is_showing = in_order({name: live[name] for name in wanted}) == kept
        return preset.name if self._is_showing else None

    def save(self, name: str) -> None:
        if not (key := fold(name)):
            raise LightdError("bad_request", 'a preset needs a name, such as "evening"')
        if key not in self.all and len(self.all) >= MAX_PRESETS:
            message = f"there are {MAX_PRESETS} presets, the most allowed"
            raise LightdError("limit", f"{message}; delete one, or reuse a name")
        targets = self._live()
        size = _picture_bytes(targets)
        others = (_picture_bytes(it.targets) for other, it in self.all.items() if other != key)
        if size and size + sum(others) > MAX_PICTURE_BYTES:
            message = f"the pictures in the presets would take over {MAX_PICTURE_BYTES >> 20} MiB"
            raise LightdError("limit", f"{message}; delete one that holds a picture")
        self._replaced, self.last = self.all.get(key), name
        self._put(name.strip(), targets)
        self._scene.announce()

    def delete(self, name: str) -> None:
        self._replaced = gone = self._find(name)
        self.all = {key: preset for key, preset in self.all.items() if preset is not gone}
        self._scene.announce()

    def undo(self) -> str:
        """Bring back the one that the last save or delete took away. Gives its name."""
        if not (preset := self._replaced):
            raise LightdError("bad_request", "no preset has just been deleted or replaced")
        self.all, self._replaced = self.all | {fold(preset.name): preset}, None
        self._scene.announce()
        return preset.name

    def apply(self, name: str, period: Period) -> list[str]:
        """Gives the names of its targets that the config no longer has."""
        preset = self._find(name)
        self.cycle, self.last = None, preset.name
        restore(self._scene, self._present(preset), period)
        return [target for target in preset.targets if target not in self._scene.targets]

    def beside(self, step: int, names: Sequence[str] = ()) -> str:
        """The name after (1) or before (-1) the last one, among these or among all."""
        names = [self._find(name).name for name in names or self.names() or [""]]
        keys = [fold(name) for name in names]
        last = fold(self.last or "")
        at = keys.index(last) + step if last in keys else min(step, 0)
        return names[at % len(names)]

    def start_cycle(
        self, names: Sequence[str], every_s: float, fade_s: float | None, now: float
    ) -> None:
        names = tuple({self._find(name).name: 0 for name in names or self.names() or [""]})
        fade_s = min(CYCLE_FADE_S, every_s / 2) if fade_s is None else fade_s
        self.apply(names[0], Period(now, fade_s))
        self.resume_cycle(Cycle(names, every_s, fade_s))

    def resume_cycle(self, cycle: Cycle) -> None:
        self.cycle, self._choices, self._was_told_off = cycle, self._scene.choices, False
        self._alarm = self._alarm or Alarm(self._take_turn)
        self._alarm.cancel()
        self._scene.announce()

    def note_off(self, names: list[str]) -> None:
        """A cycle waits then, even if its own turn has the lights off."""
        self._was_told_off = True

    def stop_cycle(self) -> None:
        self.cycle = None
        self._scene.announce()

    def _follow(self) -> None:
        """The scene has changed."""
        self._is_showing = None
        if self._followed is not self._scene.places:
            self._rename_targets()
            self._choices = self._scene.choices
        if self.cycle and self._alarm and not self.is_taking_turn:
            if self._choices != self._scene.choices:  # someone has chosen something else
                self.cycle = None
            else:
                self._alarm.within(self.cycle.every_s)

    def _take_turn(self) -> None:
        """While the lights are off, it waits for the scene to change."""
        now, cycle = time.monotonic(), self.cycle
        if not cycle or not self._alarm:
            return
        if not (names := [name for name in cycle.names if fold(name) in self.all]):
            self.stop_cycle()
            return
        survey = Survey(self._scene, now)
        is_dark_turn = self.showing() and not self._was_told_off
        if is_dark_turn or any(map(survey.is_on, self._scene.stacks)):
            before = self.all.get(fold(self.last or ""))
            preset = self._find(self.beside(1, names))
            targets = _keep_switches(self._present(preset), before, self._live())
            self.last, self.is_taking_turn, self._was_told_off = preset.name, True, False
            try:
                restore(self._scene, targets, Period(now, cycle.fade_s), hurries=False)
            finally:
                self._choices, self.is_taking_turn = self._scene.choices, False
            self._alarm.within(cycle.every_s)

    def _live(self) -> dict[str, Settings]:
        """The lights as a preset would keep them."""
        return in_order(
            {
                name: it.for_preset()._replace(brightness=self._scene.targets[name].brightness)
                for name, it in settings_of(self._scene, time.monotonic()).items()
            }
        )

    def _present(self, preset: Preset) -> dict[str, Settings]:
        return {name: it for name, it in preset.targets.items() if name in self._scene.targets}

    def _put(self, name: str, targets: dict[str, Settings]) -> None:
        free = set(range(1, len(self.all) + 2)) - set(self.numbers().values())
        before = self.all.get(fold(name)) or Preset(name, min(free), {})
        self.all = self.all | {fold(name): before._replace(name=name, targets=targets)}

    def _rename_targets(self) -> None:
        self._followed = places = self._scene.places
        names = match_targets(self.places, places)
        self.places = with_absent(self.places, places, names)
        self.all = {key: _renamed(preset, names) for key, preset in self.all.items()}
        self._replaced = self._replaced and _renamed(self._replaced, names)

    def _find(self, name: str) -> Preset:
        if preset := self.all.get(fold(name)):
            return preset
        names = self.names()
        fix = f"use {some_choices(names)}" if names else "save one with `lightd preset save NAME`"
        cause = f"no preset is named {quoted(name)}{suggestion(name, names)}"
        raise LightdError("bad_request", f"{cause if name else 'there is no preset'}; {fix}")


def _renamed(preset: Preset, names: Mapping[str, str]) -> Preset:
    targets = {names.get(name, name): it.renamed(names) for name, it in preset.targets.items()}
    return preset._replace(targets=targets)


def _keep_switches(
    targets: dict[str, Settings], before: Preset | None, live: dict[str, Settings]
) -> dict[str, Settings]:
    """What a person has switched or dimmed since the turn before stays as they left it."""
    for name, it in targets.items():
        now = live[name]
        was = before.targets.get(name, now) if before else now
        if (now.on, now.only) != (was.on, was.only):
            it = it._replace(on=now.on, only=now.only)
        if now.brightness != was.brightness:
            it = it._replace(brightness=now.brightness)
        targets[name] = it
    return targets


def _picture_bytes(targets: dict[str, Settings]) -> int:
    return sum(len(it.picture.data) for it in targets.values() if it.picture)
