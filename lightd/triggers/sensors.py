"""A sensor lays its color over its target while it sees motion, and for a while after.

It draws on a layer of its own, so the light beneath goes on, and shows again when the layer ends.
"""

from collections.abc import Iterable

from lightd.alarm import Alarm
from lightd.config.models import SensorConfig
from lightd.ops.fields import Fields
from lightd.text import MAX_NAME_LENGTH
from lightd.triggers.actions import Messenger, look_fields
from lightd.triggers.clock import Clock
from lightd.triggers.contact import Contact
from lightd.triggers.timetable import Timetable


class Sensor:
    def __init__(self, name: str, config: SensorConfig, messenger: Messenger, clock: Clock) -> None:
        self.config, self._place, self._messenger = config, f"sensors.{name}", messenger
        self._scene, self._clock = messenger.hub.scene, clock
        self._layer = f"sensor {name}"[:MAX_NAME_LENGTH]
        self._timetable = Timetable(None)
        self._contact = Contact(self._place, self._change)
        self._showing: list[str] = []  # the targets that have its layer
        self._dismissed = False  # by an off, until the next motion
        self._hold, self._hours = Alarm(self._hide), Alarm(self._update)
        self._stop_listening = clock.listen(self._update) if config.between else lambda: None

    def open(self) -> None:
        self._contact.open(self.config.pin, self.config.active_low)

    def follow(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._update()

    def hear_off(self, names: Iterable[str]) -> None:
        """A person has switched these lights off."""
        mine = [name for name in self._showing if name in self._scene.targets]
        near = {*mine, *(other for name in mine for other in self._scene.overlaps.around(name))}
        if not near.isdisjoint(names):
            self._dismissed = True
            self._hold.within(0)  # not from within the change that tells of it

    def status(self) -> Fields:
        state = {"motion": self._contact.active, "showing": bool(self._showing)}
        return {"pin": self.config.pin, **state, "error": self._contact.error}

    def warning(self) -> str | None:
        return self._contact.error

    def close(self) -> None:
        self._hold.cancel()
        self._hours.cancel()
        self._stop_listening()
        self._contact.close()
        if self._showing:
            self._hide()

    def _change(self, motion: bool) -> None:
        self._dismissed = self._dismissed and not motion
        self._update()

    def _update(self) -> None:
        wanted = self._contact.active and not self._dismissed
        self._hours.cancel()
        if wanted and self.config.between:
            now = self._clock.now()
            wanted, changes_at = self._timetable.within(self.config.between, now)
            self._hours.within(changes_at - now)
        if wanted:
            self._hold.cancel()
            self._show()
        elif self._showing:
            self._hold.within(self.config.hold_s)

    def _show(self) -> None:
        config = self.config
        if config.effect:
            look = look_fields(config, ("color", "colors", "speed", "size", "value"))
            request = {"op": "effect", "name": config.effect, **look}
        else:
            request = {"op": "fill", "color": config.color or "white"}
        request |= {"layer": self._layer, "priority": config.priority, "fade_s": config.fade_s}
        request |= {"undimmed": True, "level": config.brightness}
        targets = list(config.target or self._scene.stacks)
        for target in targets:
            if self._layer not in self._scene.targets[target].layers:
                self._messenger.send(self._place, request | {"target": target})
        self._showing = targets

    def _hide(self) -> None:
        self._showing = []
        request = {"op": "release", "layer": self._layer, "fade_s": self.config.fade_s}
        self._messenger.send(f"{self._place}.hold_s", request)
