"""These rules turn a batch of changes into writes to the scene. They touch nothing but a survey.

1. What a change leaves out, or gives as it already is, stays. A whole reading changes nothing.
2. A batch is one change, larger lights first, in whatever order it came.
3. On gives light. It brings back the last color that was not black, else white, lifts a brightness
   of 0, and opens whatever keeps the light dark, but only for that light.
4. On brings back what was lit when the light went off. If that is nothing, all of it comes on.
5. A color, an effect or a brightness means on, unless `on` is false. A brightness of 0 means off.
6. Off forgets nothing.
7. A color ends an effect, and ending one brings back what was there before it. Adjusting an effect
   keeps its phase, its other settings and what lies on top. Another starts from its own defaults.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lightd.effects import Effect
from lightd.lights.change import NO_EFFECT, Change
from lightd.lights.state import Light, Survey
from lightd.parsing.colors import Color
from lightd.scene.layer import KeptPicture
from lightd.scene.sources import BLACK, gives_light
from lightd.scene.target import Choice


class Painting(NamedTuple):
    """A light's lasting layer is to hold this effect, or without one this fill."""

    name: str
    fill: Choice[Color] | None
    effect: Choice[Effect] | None
    priority: int
    fade_s: float
    goes_on_from: str | None = None  # the light whose effect gives this one its phase
    picture: KeptPicture | None = None  # over all fills and effects
    undimmed: float | None = None  # the level that it shows at, if no dimmer is to reach it


class Switching(NamedTuple):
    name: str
    on: bool
    only: tuple[str, ...] | None
    brightness: float | None  # None leaves it
    fade_s: float
    hurries: bool = True  # a slower fade of its power that is under way


class Writes(NamedTuple):
    paintings: list[Painting]
    switchings: list[Switching]
    told_off: list[str]
    chooses: bool  # a color or an effect was asked for, even one that was showing


def plan(
    survey: Survey, changes: Mapping[str, Change], fade_s: float, serials: Iterator[int]
) -> Writes:
    """`serials` numbers the paintings, so that each lies over what came before."""
    batch = _Batch(survey, serials)
    for name in sorted(changes, key=batch.size_of, reverse=True):
        change = changes[name]
        batch.take(survey.lights[name], change, fade_s if change.fade_s is None else change.fade_s)
    return batch.writes()


class _Batch:
    def __init__(self, survey: Survey, serials: Iterator[int]) -> None:
        self._survey, self._holds, self._serials = survey, survey.overlaps.holds, serials
        self._paintings: list[Painting] = []
        self._switchings: dict[str, Switching] = {}
        self._told_off: list[str] = []
        self._chooses = False
        self._fade_s, self._hurries = 0.0, False  # of the change at hand

    def writes(self) -> Writes:
        return Writes(
            self._paintings, list(self._switchings.values()), self._told_off, self._chooses
        )

    def size_of(self, name: str) -> tuple[int, int, str]:
        """Of those on the same LEDs, a segment counts as the smallest."""
        kind = ("segment", "group", "strip").index(self._survey.kind(name))
        return self._survey.overlaps.counts[name], kind, name

    def take(self, light: Light, change: Change, fade_s: float) -> None:
        self._fade_s, was_on = fade_s, self._survey.is_on(light.name)
        if change._replace(fade_s=None) == Change() or self._only_repeats(light, change, was_on):
            return
        level, on = change.level_after(light.step_from), change.on
        chooses = change.color is not None or change.effect not in (None, NO_EFFECT)
        self._chooses |= chooses
        self._hurries = on is not None or level is not None
        if level == 0:
            level, on = None, False
        elif on is None and (chooses or (level is not None and (change.brightness_by or 1) > 0)):
            on = True
        if level is not None:
            self._switch(light, light.on, light.only, level)
        painted = self._paint(light, change, begins=bool(on and not was_on))
        if on is False:
            self._switch_off(light)
        elif on:
            self._open(light, all_of_it=painted or (was_on and change.only_switches))
        needs_light = painted or not was_on or change.only_switches
        if (on or (on is None and was_on)) and needs_light and _may_light_up(change):
            self._light_up(light)

    def _only_repeats(self, light: Light, change: Change, is_on: bool) -> bool:
        """Whether this is a reading, written back. A bare on or off is a person's word instead."""
        if change.on is not is_on or change.brightness != light.brightness:
            return False
        paint = self._survey.paint_of(light.name)
        if is_on and paint is not None and not change.paints:
            return False
        if isinstance(paint, Effect):
            ground = self._survey.ground(light.name)
            if is_on and ground and not change.adjusts and self._restarts(ground, change, False):
                return False
            is_named = change.effect == paint.name or (change.effect, change.color) == (None, None)
            return is_named and self._survey.effects.complete(change.applied_to(paint)) == paint
        return change.effect in (None, NO_EFFECT) and change.color in (None, paint)

    # Colors and effects

    def _paint(self, light: Light, change: Change, begins: bool) -> bool:
        """True if that gave it another color or effect."""
        survey, count = self._survey, len(self._paintings)
        showing = survey.paint_of(light.name)
        ground = survey.ground(light.name) if isinstance(showing, Effect) else None
        if ground and self._holds(light.name, ground.name):
            light = ground  # the same LEDs, perhaps laid out as a panel
        if change.effect is not None and change.effect != NO_EFFECT:
            if ground and isinstance(showing, Effect) and showing.name == change.effect:
                self._adjust(light, ground, change, restarts=self._restarts(ground, change, begins))
            else:
                self._start(light, change.applied_to(Effect(change.effect)))
        elif change.color is not None:
            if change.color != showing:
                self._lay(light, change.color)
        elif change.effect == NO_EFFECT:
            if ground:
                self._end_effect(light, ground)
        elif change.adjusts:
            owners = [it for it in survey.owners(light.name) if it and it.effect and not it.picture]
            for owner in [ground] if ground else owners:
                if ground or self._holds(light.name, owner.name):
                    self._adjust(light if ground else owner, owner, change, restarts=False)
            return False
        return len(self._paintings) > count

    def _start(self, light: Light, effect: Effect) -> None:
        """A light that is given the very effect of a larger one rejoins that, as part of it."""
        survey, wanted = self._survey, self._survey.effects.complete(effect)
        for outer in self._holders(light)[1:] if effect.colors else ():
            if outer.effect and survey.effects.complete(outer.effect.value) == wanted:
                for owner in (light, *self._within(light)):
                    choice = owner.effect or owner.fill
                    is_on_top = owner.picture or (choice and choice.serial > outer.effect.serial)
                    if is_on_top and owner is not outer:
                        self._hold(owner, None, None)
        if survey.paint_of(light.name) != wanted:
            self._lay(survey.panel_of(light), effect)

    def _restarts(self, ground: Light, change: Change, begins: bool) -> bool:
        """Naming an effect that has an end asks for it again, if it is over or was switched off."""
        assert ground.effect
        running = self._survey.effects.complete(ground.effect.value)
        is_adjusted = change.colors or change.speed not in (None, running.speed)
        if is_adjusted or ground.effect_ends_at == math.inf:
            return False
        is_tinted = change.color is not None and (change.color,) != running.colors
        return begins or (ground.effect_ends_at <= self._survey.now and not is_tinted)

    def _adjust(self, light: Light, ground: Light, change: Change, restarts: bool) -> None:
        """The effect that `ground` runs, on this light."""
        assert ground.effect
        running, complete = ground.effect.value, self._survey.effects.complete
        effect = change.applied_to(running)
        if restarts:
            self._lay(light, effect)
        elif complete(effect) != complete(running):
            serial = ground.effect.serial if ground is light else next(self._serials)
            self._hold(light, light.fill, Choice(effect, serial), goes_on_from=ground.name)

    def _end_effect(self, light: Light, ground: Light) -> None:
        if ground is light:
            self._hold(light, light.fill, None)
        if isinstance(self._survey.paint_of(light.name), Effect):  # a larger light's
            fills = [it.fill for it in self._holders(light) if it.fill]
            self._lay(light, max(fills, key=lambda it: it.serial).value if fills else BLACK)

    def _light_up(self, light: Light) -> None:
        """If it has no light of its own: its last color, and the later ones of those within it."""
        survey, name = self._survey, light.name
        if survey.shines(name):
            return
        self._switch(light, light.on, light.only)  # so that it is the power that fades in
        colors = [it.last_color for it in self._holders(light) if it.last_color]
        own = max(colors, key=lambda it: it.serial, default=None)
        later = [(it.last_color, it) for it in self._within(light) if it.last_color]
        later = [(color, it) for color, it in later if not own or color.serial > own.serial]
        if own:
            self._lay(light, own.value, on_top=True)
        for color, inner in sorted(later, key=lambda it: it[0].serial):
            self._lay(inner, color.value, on_top=True)
        if not survey.shines(name):
            self._lay(light, survey.white_of(name), on_top=True)

    def _lay(self, light: Light, paint: Color | Effect, on_top: bool = False) -> None:
        """Over all that was there, but for smaller lights that were given a higher priority."""
        count = self._survey.overlaps.counts[light.name]
        for owner in filter(None, self._survey.owners(light.name)):
            if on_top or self._survey.overlaps.counts[owner.name] >= count:
                light.priority = max(light.priority, owner.priority)
        if isinstance(paint, Effect):
            self._hold(light, light.fill, Choice(paint, next(self._serials)))
        else:
            self._hold(light, Choice(paint, next(self._serials)), None)
            light.last_color = light.fill if gives_light(paint) else light.last_color

    def _hold(
        self,
        light: Light,
        fill: Choice[Color] | None,
        effect: Choice[Effect] | None,
        goes_on_from: str | None = None,
    ) -> None:
        light.fill, light.effect = fill, effect
        light.effect_ends_at = light.effect_ends_at if goes_on_from else math.inf
        self._survey.repaint(light)
        self._paintings.append(
            Painting(light.name, fill, effect, light.priority, self._fade_s, goes_on_from)
        )

    def _holders(self, light: Light) -> list[Light]:
        """It, and the lights that it lies within."""
        around = self._survey.around(light.name)
        return [light, *(it for it in around if self._holds(it.name, light.name))]

    def _within(self, light: Light) -> list[Light]:
        return [it for it in self._survey.around(light.name) if self._holds(light.name, it.name)]

    # Switches

    def _switch_off(self, light: Light) -> None:
        """One that a larger light keeps dark is left as it is, to come back with that."""
        survey, name, ends_at = self._survey, light.name, self._survey.now + self._fade_s
        self._told_off.append(name)
        others = [
            it
            for it in survey.around(name)
            if (survey.kind(name), survey.kind(it.name)) != ("strip", "segment")
            and (it.switched_at <= ends_at or it.name in self._switchings)
        ]
        if survey.has_stream_through_off(name) or not survey.is_darkened_by(name, others):
            self._switch(light, False, light.only)

    def _open(self, light: Light, all_of_it: bool) -> None:
        survey, name, was_closed = self._survey, light.name, light.is_closed
        if was_closed or all_of_it:
            self._switch_on(light, None if all_of_it else light.only)
        if survey.is_on(name) and not all_of_it:
            return
        closed = [it for it in survey.around(name) if it.is_closed or it.only is not None]
        for other in closed:
            is_member = (survey.kind(name), survey.kind(other.name)) == ("group", "strip")
            is_member = is_member and self._holds(name, other.name)
            if self._holds(other.name, name) or (is_member and all_of_it and not was_closed):
                self._open_for(light, other)
        has_light = survey.shines(name, if_open=False)
        if light.only is not None and not survey.is_on(name):
            self._switch_on(light, None)
        if not (survey.is_on(name) if has_light else survey.is_open(name)):
            for other in closed:
                self._open_for(light, other)

    def _open_for(self, light: Light, other: Light) -> None:
        """Let this light out through another's switch, and nothing else."""
        if not self._survey.darkens(other, light.name):
            return
        spared = () if other.is_closed else other.only or ()
        is_within = self._holds(light.name, other.name)
        self._switch_on(other, None if is_within else (*spared, light.name))
        self._switch(light, light.on, light.only)

    def _switch_on(self, light: Light, only: tuple[str, ...] | None) -> None:
        self._switch(light, True, only, None if light.brightness else 1)

    def _switch(
        self, light: Light, on: bool, only: tuple[str, ...] | None, level: float | None = None
    ) -> None:
        before = self._switchings.get(light.name)
        self._survey.switch(light, on, only, light.brightness if level is None else level)
        level = before.brightness if before and level is None else level
        self._switchings[light.name] = Switching(
            light.name, on, only, level, self._fade_s, self._hurries
        )


def _may_light_up(change: Change) -> bool:
    """Black that is asked for stays black."""
    return change.color is None or gives_light(change.color)
