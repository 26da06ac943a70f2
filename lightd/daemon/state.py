"""What outlives the daemon: each target's settings, and the presets."""

import os

from lightd.config.models import Config
from lightd.daemon.formats import State, dump_presets, dump_state, parse_presets, parse_state
from lightd.daemon.store import Store
from lightd.ops.hub import Hub
from lightd.scene.settings import Settings
from lightd.scene.setup import settings_of


class SavedState:
    """Targets that the config no longer has keep their entries, for when they come back."""

    def __init__(self, directory: str, hub: Hub) -> None:
        self._hub = hub
        self._state = Store(os.path.join(directory, "state.json"), "state", dump_state)
        self._presets = Store(os.path.join(directory, "presets.json"), "presets", dump_presets)
        self._known = self._state.load(parse_state) or State([], {})
        hub.presets.load(self._presets.load(parse_presets) or [])

    @property
    def warnings(self) -> list[str]:
        return self._state.warnings + self._presets.warnings

    def settings_for(self, config: Config) -> dict[str, Settings]:
        """A strip that has no entry takes that of one that has left its bus."""
        targets, buses = self._current()
        saved, renamed = dict(targets), {}
        for name, strip in config.strips.items():
            before = buses.get(str(strip.bus))
            if name not in saved and before and not config.target(before):
                renamed[before] = name
        return {renamed.get(name, name): settings for name, settings in targets}

    def start(self) -> None:
        self._state.follow(self._current)
        self._presets.follow(lambda: list(self._hub.presets.all.values()))
        self._hub.observe(self._state.note_change)
        self._hub.observe(self._presets.note_change)

    def close(self) -> None:
        self._state.close()
        self._presets.close()

    def _current(self) -> State:
        live, stacks = settings_of(self._hub.scene), self._hub.scene.stacks
        targets = [(name, it) for name, it in self._known.targets if name not in live]
        targets += [(name, it) for name, it in live.items() if it != Settings()]
        buses = self._known.buses | {str(it.config.bus): name for name, it in stacks.items()}
        self._known = State(targets, buses)
        return self._known
