"""What a remote control shows of a target."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from lightd.config.models import StripConfig
from lightd.layout import Layout
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.settings import Effect, Paint
from lightd.scene.stack import Stack
from lightd.scene.targets import Target

_MANY = np.iinfo(np.int64).max


class Look(NamedTuple):
    name: str
    layout: Layout
    strips: tuple[StripConfig, ...]
    on: bool
    brightness: float
    color: Color | None  # the lasting fill that covers all of it: its own, or a later one
    effect: Effect | None  # or the lasting effect; `color` is then None
    lit: bool  # some of it gives light, once fades have ended
    drawn: bool  # the lasting layer `default` holds frames, or part of a fill, that light it
    frames: bool  # frames of any layer show on it, and observers are not told of the next


class _View:
    """A strip, LED by LED. Worked out once, however many targets lie on it."""

    def __init__(self, stack: Stack, now: float) -> None:
        size = stack.config.pixels
        self.lit = stack.lit(now)
        self.turns = np.zeros(size, np.int64)  # of the latest lasting fill or effect
        self.paints: dict[int, Paint | None] = {}
        self.drawn, self.frames = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
        for target in sorted(stack.parts, key=lambda it: it.painted_turn):
            if target.paint is not None:
                self.turns[stack.parts[target].leds] = target.painted_turn
                self.paints[target.painted_turn] = target.paint
        lasting = {target.layers.get(DEFAULT_LAYER) for target in stack.parts}
        for piece in stack.arrangement(now).pieces:
            if piece.layer.paint is None:
                self.frames[piece.leds] = True
                if piece.layer in lasting:
                    self.drawn[piece.leds] = piece.light(now).any(axis=0)


def looks_of(targets: Collection[Target], now: float) -> dict[str, Look]:
    stacks = {stack for target in targets for stack in target.stacks}
    views = {stack: _View(stack, now) for stack in stacks}
    looks = {}
    for target in targets:
        places = [(views[stack], part.leds) for stack, part in target.stacks.items()]
        oldest = {int(view.turns[leds].min(initial=_MANY)): view for view, leds in places}
        paint = oldest[min(oldest)].paints.get(min(oldest)) if oldest else None
        looks[target.name] = Look(
            target.name,
            target.layout,
            tuple(stack.config for stack in target.stacks),
            target.on,
            target.brightness,
            color=None if isinstance(paint, Effect) else paint,
            effect=paint if isinstance(paint, Effect) else None,
            lit=any(view.lit[leds].any() for view, leds in places),
            drawn=any(view.drawn[leds].any() for view, leds in places),
            frames=any(view.frames[leds].any() for view, leds in places),
        )
    return looks
