"""The layers of one strip, and the picture that they make.

Layers are ranked by priority, then by when their name appeared, then by when they were written.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from lightd.color.palette import Palette
from lightd.color.pixels import Light, Pixels
from lightd.config.models import SegmentConfig, StripConfig
from lightd.errors import LightdError
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER, MAX_LAYERS
from lightd.scene.fades import Crossfade, Period
from lightd.scene.layers import Layer, LayerOptions, Receipt
from lightd.scene.targets import Fill, Target
from lightd.text import quoted

_turns = itertools.count()


class Stack:
    def __init__(self, name: str, config: StripConfig, segments: dict[str, SegmentConfig]) -> None:
        self.config = config
        self.strip = Target(name, _whole(name, config), config.brightness)
        self.segments: dict[str, Target] = {}
        self.layers: list[Layer] = []  # lowest first
        self.dropped = 0
        self.changed = True  # since the picture was last taken for the wire
        self.on_change: Callable[[], None] = lambda: None
        self.configure(config, segments)

    @property
    def targets(self) -> list[Target]:
        return [self.strip, *self.segments.values()]

    def configure(self, config: StripConfig, segments: dict[str, SegmentConfig]) -> None:
        """Take a new config, keeping the layers and settings of every target that it still has."""
        if config.brightness != self.config.brightness:
            self.strip.set(None, config.brightness, Period())
            self.strip.brightness_chosen = False
        before = {target: (target.span, len(self.config.chip.dies)) for target in self.targets}
        self.config, self.palette = config, Palette(config)
        self.strip.place(_whole(self.strip.name, config))
        known, self.segments = self.segments, {}
        for name, shape in segments.items():
            self.segments[name] = known.get(name) or Target(name, shape)
            self.segments[name].place(shape)
        for layer in self.layers:
            fade, target = layer.fade, layer.target
            layer.refit()
            if before[target] == (target.span, self.palette.dies):
                layer.fade = fade
        self.remove(lambda it: it.target not in self.targets or (it.leaving and not it.fade))
        self._restack()

    def check_room(self, target: Target, name: str, now: float) -> None:
        if len(self.layers) < MAX_LAYERS:
            return
        self.expire(now)
        if not self._find(target, name) and sum(not it.leaving for it in self.layers) >= MAX_LAYERS:
            raise LightdError(
                "limit",
                f"strip {quoted(self.strip.name)} already has {MAX_LAYERS} layers, the most "
                "allowed; release one, or reuse a name",
            )

    def write(
        self,
        target: Target,
        pixels: Pixels,
        offset: int,
        options: LayerOptions,
        now: float,
        receipt: Receipt | None = None,
    ) -> None:
        layer = self._raise(target, options, now)
        part = range(offset, offset + len(pixels.values))
        self._replace(layer, part)
        layer.write(pixels, offset)
        layer.fade = None
        layer.unshown = part if layer.visible else None
        if receipt:
            layer.waiting.append((part, receipt))
        if layer.visible or receipt:
            self.touch()

    def fill(self, target: Target, color: Color, options: LayerOptions, period: Period) -> None:
        now, before = period.start, list(self.layers)
        lasting = options.ttl_s is None and not options.release_on_close
        if options.name == DEFAULT_LAYER and lasting:
            options = options._replace(ttl_s=math.inf, release_on_close=False)
            target.fill = Fill(next(_turns), color)
        layer = self._raise(target, options, now)
        beneath = [it for it in before if it.rank <= layer.rank]
        layer.fade = self._freeze(beneath, target, period)
        self._replace(layer, range(target.pixels))
        layer.paint(color)
        if layer.visible:
            self.touch()

    def release(self, targets: list[Target], name: str, period: Period) -> None:
        self.expire(period.start)
        for target in targets:
            if name == DEFAULT_LAYER:
                target.fill = None
            if layer := self._find(target, name):
                beneath = self.layers[: self.layers.index(layer) + 1]
                layer.fade = self._freeze(beneath, target, period)
                layer.leaving, layer.expires = True, period.end
                self._replace(layer, range(target.pixels))
        surplus = [layer for layer in self.layers if layer.leaving][:-MAX_LAYERS]
        self.remove(lambda layer: layer in surplus or layer.expires <= period.start)
        self._restack()

    def expire(self, now: float) -> None:
        for layer in self.layers:
            if layer.expires <= now:
                self.remove(lambda it: it.expires <= now)
                return

    def remove(self, chosen: Callable[[Layer], bool]) -> None:
        if gone := [layer for layer in self.layers if chosen(layer)]:
            self.layers = [layer for layer in self.layers if layer not in gone]
            self._restack()
            for layer in gone:
                for _, receipt in layer.waiting:
                    receipt(False)

    def touch(self) -> None:
        if not self.changed:
            self.changed = True
            self.on_change()

    def sole_layer(self, now: float) -> Layer | None:
        """The layer that is the whole picture by itself, if one is."""
        self.expire(now)
        if len(self._visible) == 1 and (top := self._visible[0]).target is self.strip:
            if top.fade and top.fade.period.progress(now) == 1:
                top.fade = None
            if not top.fade:
                return top
        return None

    def light(self, now: float) -> Light:
        """What the layers show, before brightness. Not to be changed."""
        sole = self.sole_layer(now)
        return sole.light(self.palette) if sole else self._compose(self._visible, now)

    def brightness(self, now: float) -> float | Light:
        """For the whole strip, or for each pixel while a segment is dimmed."""
        whole = self.strip.ramp.at(now)
        each: Light | None = None
        for segment in self.segments.values():
            if (level := segment.ramp.at(now)) != 1:
                each = np.full(self.strip.pixels, whole, np.float32) if each is None else each
                each[segment.span] *= level
        return whole if each is None else each

    def next_change(self, now: float) -> float:
        """When the picture changes with no further request: `now` while anything fades."""
        for target in self.targets:
            if now < target.ramp.period.end:
                return now
        soonest = math.inf
        for layer in self.layers:
            if layer.fade and layer.visible and now < layer.fade.period.end:
                return now
            soonest = min(soonest, layer.expires)
        return soonest

    def settle(self) -> list[tuple[Receipt, bool]]:
        """The picture is on its way: who waits for it, and whether their frame is in it."""
        self.changed = False
        receipts = []
        for layer in self.layers:
            layer.unshown = None
            while layer.waiting:
                receipts.append((layer.waiting.pop()[1], layer.visible))
        return receipts

    def _find(self, target: Target, name: str) -> Layer | None:
        for layer in reversed(self.layers):
            if layer.target is target and layer.name == name and not layer.leaving:
                return layer
        return None

    def _raise(self, target: Target, options: LayerOptions, now: float) -> Layer:
        """The layer that a request writes to, made if need be and ranked as just written."""
        self.expire(now)
        layer = self._find(target, options.name)
        is_new = layer is None
        if layer is None:
            self.check_room(target, options.name, now)
            namesakes = (
                it.named_turn for it in self.layers if it.name == options.name and not it.leaving
            )
            layer = Layer(options.name, target, next(namesakes, next(_turns)))
            self.layers.append(layer)
        priority = layer.priority
        layer.configure(options, now)
        layer.written_turn = next(_turns)
        if is_new or priority != layer.priority or self._is_out_of_place(layer):
            self._restack()
        return layer

    def _is_out_of_place(self, layer: Layer) -> bool:
        above = self.layers[self.layers.index(layer) + 1 :][:1]
        return bool(above) and above[0].rank < layer.rank

    def _restack(self) -> None:
        self.layers.sort(key=lambda layer: layer.rank)
        covered = 0
        for layer in reversed(self.layers):
            layer.visible = bool(layer.target.mask & ~covered)
            if not layer.leaving:
                covered |= layer.target.mask
        self._visible = [layer for layer in self.layers if layer.visible]
        self.touch()

    def _replace(self, layer: Layer, part: range) -> None:
        """Frames wholly inside `part` will now never be shown."""
        if layer.unshown and _within(layer.unshown, part):
            self.dropped += 1
            layer.unshown = None
        if layer.waiting:
            waiting, layer.waiting = layer.waiting, []
            for sent, receipt in waiting:
                if _within(sent, part):
                    receipt(False)
                else:
                    layer.waiting.append((sent, receipt))

    def _freeze(self, layers: list[Layer], target: Target, period: Period) -> Crossfade | None:
        if not period.seconds:
            return None
        return Crossfade(self._compose(layers, period.start)[:, target.span].copy(), period)

    def _compose(self, layers: list[Layer], now: float) -> Light:
        picture = np.zeros((self.palette.dies, self.strip.pixels), np.float32)
        for layer in layers:
            span = layer.target.span
            light = picture[:, span] if layer.leaving else layer.light(self.palette)
            if layer.fade and layer.fade.period.progress(now) < 1:
                light = layer.fade.blend(light, self.palette.gamma, now)
            picture[:, span] = light
        return picture


def _within(inner: range, outer: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def _whole(name: str, config: StripConfig) -> SegmentConfig:
    return SegmentConfig.model_construct(strip=name, pixels=config.pixels)
