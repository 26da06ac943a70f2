"""Every crossfade is made alike: freeze what shows, make the change at once, and lay the frozen
picture over it to melt away."""

import contextlib
from collections.abc import Iterable, Iterator

import numpy as np

from lightd.arrays import Indices
from lightd.color.pixels import Linear
from lightd.scene.fades import Period
from lightd.scene.layers import Layer, LayerOptions, first_priority, turns
from lightd.scene.sheets import Band, Fade
from lightd.scene.stack import Stack
from lightd.scene.targets import Target

Frozen = list[tuple[Stack, Indices, Linear]]


def freeze(
    target: Target,
    layer: Layer | None,
    options: LayerOptions,
    period: Period,
    part: range | None = None,
) -> Frozen:
    """What shows on these pixels of a target, up to the layer that is about to be written."""
    priority = layer.priority if layer else first_priority(options.name)
    frozen = []
    for stack, (_, leds, pixels) in target.stacks.items() if period.seconds else ():
        if part is not None and len(part) < target.layout.pixels:
            leds = leds[(pixels >= part.start) & (pixels < part.stop)]
        ceiling = stack.band_for(options.name, max(priority, options.priority or 0))
        frozen.append((stack, leds, stack.freeze(leds, ceiling, period.start)))
    return frozen


def fade_from(layer: Layer, frozen: Frozen, period: Period, glides: bool = False) -> None:
    for stack, leds, light in frozen:
        sheet = stack.sheets[layer]
        if len(leds) == len(sheet.part.leds):
            stack.end_fades([layer])  # they are in the frozen picture
        stack.add_fade(Fade(layer, sheet.band, next(turns), leds, light, period, glides))


@contextlib.contextmanager
def fading(targets: Iterable[Target], keys: list[str], period: Period) -> Iterator[None]:
    """Around a change to these layers of many targets, with one fade for each strip and band."""
    covered: dict[tuple[Stack, Band], list[Indices]] = {}
    for target in targets if period.seconds else ():
        for stack, part in target.stacks.items():
            for key in keys:
                if layer := target.layers.get(key):
                    covered.setdefault((stack, stack.sheets[layer].band), []).append(part.leds)
    frozen = []
    for (stack, band), parts in covered.items():
        leds = np.unique(np.concatenate(parts))
        frozen.append((stack, band, leds, stack.freeze(leds, band, period.start)))
    yield
    for stack, band, leds, light in frozen:
        stack.add_fade(Fade(None, band, next(turns), leds, light, period))
