"""A target is a strip, segment or group: its index map, its layers, and what users have set.

`fading` makes a change to some targets gradual.
"""

import contextlib
from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lightd.arrays import Indices
from lightd.effects import Effect
from lightd.layout import Layout, Part
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import FULL, Band, Dimmer, Fade, Period
from lightd.scene.layer import Layer, LayerOptions, first_priority, serials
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


class Spot(NamedTuple):
    """Where a change is about to be made, and the time that it is to take."""

    target: Target
    key: str
    period: Period
    priority: int | None = None  # if the change gives one
    pixels: range | None = None  # if it is not all of them


class _Share(NamedTuple):
    stack: Stack
    key: str
    band: Band
    period: Period
    targets: list[Target]
    leds: Indices


@contextlib.contextmanager
def fading(spots: list[Spot], glides: bool = False) -> Iterator[None]:
    """Around changes that are made at once: lays what showed before over them, to melt away.

    Where spots overlap, the last one's period holds. What could not be seen does not fade.
    """
    if not any(spot.period.seconds for spot in spots):
        yield
        return
    shares = _share_fades(spots)
    before = [it.stack.freeze(it.leds, it.band, it.period.start) for it in shares]
    yield
    for (stack, key, band, period, targets, leds), (picture, seen) in zip(
        shares, before, strict=True
    ):
        layers = [it.layers[key] for it in targets if key in it.layers]
        band = max((stack.sheets[layer].band for layer in layers), default=band)
        rise, serial = stack.rise_over(period, leds), next(serials)
        fade = Fade(key, frozenset(layers), band, serial, leds, picture, period, rise, glides)
        if any(layer.undimmed or layer.ignores for layer in layers):
            # What was dark is black to a layer that shows through it.
            picture.light[:, ~seen], picture.kelvins[~seen] = 0, 0
            stack.add_fade(fade)
        elif seen.any():
            stack.add_fade(fade.part(seen))


def _share_fades(spots: list[Spot]) -> list[_Share]:
    """One fade for all that lie alike on a strip, which costs the same however many they are."""
    groups: dict[tuple[Stack, str, Band, Period], tuple[int, list[Target]]] = {}
    group_at: dict[tuple[Stack, str], Indices] = {}  # for each LED, the number of its group
    highest: dict[tuple[Stack, str], int] = {}  # of the priorities, before or after the change
    for target, key, _, priority, _ in spots:
        layer = target.layers.get(key) or target.layers.get(key or DEFAULT_LAYER)
        before = layer.priority if layer else first_priority(key or DEFAULT_LAYER)
        for stack in target.stacks:
            highest[stack, key] = max(highest.get((stack, key), 0), before, priority or 0)
    for target, key, period, _, pixels in spots:
        for stack, part in target.stacks.items():
            band = stack.band_for(key or DEFAULT_LAYER, highest[stack, key])
            group, leds = (stack, key, band, period), part.leds
            if pixels is not None:
                leds = leds[(part.pixels >= pixels.start) & (part.pixels < pixels.stop)]
            if (stack, key) not in group_at:
                group_at[stack, key] = np.full(stack.config.pixels, -1, np.intp)
            number, targets = groups.setdefault(group, (len(groups), []))
            group_at[stack, key][leds] = number
            targets.append(target)
    return [
        _Share(stack, key, band, period, targets, np.flatnonzero(group_at[stack, key] == number))
        for (stack, key, band, period), (number, targets) in groups.items()
        if period.seconds
    ]
