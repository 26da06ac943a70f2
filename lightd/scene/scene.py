"""The scene holds every target, and makes the literal changes that can be made to one.

A change is checked before any of it is made, so a refusal leaves the scene as it was.
"""

import contextlib
import itertools
import logging
import math
from collections.abc import Callable, Iterable

from lightd.color.pixels import FILL, Pixels, repeated, rounding_of
from lightd.config.models import Config
from lightd.effects import Effect, Registry
from lightd.errors import LightdError
from lightd.layout import Part, make_layouts
from lightd.parsing.colors import Color
from lightd.places import Overlaps, TargetPlaces, match_targets, places_of
from lightd.protocol import DEFAULT_LAYER, MAX_LAYERS
from lightd.scene.fades import Period
from lightd.scene.layer import KeptPicture, Layer, LayerOptions, serials
from lightd.scene.replies import ALL_PIXELS, Receipt
from lightd.scene.sources import BLACK, Animation, Fill, Paint, Phase, Source, gives_light
from lightd.scene.stack import Stack
from lightd.scene.target import PASSING, Choice, Spot, Target, fading
from lightd.text import fold, no_such_target, quoted, some_choices

log = logging.getLogger(__name__)


class Scene:
    def __init__(self) -> None:
        self.stacks: dict[str, Stack] = {}
        self.targets: dict[str, Target] = {}  # a new dict for each config
        self.places: TargetPlaces = {}
        self.renamed: dict[str, str] = {}  # by the last config: the new name for each old one
        self.overlaps = Overlaps({})
        self.effects = Registry()
        self.observers: list[Callable[[], object]] = []  # told of all but a layer's next frame
        self.on_change: Callable[[], None] = lambda: None  # a picture, or `expires`, has changed
        self.expires = math.inf  # no layer lapses before this
        self.choices = 0  # counts the changes to lasting fills and effects
        self.writes = 0  # counts the writes to layers, with the frames that are not announced
        self.failures: dict[str, str] = {}  # of sources, by target, until the next reload
        self._folded: dict[str, Target] = {}
        self._chain_pixels: dict[str, int] = {}  # of each segment, with those that its map skips
        self._dropped: list[Layer] = []

    # Targets

    def configure(self, config: Config, now: float) -> list[Target]:
        """A target that the config still has keeps everything. Gives those that are new."""
        layouts = make_layouts(config)
        places, old_stacks = places_of(config, layouts), self.stacks
        matches = match_targets(self.places, places)
        kept = {new: self.targets[old] for old, new in matches.items()}
        kept_stacks = {new: old_stacks[old] for old, new in matches.items() if old in old_stacks}
        self.renamed = {old: new for old, new in matches.items() if old != new}
        self.stacks = {it: kept_stacks.get(it) or Stack(self.on_change) for it in config.strips}
        self.targets = {name: kept.get(name) or Target(name, it) for name, it in layouts.items()}
        self.places, self.overlaps, self.failures = places, Overlaps(layouts), {}
        self._folded = {fold(name): target for name, target in self.targets.items()}
        self._chain_pixels = {name: it.pixels for name, it in config.segments.items()}
        on_stack: dict[Stack, dict[Target, Part]] = {stack: {} for stack in self.stacks.values()}
        for name, target in self.targets.items():
            target.name, target.layout = name, layouts[name]
            target.stacks = {self.stacks[part.strip]: part for part in target.layout.parts}
            for layer in target.layers.values():
                layer.fit(target.layout)
            for stack, part in target.stacks.items():
                on_stack[stack][target] = part
        for name, stack in self.stacks.items():
            strip, parts, target = config.strips[name], on_stack[stack], self.targets[name]
            is_edited = name not in kept_stacks or stack.config.brightness != strip.brightness
            layers = {layer: part for it, part in parts.items() for layer in it.layers.values()}
            stack.configure(name, strip, {it.dimmer: part for it, part in parts.items()}, layers)
            if is_edited:
                target.set(None, strip.brightness, Period(now))
                target.brightness_chosen = False
        for stack in set(old_stacks.values()) - set(self.stacks.values()):
            for receipt, _ in itertools.chain(*stack.settle()):
                receipt.report(False)
        self.expire(now)
        for target in kept.values():
            if target.effect and not (target.lasting and target.lasting.source.moves):
                self.show_choices(target, Phase(0, now))  # the effect's file may be back
        return [target for name, target in self.targets.items() if name not in kept]

    def find(self, name: str | None) -> Target:
        """The named target, or the only strip."""
        if name is None and len(self.stacks) > 1:
            message = f"there are several strips, so name a target: {some_choices(self.targets)}"
            raise LightdError("unknown_target", message)
        name = next(iter(self.stacks)) if name is None else name
        if target := self.targets.get(name) or self._folded.get(fold(name)):
            return target
        raise LightdError("unknown_target", no_such_target(name, self.targets))

    def find_picture(self, name: str | None) -> Target:
        """As `find`, but with no name, a strip that is one panel gives that panel."""
        return self.panel_of(self.find(None)) if name is None else self.find(name)

    def panel_of(self, strip: Target) -> Target:
        """The one matrix on this strip, if that is all of it. Else the target itself."""
        near = self.overlaps.around(strip.name) if strip.layout.kind == "strip" else []
        matrices = [self.targets[name] for name in near if self.targets[name].layout.width]
        panels = [it for it in matrices if it.layout.kind == "segment"]
        is_all = len(panels) == 1 and self._chain_pixels[panels[0].name] == strip.layout.pixels
        return panels[0] if is_all else strip

    def select(self, name: str | None) -> list[Target]:
        """The named target, or every strip."""
        return [self.targets[it] for it in self.stacks] if name is None else [self.find(name)]

    # Frames

    def write(
        self,
        target: Target,
        pixels: Pixels,
        offset: int,
        options: LayerOptions,
        now: float,
        receipt: Receipt | None = None,
    ) -> None:
        if now >= self.expires:
            self.expire(now)
        layer = target.layers.get(key := target.key_for(options))
        if layer is None:
            self.check_room([target], options.name)
            layer = self._add(target, key, options, opaque=True)
        sender, before = options.sender, layer.source
        # Nothing says when a sender without a connection has finished, so each frame is news.
        is_news = before.paint is not None or sender is not before.sender
        is_news = is_news or (sender is None and key == DEFAULT_LAYER)
        moved = self._configure(target, layer, options, now)
        reshaped = layer.write(pixels, offset, rounding_of(pixels), sender, now)
        part = offset, offset + len(pixels.values)
        for stack in target.stacks:
            stack.wrote(layer, part, moved or reshaped, receipt)
        if is_news or moved:
            if key == DEFAULT_LAYER:
                target.effect = None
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
                    stack.recompose()
                self.announce()
        elif layer and all(stack.hides(layer) for stack in target.stacks):
            self.write(target, pixels, offset, options, period.start)
        else:
            written = range(offset, offset + len(pixels.values)) if layer else None
            with fading([Spot(target, key, period, options.priority, written)], glides=True):
                self.write(target, pixels, offset, options, period.start)

    # Fills and effects

    def paint(self, target: Target, paint: Paint, options: LayerOptions, period: Period) -> Layer:
        """An effect that only gets other settings goes on from where it is, as under a slider."""
        self.expire(now := period.start)
        self.check_room([target], options.name)
        key = _key_for_paint(target, options)
        source: Source
        if isinstance(paint, Effect):
            source = Animation(paint, self.effects, target.layout, Phase(0, now))
        else:
            source = Fill(paint, target.layout)
        before = target.layers[key].source if key in target.layers else None
        if isinstance(source, Animation) and isinstance(before, Animation):
            is_adjusted = before.effect.name == source.effect.name and before.paint != source.paint
            if is_adjusted and now < before.ends_at:
                source.go_on_from(before, now)
        with fading([Spot(target, key, period, options.priority)]):
            layer = self._layer_for_paint(target, key, options, period)
            self._hold(target, layer, source, serial := next(serials))
            if key == DEFAULT_LAYER:
                if isinstance(source, Animation):
                    target.effect = Choice(source.effect, serial)
                elif not isinstance(paint, Effect):
                    target.fill, target.effect = Choice(paint, serial), None
                    target.last_color = target.fill if gives_light(paint) else target.last_color
                self.note_choice(target)
        self.announce()
        return layer

    def paint_part(
        self, target: Target, color: Color, part: range, options: LayerOptions, period: Period
    ) -> Layer:
        self.expire(period.start)
        self.check_room([target], options.name)
        key = _key_for_paint(target, options)
        with fading([Spot(target, key, period, options.priority, part)]):
            layer = self._layer_for_paint(target, key, options, period)
            layer.write(repeated(color, len(part)), part.start, FILL, None, period.start)
            layer.source.is_streamed = False
            for stack in target.stacks:
                stack.ledger.replace(layer, (part.start, part.stop))
                stack.recompose()
        if key == DEFAULT_LAYER:
            target.effect, self.choices = None, self.choices + 1
        self.announce()
        return layer

    def show_choices(self, target: Target, phase: Phase) -> None:
        """Make its lasting layer hold its effect if that can run, else its fill, else nothing."""
        running = None
        if target.effect:
            with contextlib.suppress(LightdError):
                running = Animation(target.effect.value, self.effects, target.layout, phase)
        if target.effect and running:
            target.effect = Choice(running.effect, target.effect.serial)
            self._hold(target, self._lasting(target), running, target.effect.serial)
        elif target.fill:
            fill = Fill(target.fill.value, target.layout)
            self._hold(target, self._lasting(target), fill, target.fill.serial)
        else:
            self._remove(target, [DEFAULT_LAYER])
        self.announce()

    def lay_picture(self, target: Target, picture: KeptPicture, now: float) -> None:
        self._lasting(target).lay_picture(picture, now)
        for stack in target.stacks:
            stack.recompose()

    def note_choice(self, target: Target) -> None:
        """A lasting fill or effect ends a passing write, unless a person has hidden that."""
        self.choices += 1
        passing = target.layers.get(PASSING)
        if passing and all(stack.sheets[passing].hidden is None for stack in target.stacks):
            self._remove(target, [PASSING])

    # Layers coming and going

    def release(self, targets: list[Target], name: str, period: Period) -> None:
        self.expire(period.start)
        keys = [name, PASSING] if name == DEFAULT_LAYER else [name]
        spots = [Spot(it, key, period) for it in targets for key in keys if key in it.layers]
        with fading(spots):
            for target in targets:
                self._remove(target, keys)
                if name == DEFAULT_LAYER:
                    target.fill = target.effect = None
                    self.choices += 1
        self.announce()

    def expire(self, now: float) -> None:
        """Remove the layers whose ttl has ended, and those whose source has failed."""
        if now < self.expires:
            return
        dropped, self._dropped = set(self._dropped), []
        lapsed = []
        for target in self.targets.values():
            for key, layer in list(target.layers.items()):
                if layer in dropped and layer.source.paint == self._fallback(target, layer):
                    self._replace_failed(target, key, now)
                elif layer.expires <= now:
                    period = Period(layer.expires, min(layer.fade_s, layer.ttl_s))
                    lapsed.append(Spot(target, key, period))
        with fading(lapsed):
            for spot in lapsed:
                self._remove(spot.target, [spot.key])
        layers = (layer for stack in self.stacks.values() for layer in stack.sheets)
        self.expires = min((layer.expires for layer in layers), default=math.inf)
        self.expires = -math.inf if self._dropped else self.expires

    def disconnect(self, sender: object) -> None:
        for target in self.targets.values():
            for key, layer in list(target.layers.items()):
                if layer.owner is sender:
                    self._remove(target, [key])
                elif layer.source.sender is sender:
                    layer.source.sender = None
                    self.announce()

    def make_passing(self, target: Target, now: float) -> None:
        """Move the frames that a program draws on the lasting layer to one that goes with it."""
        self._remove(target, [PASSING])
        layer = target.layers[PASSING] = target.layers.pop(DEFAULT_LAYER)
        layer.owner = layer.source.sender
        self.show_choices(target, Phase(0, now))

    def check_room(self, targets: Iterable[Target], name: str) -> None:
        """There is always room for `default`, so that a fill or a restart never fails."""
        for stack in (stack for target in targets for stack in target.stacks):
            if len(stack.names) >= MAX_LAYERS and name not in stack.names and name != DEFAULT_LAYER:
                raise LightdError(
                    "limit",
                    f"strip {quoted(stack.name)} already has {MAX_LAYERS} layers of "
                    "different names, the most allowed; release one, or reuse a name",
                )

    def warnings(self) -> list[str]:
        waiting = [
            f"{quoted(name)} is to show the effect {quoted(it.effect.value.name)}, which cannot "
            "run now; it starts again at a reload that finds it in order"
            for name, it in self.targets.items()
            if it.effect and not (it.lasting and it.lasting.source.moves)
        ]
        return [*self.effects.warnings(), *self.failures.values(), *waiting]

    def announce(self) -> None:
        for observer in self.observers:
            observer()

    def _layer_for_paint(
        self, target: Target, key: str, options: LayerOptions, period: Period
    ) -> Layer:
        layer = target.layers.get(key) or self._add(target, key, options, opaque=False)
        self._configure(target, layer, options, period.start)
        layer.fade_s = period.seconds
        return layer

    def _hold(self, target: Target, layer: Layer, source: Source, serial: int) -> None:
        layer.source, layer.serials = source, serial
        for stack, part in target.stacks.items():
            stack.ledger.replace(layer, ALL_PIXELS)
            stack.end_fades(layer, part.leds)

    def _lasting(self, target: Target) -> Layer:
        layer = target.lasting or self._add(target, DEFAULT_LAYER, LayerOptions(), opaque=False)
        self._keep_in_step(target)
        return layer

    def _keep_in_step(self, target: Target) -> None:
        """The strips of a group show its new picture together."""
        for stack in target.stacks if len(target.stacks) > 1 else ():
            stack.mates = {*stack.mates, *target.stacks}

    def _add(self, target: Target, key: str, options: LayerOptions, opaque: bool) -> Layer:
        def drop(layer: Layer, error: Exception) -> None:
            """In the middle of making a picture, so the rest is left to `expire`."""
            if not isinstance(error, LightdError):  # else the registry has said why
                log.error("dropped what %s showed, for a bug", target.name, exc_info=error)
                self.failures[target.name] = (
                    f"what {quoted(target.name)} showed has failed ({error!r}); please report it"
                )
            layer.source = Fill(self._fallback(target, layer), layer.layout)
            self._dropped.append(layer)
            self.expires = -math.inf
            self.on_change()

        layer = Layer(key or DEFAULT_LAYER, target.layout, opaque, drop)
        if key == PASSING and target.lasting:
            layer.priority = target.lasting.priority
        if options.through_off and not target.on:
            layer.ignores = target.dimmer
        target.layers[key] = layer
        for stack, part in target.stacks.items():
            stack.attach(layer, part)
        return layer

    def _fallback(self, target: Target, layer: Layer) -> Color:
        return target.fill.value if target.fill and layer is target.lasting else BLACK

    def _replace_failed(self, target: Target, key: str, now: float) -> None:
        """The effect stays chosen, so that it is still saved and a reload tries it again."""
        if key == DEFAULT_LAYER:
            effect, target.effect = target.effect, None
            self.show_choices(target, Phase(0, now))
            target.effect = effect
        else:
            self._remove(target, [key])

    def _configure(self, target: Target, layer: Layer, options: LayerOptions, now: float) -> bool:
        self.writes += 1
        moved = layer.configure(options, now)
        self._keep_in_step(target)
        if layer.expires < self.expires:
            self.expires = layer.expires
            self.on_change()
        return moved

    def _remove(self, target: Target, keys: list[str]) -> None:
        if layers := [target.layers.pop(key) for key in keys if key in target.layers]:
            for stack in target.stacks:
                stack.detach(layers)
            self.announce()


def _key_for_paint(target: Target, options: LayerOptions) -> str:
    """Unlike a frame, a plain fill of `default` always lasts."""
    return target.key_for(options) if options.passing else options.name
