"""Saved state is what outlives the daemon: each target's settings, and the presets."""

import math
import time
from collections import deque
from typing import NamedTuple

from lightd.alarm import Alarm
from lightd.config.models import Config
from lightd.daemon.saved.formats import (
    PresetFile,
    StateFile,
    dump_presets,
    dump_state,
    parse_presets,
    parse_state,
)
from lightd.daemon.saved.store import Store
from lightd.layout import make_layouts
from lightd.lights.settings import (
    LEAST_STEP_S,
    NOTHING_UNDER_WAY,
    Settings,
    in_order,
    restore,
    settings_of,
    start_from,
)
from lightd.ops.hub import Hub
from lightd.places import TargetPlaces, match_targets, places_of, with_absent
from lightd.scene.fades import Period
from lightd.scene.layer import KeptPicture
from lightd.scene.sources import Animation, Source
from lightd.scene.target import Target

AT_REST_S = 1.0  # a picture whose sender has gone is saved once it has stood this long
MOST_PICTURES, PICTURES_S = 10, 600  # that are saved in this time, however they are sent
LOOK_EVERY_S = 5.0  # for a step in the time of day, while a fade or a sunrise is under way
CHECKPOINT_S = 120.0  # meanwhile, how much of it a power cut may lose if the clock is behind


class SavedState:
    """Targets that the config no longer has keep their entries, for when they come back."""

    def __init__(self, directory: str, hub: Hub) -> None:
        self._hub, self._scene = hub, hub.scene
        self._known, self._preset_file = StateFile({}, {}), PresetFile([])
        self._as_started: dict[str, Settings] = {}  # of those with `unknown` keys
        self._progress_alarm = Alarm(self._save_progress)
        self._checkpoint = _clocks()  # when progress was last saved
        self._state = Store(directory, "state", parse_state, dump_state, self._take_state)
        self._presets = Store(directory, "presets", parse_presets, dump_presets, self._take_presets)
        self._pictures = _Pictures(self._state)
        self._state.load()
        self._presets.load()

    @property
    def warnings(self) -> list[str]:
        return self._state.warnings + self._presets.warnings

    def settings_for(self, config: Config) -> dict[str, Settings]:
        """What the targets of this config would start with."""
        if self._scene.targets:
            self._current_state()
        return _renamed(self._known, places_of(config, make_layouts(config)))[0].targets

    def follow_config(self) -> None:
        """The scene has a new config, or its first."""
        before, is_first = self._known, not self._state.is_following
        self._known, names = _renamed(before, self._scene.places)
        self._scene.renamed = {old: new for old, new in names.items() if old != new}
        lights = self._hub.lights
        lights.stand_ins = {names.get(name, name): it for name, it in lights.stand_ins.items()}
        if is_first:
            self._resume(self._known)
            self._state.follow(self._current_state)
            self._presets.follow(self._current_presets)
            self._hub.observe(self._note_change)
            lights.on_stand_in = self._state.note_change
            has_moved = before.targets and before.places != self._known.places
            # After a reboot the file must say anew how far things have come.
            is_under_way = any(it.under_way != NOTHING_UNDER_WAY for it in before.targets.values())
            if has_moved or is_under_way:
                self._state.save_anyway()
            if self._preset_file.presets and self._preset_file != self._current_presets():
                self._presets.save_anyway()

    def close(self) -> None:
        self._pictures.is_closing = True
        if self._state.is_following and self._ends_at(time.monotonic()) < math.inf:
            self._state.save_anyway()
        self._progress_alarm.cancel()
        self._state.close()
        self._presets.close()

    def _take_state(self, state: StateFile) -> None:
        """From its file. If that could not be read at first, it is for what is still untouched."""
        self._known = state
        self._hub.memory = (state.memory or {}) | self._hub.memory
        self._hub.lights.stand_ins = (state.stand_ins or {}) | self._hub.lights.stand_ins
        if self._scene.targets:
            self._known, now = _renamed(state, self._scene.places)[0], time.monotonic()
            live = settings_of(self._scene, now)
            touched = {name: it for name, it in live.items() if it != Settings()}
            saved = {name: it for name, it in self._known.targets.items() if name in live}
            start_from(self._scene, {n: it for n, it in saved.items() if n not in touched}, now)
            restore(self._scene, touched, Period(now))  # so that they stay on top
            if not touched:
                self._resume(state)

    def _take_presets(self, file: PresetFile) -> None:
        self._preset_file = file
        self._hub.presets.load(file.presets, file.places or self._known.places)
        self._scene.announce()

    def _resume(self, state: StateFile) -> None:
        if state.cut_at is not None:
            self._hub.downtime.end(state.cut_at, time.time())
        self._hub.presets.last = state.preset
        if state.cycle:
            self._hub.presets.resume_cycle(state.cycle)

    def _note_change(self) -> None:
        """A cycle's turns are not saved: it goes on by itself, and the card is spared."""
        if not self._hub.presets.is_taking_turn:
            self._state.note_change()
            self._presets.note_change()

    def _current_state(self) -> StateFile:
        now, hub, known = time.monotonic(), self._hub, self._known
        live = settings_of(self._scene, now)
        for name, it in live.items():
            picture = self._pictures.kept(self._scene.targets[name], it.picture, now)
            live[name] = self._with_unknown(name, it._replace(picture=picture))
        targets = {name: it for name, it in live.items() if it != Settings()}
        # Those that are absent come last in the order, so that they show when they return.
        floor = max((max(it.order) for it in targets.values()), default=0)
        for name, it in in_order(
            {n: it for n, it in known.targets.items() if n not in live}
        ).items():
            fill, effect, last = (number and number + floor for number in it.order)
            targets[name] = it._replace(order=(fill, effect, last))
        self._known = known._replace(
            targets=targets,
            preset=hub.presets.last,
            cycle=hub.presets.cycle,
            stand_ins={name: dict(it) for name, it in hub.lights.stand_ins.items() if it},
            memory=dict(hub.memory),
        )
        if (ends_at := self._ends_at(now)) < math.inf and not self._pictures.is_closing:
            self._progress_alarm.by(min(ends_at, now + LOOK_EVERY_S))
        return self._known

    def _with_unknown(self, name: str, live: Settings) -> Settings:
        """A key that could not be read stays, until a user's change has something to say in it."""
        saved = self._known.targets.get(name)
        if not (saved and saved.unknown):
            return live
        started = self._as_started.setdefault(name, live)
        stale = {key for key in Settings._fields if getattr(live, key) != getattr(started, key)}
        stale |= {"effect", "picture"} if "fill" in stale else set()
        return live._replace(unknown={k: it for k, it in saved.unknown.items() if k not in stale})

    def _current_presets(self) -> PresetFile:
        presets = self._hub.presets
        places = presets.places if presets.all else None
        return self._preset_file._replace(presets=list(presets.all.values()), places=places)

    def _ends_at(self, now: float) -> float:
        """When the next fade that is saved, or effect that has an end, is over; not a cycle's."""
        ends = []
        for name, target in () if self._hub.presets.cycle else self._scene.targets.items():
            _, ramps, fades, _ = self._known.targets.get(name, Settings()).under_way
            ends += [it.period.end for it in (*ramps, *fades) if it]
            if target.lasting and isinstance(target.lasting.source, Animation):
                ends.append(target.lasting.source.ends_at)
        return min((end for end in ends if end > now), default=math.inf)

    def _save_progress(self) -> None:
        """A Pi may boot with its clock behind, so the file says how far things have come."""
        self._hub.downtime.make_up(time.time())
        now, (saved_at, lead_s) = time.monotonic(), self._checkpoint
        ends_at, checkpoint = self._ends_at(now - LOOK_EVERY_S), _clocks()
        has_stepped = abs(checkpoint[1] - lead_s) > LEAST_STEP_S
        if ends_at <= now or now > saved_at + CHECKPOINT_S or has_stepped:
            self._checkpoint = checkpoint
            self._state.save_anyway()
        else:
            self._progress_alarm.by(min(ends_at, now + LOOK_EVERY_S))


class _Seen(NamedTuple):
    source: Source
    since: float


class _Pictures:
    """Says which picture of each target to save, so that streaming never writes to the card."""

    def __init__(self, store: Store[StateFile]) -> None:
        self.is_closing = False
        self._store = store
        self._seen: dict[Target, _Seen] = {}
        self._kept: dict[Target, tuple[Source, KeptPicture, object]] = {}
        self._kept_at = deque([-math.inf], maxlen=MOST_PICTURES)

    def kept(self, target: Target, showing: KeptPicture | None, now: float) -> KeptPicture | None:
        """The last one that came to rest, as far as the target still shows a picture."""
        if not (showing and target.lasting):
            self._kept.pop(target, None)
            self._seen.pop(target, None)
            return None
        source = target.lasting.source
        was, picture, fill = self._kept.get(target, (None, None, None))
        if source is was or self._is_at_rest(target, source, now):
            self._kept[target] = source, showing, target.fill
            return showing
        return picture.within(showing) if picture and fill == target.fill else None

    def _is_at_rest(self, target: Target, source: Source, now: float) -> bool:
        if source.sender is not None:
            return False
        if not source.is_streamed or self.is_closing:
            return True
        if target not in self._seen or self._seen[target].source is not source:
            self._seen[target] = _Seen(source, now)
        due = self._seen[target].since + AT_REST_S
        if len(self._kept_at) == MOST_PICTURES and self._kept_at[-1] != now:
            due = max(due, self._kept_at[0] + PICTURES_S)
        if now < due:
            self._store.note_change(due - now)
        elif self._kept_at[-1] != now:
            self._kept_at.append(now)
        return now >= due


def _clocks() -> tuple[float, float]:
    """The monotonic time, and how far the time of day is ahead of it."""
    return (now := time.monotonic()), time.time() - now


def _renamed(state: StateFile, places: TargetPlaces) -> tuple[StateFile, dict[str, str]]:
    """The state under the names that these places have, and the new name of each old one."""
    names = match_targets(state.places, places)
    targets = {names.get(name, name): it.renamed(names) for name, it in state.targets.items()}
    everywhere = with_absent(state.places, places, names)
    kept = {name: it for name, it in everywhere.items() if name in targets or name in places}
    return state._replace(targets=targets, places=kept), names
