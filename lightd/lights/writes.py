"""This module makes in the scene the writes that the rules, or a preset, have decided on.

From dark, a color or a brightness changes at once, and only the power fades. So nothing that was
there before shows, and the light rises in one straight line.
"""

import numpy as np

from lightd.lights.rules import Painting, Switching
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import LEAST_STEP_S, Period, Ramp
from lightd.scene.scene import Scene
from lightd.scene.sources import Animation, Phase, gives_light
from lightd.scene.target import Spot, Target, fading


def write(scene: Scene, paintings: list[Painting], switchings: list[Switching], now: float) -> None:
    lit = np.concatenate([stack.lit_now(now) for stack in scene.stacks.values()])
    dark = {it.name for it in switchings if not lit[scene.overlaps.leds[it.name]].any()}
    colored = {it.name for it in paintings if it.effect or (it.fill and gives_light(it.fill.value))}
    from_black, spots = dark & colored, []
    for it in sorted(paintings, key=lambda it: it.name in from_black):
        period = Period(now, 0 if it.name in from_black else it.fade_s)
        spots.append(Spot(scene.targets[it.name], DEFAULT_LAYER, period, it.priority))
    with fading(spots):
        for painting in paintings:
            _paint(scene, painting, now)
        _switch(scene, switchings, dark, dict.fromkeys(from_black, 0.0), now)
    scene.announce()


def _paint(scene: Scene, painting: Painting, now: float) -> None:
    target = scene.targets[painting.name]
    ground = scene.targets[painting.goes_on_from].lasting if painting.goes_on_from else None
    before = ground.source if ground else None
    if painting.fill and painting.fill != target.fill and gives_light(painting.fill.value):
        target.last_color = painting.fill
    target.fill, target.effect = painting.fill, painting.effect
    scene.show_choices(target, Phase(0, now))
    if not painting.goes_on_from:
        scene.note_choice(target)
    if painting.picture:
        scene.lay_picture(target, painting.picture, now)
    if layer := target.lasting:
        layer.priority, layer.undimmed = painting.priority, painting.undimmed is not None
        layer.level = 1 if painting.undimmed is None else painting.undimmed
        if isinstance(layer.source, Animation) and isinstance(before, Animation):
            layer.source.go_on_from(before, now)


def _switch(
    scene: Scene, switchings: list[Switching], dark: set[str], starts: dict[str, float], now: float
) -> None:
    """Larger lights first. Where one rises from dark, those within it need not.

    `starts` has the lights whose power must begin lower than it stands, and by what factor.
    """
    rising = np.zeros(scene.overlaps.size, np.bool_)
    for it in sorted(switchings, key=lambda it: -scene.overlaps.counts[it.name]):
        target, leds = scene.targets[it.name], scene.overlaps.leds[it.name]
        dimmer, period = target.dimmer, Period(now, it.fade_s)
        was_open = dimmer.power.at(now) * bool(dimmer.brightness.at(now))
        let_through = _spare(scene, it, was_open, period)
        starts |= {name: starts.get(name, 1) * share for name, share in let_through.items()}
        start = was_open * starts.get(it.name, 1)
        if it.name not in dark:
            if 0 < start < was_open:  # a larger light was fading out
                dimmer.power = Ramp(start, 1, period)
            _fade(target, it, period)
        elif not it.on or rising[leds].all() or let_through:
            target.set(it.on, it.brightness, period.at_once)
        else:
            target.set(None, it.brightness, period.at_once)
            if start < 1:
                dimmer.power, rising[leds] = Ramp(start, 1, period), True
        target.touch()


def _spare(scene: Scene, it: Switching, was_open: float, period: Period) -> dict[str, float]:
    """Set which lights a switch is on for. Gives those it now lets through, and how far it did."""
    dimmer, now = scene.targets[it.name].dimmer, period.start
    only = None if it.only is None else [scene.targets[name].dimmer for name in it.only]
    let_through, spared = {}, None if dimmer.only is None else set(dimmer.only)
    for name in it.only if it.on and it.only else ():
        is_spared = spared is None or scene.targets[name].dimmer in spared
        if not (dimmer.on and is_spared and was_open):
            let_through[name] = was_open * (1 if is_spared else dimmer.rest.at(now))
    if it.on and only is not None and not dimmer.on and only != dimmer.only:
        dimmer.open_for(only, now)
    if not it.on and only is None and period.seconds:  # the rest must not glow as all goes dark
        period = Period(period.end, LEAST_STEP_S)
    dimmer.keep_to(only, period)
    if it.on and it.hurries and period.end < dimmer.rest.period.end and only is None:
        dimmer.rest = dimmer.rest.toward(1, period)
    return let_through


def _fade(target: Target, switching: Switching, period: Period) -> None:
    """A fade that is under way goes on, unless a quicker one to the same end is asked for."""

    def moves(ramp: Ramp, last: float | None) -> bool:
        return last != ramp.last or (switching.hurries and period.end < ramp.period.end)

    on, level = switching.on, switching.brightness
    ends_stream = switching.hurries and not on and any(it.ignores for it in target.layers.values())
    target.brightness_chosen |= level is not None
    target.set(
        on if moves(target.dimmer.power, on) or ends_stream else None,
        level if moves(target.dimmer.brightness, level) else None,
        period,
    )
