"""Every target's settings, kept under a name."""

from typing import NamedTuple

from lightd.errors import LightdError
from lightd.scene.fades import Period
from lightd.scene.scene import Scene
from lightd.scene.settings import Settings
from lightd.scene.setup import restore, settings_of
from lightd.text import fold, quoted, some_choices, suggestion

MAX_PRESETS = 100


class Preset(NamedTuple):
    name: str
    number: int  # for remotes that know presets by number; it stays when others are deleted
    targets: dict[str, Settings]  # in the order of their fills


class Presets:
    """Names match whatever their letter case, and are shown as they were last saved."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self.all: dict[str, Preset] = {}  # by folded name; replaced, never changed in place

    def load(self, presets: list[Preset]) -> None:
        self.all = {fold(preset.name): preset for preset in presets}

    def names(self) -> list[str]:
        return [self.all[key].name for key in sorted(self.all)]

    def numbers(self) -> dict[str, int]:
        return {preset.name: preset.number for preset in self.all.values()}

    def save(self, name: str) -> None:
        if not (key := fold(name)):
            raise LightdError("bad_request", 'a preset needs a name, such as "evening"')
        if key not in self.all and len(self.all) >= MAX_PRESETS:
            message = (
                f"there are {MAX_PRESETS} presets, the most allowed; delete one, or reuse a name"
            )
            raise LightdError("limit", message)
        free = set(range(1, len(self.all) + 2)) - set(self.numbers().values())
        number = self.all[key].number if key in self.all else min(free)
        targets = {
            target: it._replace(
                brightness=self._scene.targets[target].brightness,
                effect=it.effect and it.effect._replace(began=None),
            )
            for target, it in settings_of(self._scene).items()
        }
        self.all = self.all | {key: Preset(name.strip(), number, targets)}
        self._scene.announce()

    def apply(self, name: str, period: Period) -> list[str]:
        """Gives the names of its targets that the config no longer has."""
        targets, known = self._find(name).targets, self._scene.folded
        present = {known[fold(it)].name: targets[it] for it in targets if fold(it) in known}
        restore(self._scene, present, period)
        return [target for target in targets if fold(target) not in known]

    def delete(self, name: str) -> None:
        gone = self._find(name)
        self.all = {key: preset for key, preset in self.all.items() if preset is not gone}
        self._scene.announce()

    def _find(self, name: str) -> Preset:
        if preset := self.all.get(fold(name)):
            return preset
        names = self.names()
        fix = f"use {some_choices(names)}" if names else "save one with `lightd preset save NAME`"
        message = f"no preset is named {quoted(name)}{suggestion(name, names)}; {fix}"
        raise LightdError("bad_request", message)
