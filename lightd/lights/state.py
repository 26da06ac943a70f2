"""A survey works out, from what really feeds the wire, what each light is doing.

It is a copy, so the rules can try their changes on it before any is made.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lightd.arrays import Indices, Mask
from lightd.color.gamut import Gamut
from lightd.config.models import StripConfig
from lightd.effects import Effect
from lightd.layout import Layout
from lightd.parsing.colors import Color
from lightd.scene.compose import BAND
from lightd.scene.layer import Layer, Serials
from lightd.scene.scene import Scene
from lightd.scene.sources import BLACK, Animation, Paint, gives_light
from lightd.scene.stack import Stack
from lightd.scene.target import Choice, Target
from lightd.text import quoted, shell_option

NOBODY = -1


class Cover(NamedTuple):
    layer: str
    target: str
    sender: str | None
    live: bool  # its sender is still there, so releasing it would not help
    ttl_s: float | None
    whole: bool  # it hides all of the light


class Darkness(NamedTuple):
    cause: str  # "off", "covered" or "black"
    text: str  # with the fix


class Reading(NamedTuple):
    name: str
    layout: Layout
    strips: tuple[StripConfig, ...]
    on: bool  # some of it gives light once fades have ended, undimmed layers aside
    brightness: float
    step_from: float  # the brightness that a step counts from, which differs during a slow fade
    color: Color | None  # of those LEDs that no smaller light has colored; None under an effect
    effect: Effect | None  # likewise, and with its defaults filled in
    mixed: bool  # its LEDs do not all show that
    drawn: bool  # some of them hold a picture
    lit: bool  # some of it gives light now
    darkness: Darkness | None
    cover: Cover | None
    taken_from: tuple[str, ...]  # the layers that a person has hidden
    fade_s: float
    frames: bool  # frames show on it, and observers are not told of the next

    @property
    def covered_by(self) -> str | None:
        return self.cover.layer if self.cover else None

    @property
    def dark_because(self) -> str | None:
        return self.darkness.text if self.darkness else None


@dataclass(slots=True)
class Light:
    """What a target's switch and lasting layer hold."""

    name: str
    number: int
    on: bool
    only: tuple[str, ...] | None  # the lights within it that it is on for, if not all of it
    brightness: float
    step_from: float
    switched_at: float  # when its power stops fading
    fill: Choice[Color] | None
    effect: Choice[Effect] | None  # if it is running
    effect_ends_at: float  # as a sunrise does
    last_color: Choice[Color] | None
    priority: int
    picture: tuple[Serials, Mask] | None = None  # for each LED: when written, and whether lit

    @property
    def paint(self) -> Paint | None:
        choice = None if self.picture else self.effect or self.fill
        return choice.value if choice else None

    @property
    def is_closed(self) -> bool:
        return not (self.on and self.brightness)


class Survey:
    """Its arrays have an entry for each LED, numbered as in `Overlaps`."""

    def __init__(self, scene: Scene, now: float) -> None:
        self.overlaps, self.effects, self.now = scene.overlaps, scene.effects, now
        self._scene, size = scene, scene.overlaps.size
        self._names = {target.dimmer: name for name, target in scene.targets.items()}
        self._numbered = [self._copy(it, n) for n, it in enumerate(scene.targets.values())]
        self.lights = {light.name: light for light in self._numbered}
        self._rank = np.zeros(size, np.int64)  # of the top lasting layer
        self._owner = np.full(size, NOBODY, np.intp)  # the number of its light
        self._shines = np.zeros(size, np.bool_)  # it is not black
        self._closed = np.zeros(size, np.intp)  # how many switches keep the LED dark
        self._dark: dict[str, Mask] = {}  # the LEDs that each of those switches does
        for light in self._numbered:
            self._lay(light)
            self._close(light, light.only)
        self._wire = _Wire(scene, now)

    # Reading

    def is_on(self, name: str) -> bool:
        leds, wire = self.overlaps.leds[name], self._wire
        shows = (self._shines[leds] | wire.streamed[leds]) & (self._closed[leds] == 0)
        return bool(shows.any()) or self.has_stream_through_off(name)

    def has_stream_through_off(self, name: str) -> bool:
        return bool(self._wire.through_off[self.overlaps.leds[name]].any())

    def is_open(self, name: str) -> bool:
        """Whether the switches let light out of any of its LEDs."""
        return not self._closed[self.overlaps.leds[name]].all()

    def shines(self, name: str, if_open: bool = True) -> bool:
        """Whether the lasting layers light some of it, as the switches are or regardless."""
        leds = self.overlaps.leds[name]
        shines = self._shines[leds]
        return bool((shines & (self._closed[leds] == 0) if if_open else shines).any())

    def owners(self, name: str) -> list[Light | None]:
        """The lights whose lasting layers show on it. None stands for LEDs that have none."""
        numbers = _distinct(self._owner[self.overlaps.leds[name]])
        return [None if it == NOBODY else self._numbered[it] for it in numbers]

    def ground(self, name: str) -> Light | None:
        """The light whose color or effect lies under all of this one, and shows on some of it."""
        return self._ground(name, self.owners(name))

    def paint_of(self, name: str) -> Paint | None:
        """What, given to this light and then to those within it, would bring it back."""
        return self._paint_of(name, self.owners(name))

    def read(self, name: str) -> Reading:
        light, leds, wire = self.lights[name], self.overlaps.leds[name], self._wire
        target, owners = self._scene.targets[name], self.owners(name)
        paint = self._paint_of(name, owners)
        on, lit, cover = self.is_on(name), bool(wire.lit[leds].any()), wire.cover_of(leds)
        return Reading(
            name,
            target.layout,
            tuple(stack.config for stack in target.stacks),
            on,
            light.brightness,
            light.step_from,
            color=None if isinstance(paint, Effect) else paint,
            effect=paint if isinstance(paint, Effect) else None,
            mixed=len({it and it.paint for it in owners}) > 1 or light.only is not None,
            drawn=any(it and it.picture for it in owners),
            lit=lit,
            darkness=None if lit else self._darkness(light, on, cover),
            cover=cover,
            taken_from=tuple(it for it, hidden in wire.hidden.items() if hidden[leds].any()),
            fade_s=max(0.0, float(wire.settles_at[leds].max(initial=self.now)) - self.now),
            frames=bool(wire.frames[leds].any()),
        )

    def darkens(self, other: Light, name: str) -> bool:
        """Whether the other's switch keeps some of this light dark."""
        dark = self._dark.get(other.name)
        return dark is not None and bool(dark[self.overlaps.leds[name]].any())

    def is_darkened_by(self, name: str, lights: list[Light]) -> bool:
        """Whether the switches of these lights keep all of it dark."""
        leds = self.overlaps.leds[name]
        darks = [self._dark[it.name][leds] for it in lights if it.name in self._dark]
        return bool(darks) and bool(np.any(darks, axis=0).all())

    def kind(self, name: str) -> str:
        return self._scene.targets[name].layout.kind

    def white_of(self, name: str) -> Color:
        strips = [stack.config for stack in self._scene.targets[name].stacks]
        return Gamut(strips).white if strips else BLACK

    def panel_of(self, light: Light) -> Light:
        """The matrix that is all of this strip, or else the light itself."""
        return self.lights[self._scene.panel_of(self._scene.targets[light.name]).name]

    def around(self, name: str) -> list[Light]:
        return [self.lights[other] for other in self.overlaps.around(name)]

    # Trying a change

    def switch(
        self, light: Light, on: bool, only: tuple[str, ...] | None, brightness: float
    ) -> None:
        spared = () if light.is_closed else light.only
        light.on, light.only, light.brightness = on, only, brightness
        if only and only[:-1] == spared and not light.is_closed:  # one more, of perhaps a thousand
            self._close(light, only[-1:])
            return
        if (dark := self._dark.pop(light.name, None)) is not None:
            leds = self.overlaps.leds[light.name]
            self._closed[leds] -= dark[leds]
        self._close(light, only)

    def repaint(self, light: Light) -> None:
        """Its fill or effect has been changed."""
        leds, light.picture = self.overlaps.leds[light.name], None
        choice = light.effect or light.fill
        rank = light.priority * BAND + choice.serial if choice else 0
        if (self._rank[leds][self._owner[leds] == light.number] > rank).any():  # it has sunk
            self._rank[leds], self._owner[leds], self._shines[leds] = 0, NOBODY, False
            for other in self.around(light.name):
                self._lay(other)
        self._lay(light)

    def _ground(self, name: str, owners: list[Light | None]) -> Light | None:
        for owner in owners:
            if owner and owner.paint is not None and self.overlaps.holds(owner.name, name):
                return owner
        return None

    def _paint_of(self, name: str, owners: list[Light | None]) -> Paint | None:
        light = self.lights[name]
        if light.on and light.only is not None:
            return BLACK
        if ground := self._ground(name, owners):
            paint = ground.paint
            return self.effects.complete(paint) if isinstance(paint, Effect) else paint
        if None in owners:
            return BLACK if self.is_on(name) else None
        paint, *others = {it.paint for it in owners if it} or {None}
        return None if others or isinstance(paint, Effect) else paint

    def _copy(self, target: Target, number: int) -> Light:
        dimmer, layer = target.dimmer, target.lasting
        source = layer.source if layer else None
        only = None if dimmer.only is None else [self._names.get(it) for it in dimmer.only]
        light = Light(
            target.name,
            number,
            target.on,
            None if only is None else tuple(filter(None, only)),
            target.brightness,
            dimmer.brightness.soon(self.now) * (dimmer.power.soon(self.now) or 1),
            dimmer.power.period.end,
            target.fill,
            target.effect if isinstance(source, Animation) else None,
            source.ends_at if isinstance(source, Animation) else math.inf,
            target.last_color,
            layer.priority if layer else 0,
        )
        if layer and layer.source.paint is None and target.stacks:
            sheets = [stack.sheets[layer] for stack in target.stacks]
            serials = np.broadcast_to(layer.serials, layer.layout.pixels)
            light.picture = (
                np.concatenate([serials[it.part.pixels] for it in sheets]),
                np.concatenate([it.whole.light(self.now).any(axis=0) for it in sheets]),
            )
        return light

    def _lay(self, light: Light) -> None:
        shines: bool | Mask
        if light.picture:
            serials, shines = light.picture
        elif choice := light.effect or light.fill:
            paint, serials = choice
            shines = isinstance(paint, Effect) or gives_light(paint)
        else:
            return
        leds, rank = self.overlaps.leds[light.name], light.priority * BAND + serials
        wins = (rank >= self._rank[leds]) & (serials > 0)
        self._rank[leds] = np.where(wins, rank, self._rank[leds])
        self._owner[leds] = np.where(wins, light.number, self._owner[leds])
        self._shines[leds] = np.where(wins, shines, self._shines[leds])

    def _close(self, light: Light, spared: tuple[str, ...] | None) -> None:
        """Note the LEDs that its switch keeps dark, as far as they are not noted yet."""
        if light.is_closed or light.only is not None:
            if light.name not in self._dark:
                self._dark[light.name] = np.zeros(self.overlaps.size, np.bool_)
                self._dark[light.name][self.overlaps.leds[light.name]] = True
                self._closed[self.overlaps.leds[light.name]] += 1
            for name in () if light.is_closed else spared or ():
                leds = self.overlaps.leds[name]
                self._closed[leds] -= self._dark[light.name][leds]
                self._dark[light.name][leds] = False

    def _darkness(self, light: Light, on: bool, cover: Cover | None) -> Darkness | None:
        name = light.name
        if not on and (self.shines(name, if_open=False) or not self.is_open(name)):
            return Darkness("off", self._why_off(light))
        if cover:
            layer = f"the layer {quoted(cover.layer)}"
            fix = f"take it back with `lightd on --take-over{self._option(name)}`"
            return Darkness("covered", f"{name} is covered by {layer}, which is black; {fix}")
        fix = f"light it with `lightd on{self._option(name)}`"
        return None if on else Darkness("black", f"{name} has no color; {fix}")

    def _why_off(self, light: Light) -> str:
        others = (it for it in self.around(light.name) if self.overlaps.holds(it.name, light.name))
        closed = [it for it in (light, *others) if it.is_closed]
        cause = closed[0] if closed else light
        cure = cause if len(closed) == 1 else light  # that opens all that is in its way
        if cause.on and not cause.brightness:
            command = "brightness 50%" if len(closed) == 1 else "on"
            fix = f"raise it with `lightd {command}{self._option(cure.name)}`"
            return f"{cause.name} is dimmed to 0%; {fix}"
        return f"{cause.name} is off; switch it on with `lightd on{self._option(cure.name)}`"

    def _option(self, name: str) -> str:
        """The only strip needs none."""
        return "" if self._scene.stacks.keys() == {name} else f" {shell_option('--target', name)}"


class _Wire:
    """What only the strips can tell: what lies over the lights, what is lit, and what fades."""

    def __init__(self, scene: Scene, now: float) -> None:
        size, self._now = scene.overlaps.size, now
        self.lit, self.frames = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
        self.streamed = np.zeros(size, np.bool_)  # a cover that the switches reach is not black
        self.through_off = np.zeros(size, np.bool_)  # it shows although its strip is off
        self.settles_at = np.full(size, now)
        self.hidden: dict[str, Mask] = {}  # by the name of the layer
        self._cover = np.full(size, NOBODY, np.intp)
        self._covers: list[tuple[Layer, Target]] = []
        self._targets = {layer: it for it in scene.targets.values() for layer in it.layers.values()}
        for name, stack in scene.stacks.items():
            self._look_at(stack, scene.overlaps.first_led[name])

    def cover_of(self, leds: Indices | slice) -> Cover | None:
        numbers = _distinct(self._cover[leds])
        if not (covers := [self._covers[it] for it in numbers if it != NOBODY]):
            return None
        layer, target = max(covers, key=lambda it: (it[0].priority, it[0].last_serial))
        ttl_s = None if layer.expires == math.inf else round(layer.expires - self._now, 3)
        live = layer.source.sender is not None or layer.owner is not None
        return Cover(layer.name, target.name, layer.origin, live, ttl_s, NOBODY not in numbers)

    def _look_at(self, stack: Stack, first: int) -> None:
        strip, now = slice(first, first + stack.config.pixels), self._now
        self.lit[strip], composed = stack.lit_now(now), stack.composition(now)
        for piece in (*composed.backdrops, *composed.pieces):
            layer, source = piece.layer, piece.layer.source
            self.frames[strip][piece.leds] = source.paint is None
            if layer is self._targets[layer].lasting and source.sender is None:
                continue
            self._cover[strip][piece.leds] = len(self._covers)
            self._covers.append((layer, self._targets[layer]))
            if not layer.undimmed:
                self.streamed[strip][piece.leds] = source.moves or piece.light(now).any(axis=0)
            if layer.ignores:
                is_seen = np.broadcast_to(stack.brightness(now), stack.config.pixels) > 0
                self.through_off[strip][piece.leds] = is_seen[piece.leds]
        fading = [(fade.leds, fade.period.end) for fade in composed.fades if not fade.glides]
        fading += [(part.leds, dimmer.settles_at) for dimmer, part in stack.parts.items()]
        for leds, end in fading:
            if end > now:
                self.settles_at[first + leds] = np.maximum(self.settles_at[first + leds], end)
        for layer, sheet in stack.sheets.items():
            if sheet.hidden is not None:
                hidden = self.hidden.setdefault(layer.name, np.zeros_like(self.lit))
                hidden[first + sheet.part.leds[sheet.hidden]] = True


def _distinct(numbers: Indices) -> list[int]:
    """`np.unique` takes many times as long over a few LEDs, and imports a module."""
    changes = numbers[1:][numbers[1:] != numbers[:-1]]
    return sorted({*numbers[:1].tolist(), *changes.tolist()})
