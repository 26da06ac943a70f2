"""These models hold the keys of what changes the lights by itself: schedule, buttons, sensors."""

from typing import Annotated

from pydantic import PlainValidator as Read

from lightd.config import values
from lightd.config.models.base import Flag, Names, Section, Text
from lightd.config.values import listed, number, whole
from lightd.parsing.times import EVERY_DAY, TimeOfDay
from lightd.parsing.units import FRACTION, SECONDS
from lightd.protocol import MAX_FADE_S, MAX_SIZE, MAX_SPEED

# Colors stay as they were written, since they go into a request.
WrittenColor = str | list[int]
Pin = Annotated[int, Read(whole(0, 27, " (the BCM number, not the header's)"))]
Level = Annotated[float, Read(values.level)]
Duration = Annotated[float, Read(number(0, MAX_FADE_S, SECONDS))]


class LocationConfig(Section):
    latitude: Annotated[float, Read(values.degrees(90, "north", "south"))]
    longitude: Annotated[float, Read(values.degrees(180, "east", "west"))]


class LookConfig(Section):
    """What a light is to show. Each key is the field of that name in op `light`."""

    target: Names = ()
    brightness: Level | None = None
    color: Annotated[WrittenColor, Read(values.color)] | None = None
    effect: Text | None = None
    colors: Annotated[tuple[WrittenColor, ...], Read(values.colors)] | None = None
    speed: Annotated[float, Read(number(0, MAX_SPEED))] | None = None
    size: Annotated[int, Read(whole(1, MAX_SIZE))] | None = None
    value: Level | None = None
    fade_s: Duration | None = None


class ActionConfig(LookConfig):
    """A change to some lights, or else a preset."""

    on: Annotated[bool | str, Read(values.power)] | None = None
    brightness_by: Annotated[float, Read(number(-1, 1, FRACTION))] | None = None
    preset: Annotated[tuple[str, ...], Read(listed(values.preset, "presets"))] = ()
    every_s: Annotated[float, Read(number(0.1, MAX_FADE_S, SECONDS))] | None = None


class EntryConfig(ActionConfig):
    at: Annotated[TimeOfDay, Read(values.time_of_day)]
    days: Annotated[frozenset[int], Read(values.days)] = EVERY_DAY


class ButtonConfig(Section):
    pin: Pin
    active_low: Flag = True
    target: Names = ()
    press: ActionConfig | None = None
    double: ActionConfig | None = None
    hold: ActionConfig | None = None

    @property
    def actions(self) -> dict[str, ActionConfig]:
        """Those that are given, by gesture."""
        gestures = {"press": self.press, "double": self.double, "hold": self.hold}
        return {gesture: action for gesture, action in gestures.items() if action}


class SensorConfig(LookConfig):
    pin: Pin
    active_low: Flag = False
    brightness: Level = 1.0
    fade_s: Duration = 0.5
    hold_s: Duration = 60.0
    between: Annotated[tuple[TimeOfDay, TimeOfDay], Read(values.two_times)] | None = None
    priority: Annotated[int, Read(whole(0, 255))] = 150  # above a stream from the network
