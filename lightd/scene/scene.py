"""Every target, and what can be done to one.

A change is checked before any of it is made, so a refusal leaves the scene as it was.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from lightd.color.pixels import FILL, Pixels, repeated, rounding_of
from lightd.errors import LightdError
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER, MAX_LAYERS
from lightd.scene.crossfades import fade_from, fading, freeze
from lightd.scene.fades import Period
from lightd.scene.layers import Layer, LayerOptions, turns, turns_before_all
from lightd.scene.receipts import Receipt
from lightd.scene.settings import Effect, Paint
from lightd.scene.stack import Stack
from lightd.scene.targets import PASSING, Target
from lightd.text import fold, no_such_target, quoted, some_choices


class Scene:
    def __init__(self) -> None:
        self.stacks: dict[str, Stack] = {}
        self.targets: dict[str, Target] = {}  # a new dict for each config
        self.folded: dict[str, Target] = {}
        self.observers: list[Callable[[], None]] = []  # told of all but a layer's next frame
        self.on_change: Callable[[], None] = lambda: None  # a picture, or `expires`, has changed
        self.expires = math.inf  # no layer lapses before this

    def find(self, name: str | None) -> Target:
        """The named target, or the only strip."""
        if name is None and len(self.stacks) > 1:
            message = f"there are several strips, so name a target: {some_choices(self.targets)}"
            raise LightdError("unknown_target", message)
        name = next(iter(self.stacks)) if name is None else name
        if target := self.targets.get(name) or self.folded.get(fold(name)):
            return target
        raise LightdError("unknown_target", no_such_target(name, self.targets))

    def select(self, name: str | None) -> list[Target]:
        """The named target, or every strip."""
        return [it.strip for it in self.stacks.values()] if name is None else [self.find(name)]

    def write(
        self,
        target: Target,
        pixels: Pixels,
        offset: int,
        options: LayerOptions,
        now: float,
        receipt: Receipt | None = None,
    ) -> None:
        """A frame."""
        if now >= self.expires:
            self.expire(now)
        layer = target.layers.get(key := target.key_for(options))
        is_news = layer is None or layer.paint is not None
        if layer is None:
            self.check_room([target], options.name)
            layer = self._add(target, key, opaque=True)
        moved = self._configure(target, layer, options, now)
        reshaped = layer.write(pixels, offset, rounding_of(pixels), now)
        part = range(offset, offset + len(pixels.values))
        for stack in target.stacks:
            stack.wrote(layer, part, moved or reshaped, receipt)
        if is_news or moved:
            self.announce()

    def glide(
        self, target: Target, pixels: Pixels, offset: int, options: LayerOptions, period: Period
    ) -> None:
        """A frame that is reached gradually."""
        self.expire(period.start)
        layer = target.layers.get(key := target.key_for(options))
        if layer and layer.holds(pixels):  # starting over would never arrive
            if self._configure(target, layer, options, period.start):
                for stack in target.stacks:
                    stack.rearrange()
        elif layer and all(stack.hides(layer) for stack in target.stacks):
            self.write(target, pixels, offset, options, period.start)
        else:
            written = range(offset, offset + len(pixels.values))
            before = freeze(target, layer, options, period, written if layer else None)
            self.write(target, pixels, offset, options, period.start)
            fade_from(target.layers[key], before, period, glides=True)

    def paint(
        self,
        target: Target,
        paint: Paint,
        options: LayerOptions,
        period: Period,
        beneath: bool = False,
    ) -> Layer:
        """A fill or an effect. `beneath` puts it under what else its name has written."""
        layer = self._layer_for_paint(target, options, period.start)
        before = freeze(target, layer, options, period)
        self._configure(target, layer, options, period.start)
        layer.cover(paint, turn := next(turns_before_all if beneath else turns), period.start)
        if options.name == DEFAULT_LAYER and not options.passing:
            target.fill = target.fill if isinstance(paint, Effect) else paint
            target.painted_turn = turn
            self._remove(target, [PASSING])
        for stack in target.stacks:
            stack.ledger.replace(layer, range(target.layout.pixels))
            stack.end_fades([layer])
        fade_from(layer, before, period)
        self.announce()
        return layer

    def paint_part(
        self, target: Target, color: Color, part: range, options: LayerOptions, period: Period
    ) -> Layer:
        layer = self._layer_for_paint(target, options, period.start)
        before = freeze(target, layer, options, period, part)
        self._configure(target, layer, options, period.start)
        layer.write(repeated(color, len(part)), part.start, FILL, period.start)
        for stack in target.stacks:
            stack.ledger.replace(layer, part)
            stack.rearrange()
        fade_from(layer, before, period)
        self.announce()
        return layer

    def release(self, targets: list[Target], name: str, period: Period) -> None:
        self.expire(period.start)
        keys = [PASSING, name] if name == DEFAULT_LAYER else [name]
        with fading(targets, keys, period):
            for target in targets:
                target.fill = None if name == DEFAULT_LAYER else target.fill
                self._remove(target, keys)

    def expire(self, now: float) -> None:
        if now >= self.expires:
            self._remove_where(lambda layer: layer.expires <= now)
            layers = (layer for stack in self.stacks.values() for layer in stack.sheets)
            self.expires = min((layer.expires for layer in layers), default=math.inf)

    def disconnect(self, sender: object) -> None:
        self._remove_where(lambda layer: layer.owner is sender)

    def check_room(self, targets: Iterable[Target], name: str) -> None:
        """There is always room for `default`, so that a fill or a restart never fails."""
        for stack in (stack for target in targets for stack in target.stacks):
            if len(stack.names) >= MAX_LAYERS and name not in stack.names and name != DEFAULT_LAYER:
                raise LightdError(
                    "limit",
                    f"strip {quoted(stack.strip.name)} already has {MAX_LAYERS} layers of "
                    "different names, the most allowed; release one, or reuse a name",
                )

    @contextlib.contextmanager
    def fading(self, targets: list[Target], period: Period) -> Iterator[None]:
        """Around changes to the layer `default` of many targets: one fade for them all."""
        bare = [it for it in targets if DEFAULT_LAYER not in it.layers and period.seconds]
        for target in bare:  # a layer that holds nothing yet, so that there is one to fade
            self._add(target, DEFAULT_LAYER, opaque=False)
        try:
            with fading(targets, [PASSING, DEFAULT_LAYER], period):
                yield
        finally:
            for target in bare:
                if (layer := target.layers.get(DEFAULT_LAYER)) and not np.any(layer.turns):
                    self._remove(target, [DEFAULT_LAYER])

    def announce(self) -> None:
        for observer in self.observers:
            observer()

    def _layer_for_paint(self, target: Target, options: LayerOptions, now: float) -> Layer:
        """Unlike a frame, a plain fill of `default` always lasts."""
        self.expire(now)
        self.check_room([target], options.name)
        key = target.key_for(options) if options.passing else options.name
        return target.layers.get(key) or self._add(target, key, opaque=False)

    def _add(self, target: Target, key: str, opaque: bool) -> Layer:
        layer = Layer(key or DEFAULT_LAYER, target.layout, opaque)
        if key == PASSING and (lasting := target.layers.get(DEFAULT_LAYER)):
            layer.priority = lasting.priority
        target.layers[key] = layer
        for stack, part in target.stacks.items():
            stack.attach(layer, part)
        return layer

    def _configure(self, target: Target, layer: Layer, options: LayerOptions, now: float) -> bool:
        moved = layer.configure(options, now)
        if len(target.stacks) > 1:
            for stack in target.stacks:
                stack.mates = {*stack.mates, *target.stacks}
        if layer.expires < self.expires:
            self.expires = layer.expires
            self.on_change()
        return moved

    def _remove_where(self, chosen: Callable[[Layer], bool]) -> None:
        for target in self.targets.values():
            if keys := [key for key, layer in target.layers.items() if chosen(layer)]:
                self._remove(target, keys)

    def _remove(self, target: Target, keys: list[str]) -> None:
        if layers := [target.layers.pop(key) for key in keys if key in target.layers]:
            for stack in target.stacks:
                stack.detach(layers)
            self.announce()
