"""A target is a strip, segment or group: its index map, its layers, and what users have set."""

from typing import Generic, NamedTuple, TypeVar

from lightd.effects import Effect
from lightd.layout import Layout, Part
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import FULL, Dimmer, Period
from lightd.scene.layer import Layer, LayerOptions
from lightd.scene.stack import Stack

T = TypeVar("T")

PASSING = ""
"""The key of the layer that takes passing writes to `default`, so that the lasting one is kept."""


class Choice(NamedTuple, Generic[T]):
    value: T
    serial: int  # of the write, which says what it lies over


class Target:
    def __init__(self, name: str, layout: Layout) -> None:
        self.name, self.layout = name, layout
        self.stacks: dict[Stack, Part] = {}  # the strips that it lies on
        self.layers: dict[str, Layer] = {}  # by name, or PASSING
        self.dimmer = Dimmer()
        self.brightness_chosen = False  # by a user, so it outranks the config after a restart
        # What was last put on the lasting layer `default`. Frames may have covered the fill since,
        # and the effect may be one that cannot run for now.
        self.fill: Choice[Color] | None = None
        self.effect: Choice[Effect] | None = None
        self.last_color: Choice[Color] | None = None  # the last fill that was not black

    @property
    def on(self) -> bool:
        return self.dimmer.on

    @property
    def brightness(self) -> float:
        return float(self.dimmer.brightness.last)

    @property
    def lasting(self) -> Layer | None:
        """The layer that lights write, and that is saved."""
        return self.layers.get(DEFAULT_LAYER)

    def key_for(self, options: LayerOptions) -> str:
        """A ttl holds until it is given again, so what follows a passing write passes with it."""
        name = options.name
        passes = name == DEFAULT_LAYER and (
            options.ttl_s or options.release_on_close or PASSING in self.layers
        )
        return PASSING if passes else name

    def set(self, on: bool | None, brightness: float | None, period: Period) -> None:
        if on is False:
            for layer in self.layers.values():
                if layer.ignores:  # it has been showing at full power
                    layer.ignores, self.dimmer.power = None, FULL
        self.dimmer.set(on, brightness, period)
        self.brightness_chosen |= brightness is not None
        self.touch()

    def touch(self) -> None:
        """Its dimmer has changed."""
        for stack in self.stacks:
            stack.dim(self.dimmer)
