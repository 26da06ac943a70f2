"""This module makes in the scene the writes that the rules, or a preset, have decided on.

From dark, a color or a brightness changes at once, and only the power fades. So nothing that was
there before shows, and the light rises in one straight line.
"""

import numpy as np

from lightd.lights.rules import Painting, Switching
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Period, Ramp
from lightd.scene.scene import Scene
from lightd.scene.sources import Animation, Phase, gives_light
from lightd.scene.target import Spot, Target, fading


def write(scene: Scene, paintings: list[Painting], switchings: list[Switching], now: float) -> None:
    lit = np.concatenate([stack.lit_now(now) for stack in scene.stacks.values()])
    dark = {it.name for it in switchings if not lit[scene.overlaps.leds[it.name]].any()}
    spots = [
        Spot(scene.targets[it.name], DEFAULT_LAYER, Period(now, it.fade_s), it.priority)
        for it in paintings
    ]
    with fading(spots):
        for painting in paintings:
            _paint(scene, painting, now)
        _switch(scene, switchings, dark, now)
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


def _switch(scene: Scene, switchings: list[Switching], dark: set[str], now: float) -> None:
    """Larger lights first. Where one rises from dark, those within it need not."""
    rising = np.zeros(scene.overlaps.size, np.bool_)
    behind: dict[str, float] = {}  # lights let through another's switch, and how open that was
    for it in sorted(switchings, key=lambda it: -scene.overlaps.counts[it.name]):
        target, leds = scene.targets[it.name], scene.overlaps.leds[it.name]
        dimmer, period = target.dimmer, Period(now, it.fade_s)
        was_open = dimmer.power.at(now) * bool(dimmer.brightness.at(now))
        only = None if it.only is None else [scene.targets[name].dimmer for name in it.only]
        for name in it.only if it.on and it.only else ():
            is_spared = dimmer.only is None or scene.targets[name].dimmer in dimmer.only
            if not (dimmer.on and is_spared and was_open):
                opening = was_open * (1 if is_spared else dimmer.rest.at(now))
                behind[name] = behind.get(name, 1) * opening
        if it.on and only is not None and not dimmer.on and only != dimmer.only:
            dimmer.open_for(only, now)
        dimmer.keep_to(only, period)
        start = was_open * behind.get(it.name, 1)
        if it.name not in dark:
            _fade(target, it, period, start if it.name in behind else None)
        elif not it.on or rising[leds].all() or any(name in behind for name in it.only or ()):
            target.set(it.on, it.brightness, period.at_once)
        else:
            target.set(None, it.brightness, period.at_once)
            if start < 1:
                dimmer.power, rising[leds] = Ramp(start, 1, period), True
        target.touch()


def _fade(target: Target, switching: Switching, period: Period, start: float | None) -> None:
    """A fade that is under way goes on, unless a quicker one to the same end is asked for."""
    dimmer, on = target.dimmer, switching.on
    is_new = on != dimmer.on or any(layer.ignores and not on for layer in target.layers.values())
    hurries = switching.hurries and period.end < dimmer.power.period.end
    level, ramp = switching.brightness, dimmer.brightness
    if level == ramp.last and period.end >= ramp.period.end:
        level, target.brightness_chosen = None, True
    if start is not None:
        dimmer.power = Ramp(start, start)
    target.set(on if is_new or hurries or start is not None else None, level, period)
