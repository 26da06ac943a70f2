"""Triggers change the lights by themselves: a schedule, buttons and motion sensors.

A trigger only decides when. What a change means is for the lights' rules to say.
"""

import logging
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from lightd.config.models import Config
from lightd.ops.fields import Fields
from lightd.ops.hub import Hub
from lightd.plan import Plan
from lightd.triggers.actions import Messenger, unknown_effects, unknown_presets
from lightd.triggers.buttons import Button
from lightd.triggers.clock import Clock
from lightd.triggers.schedule import MEMORY_KEY, Schedule
from lightd.triggers.sensors import Sensor
from lightd.triggers.timetable import Timetable

log = logging.getLogger(__name__)

Wired = TypeVar("Wired", Button, Sensor)


class Triggers:
    def __init__(self, hub: Hub, simulate: bool, clock: Clock | None = None) -> None:
        """A simulation opens no pin."""
        self._hub, self._simulate, self._clock = hub, simulate, clock or Clock()
        self._messenger = Messenger(hub)
        self._config: Config | None = None
        self._schedule: Schedule | None = None
        self._buttons: dict[str, Button] = {}
        self._sensors: dict[str, Sensor] = {}
        self._stop_observing: Callable[[], None] = hub.lights.observe_off(self._hear_off)

    def switch(self, plan: Plan) -> None:
        """Follow a plan that the scene already has. What is unchanged keeps running."""
        config = self._config = plan.config
        timetable = Timetable(config.location)
        self._messenger.refusals.clear()
        self._switch_schedule(config, timetable)
        # All are closed before any is opened, since a pin may pass from one to another.
        _close_changed(self._buttons, config.buttons)
        _close_changed(self._sensors, config.sensors)
        self._buttons = {
            name: self._buttons.get(name) or Button(name, button, self._messenger)
            for name, button in config.buttons.items()
        }
        self._sensors = {
            name: self._sensors.get(name) or Sensor(name, sensor, self._messenger, self._clock)
            for name, sensor in config.sensors.items()
        }
        for wired in () if self._simulate else self._wired():
            wired.open()
        for running in self._sensors.values():
            running.follow(timetable)
        for _, warning in self._unknown_names():
            log.warning("%s", warning)

    def status(self) -> dict[str, dict[str, Fields]]:
        return {
            "schedule": self._schedule.status() if self._schedule else {},
            "buttons": {name: button.status() for name, button in self._buttons.items()},
            "sensors": {name: sensor.status() for name, sensor in self._sensors.items()},
        }

    def warnings(self) -> list[str]:
        unknown = self._unknown_names()
        for place, _ in unknown:  # it says the same, and ends as soon as the name is there
            self._messenger.refusals.pop(place, None)
        pins = [warning for wired in self._wired() if (warning := wired.warning())]
        return [*(warning for _, warning in unknown), *self._messenger.refusals.values(), *pins]

    def close(self) -> None:
        self._stop_observing()
        if self._schedule:
            self._schedule.close()
        for wired in self._wired():
            wired.close()

    def _switch_schedule(self, config: Config, timetable: Timetable) -> None:
        if config.schedule:
            self._schedule = self._schedule or Schedule(self._messenger, self._clock)
            self._schedule.follow(config.schedule, timetable)
            return
        if self._schedule:
            self._schedule.close()
            self._schedule = None
        if self._hub.memory.pop(MEMORY_KEY, None):  # or it would catch up, should it come back
            self._hub.scene.announce()

    def _wired(self) -> list[Button | Sensor]:
        return [*self._buttons.values(), *self._sensors.values()]

    def _unknown_names(self) -> list[tuple[str, str]]:
        if not self._config:
            return []
        presets = unknown_presets(self._config, self._hub.presets.names())
        return [*presets, *unknown_effects(self._config, self._hub.scene.effects.find)]

    def _hear_off(self, names: Iterable[str]) -> None:
        """The schedule's off leaves nobody on dark stairs."""
        if not (self._schedule and self._schedule.firing):
            lights = list(names)
            for sensor in self._sensors.values():
                sensor.hear_off(lights)


def _close_changed(running: dict[str, Wired], wanted: Mapping[str, object]) -> None:
    for name in list(running):
        if running[name].config != wanted.get(name):
            running.pop(name).close()
