"""A strip, segment or group: its index map, its layers, and the settings that users give it."""

from typing import TYPE_CHECKING

from lightd.layout import Layout, Part
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Period, Ramp
from lightd.scene.layers import Layer, LayerOptions
from lightd.scene.settings import Effect, Paint, Settings

if TYPE_CHECKING:
    from lightd.scene.stack import Stack

PASSING = ""
"""The key of the layer that takes passing writes to `default`, so that the lasting one is kept."""


class Target:
    def __init__(self, name: str, layout: Layout) -> None:
        self.name, self.layout = name, layout
        self.stacks: dict[Stack, Part] = {}  # the strips that it lies on
        self.layers: dict[str, Layer] = {}  # by name, or PASSING
        self.fill: Color | None = None  # the last lasting one, though frames may cover it
        self.painted_turn = 0  # of that fill, or of a lasting effect
        self.brightness_chosen = False  # by a user, so it outranks the config after a restart
        self._power = self._brightness = Ramp(1, 1)

    @property
    def on(self) -> bool:
        return bool(self._power.last)

    @property
    def brightness(self) -> float:
        return float(self._brightness.last)

    @property
    def settles_at(self) -> float:
        return max(self._power.period.end, self._brightness.period.end)

    @property
    def effect(self) -> Effect | None:
        """The lasting one."""
        layer = self.layers.get(DEFAULT_LAYER)
        return layer.paint if layer and isinstance(layer.paint, Effect) else None

    @property
    def paint(self) -> Paint | None:
        return self.effect or self.fill

    @property
    def settings(self) -> Settings:
        brightness = self.brightness if self.brightness_chosen else None
        return Settings(self.on, brightness, self.fill, self.effect)

    def key_for(self, options: LayerOptions) -> str:
        """A ttl holds until it is given again, so what follows a passing write passes with it."""
        name, _, ttl_s, release_on_close, _, _ = options
        passes = name == DEFAULT_LAYER and (ttl_s or release_on_close or PASSING in self.layers)
        return PASSING if passes else name

    def level(self, now: float) -> float:
        return self._power.at(now) * self._brightness.at(now)

    def set(self, on: bool | None, brightness: float | None, period: Period) -> None:
        """Power and brightness fade apart, so that neither cuts the other's fade short."""
        level = self.level(period.start)
        if brightness is not None:
            self._brightness, self.brightness_chosen = (
                self._brightness.toward(brightness, period),
                True,
            )
        if on is not None and on != self.on and brightness and brightness >= level:
            # One straight line: a rising and a falling ramp together would make a hump.
            self._brightness = Ramp(brightness, brightness)
            self._power = Ramp(level / brightness, on, period)
        elif on is not None:
            self._power = self._power.toward(on, period)
        for stack in self.stacks:
            stack.dim(self)

    def follow_config(self, brightness: float) -> None:
        self._brightness, self.brightness_chosen = Ramp(brightness, brightness), False
