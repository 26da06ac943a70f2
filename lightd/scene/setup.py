"""Fits a scene to a config, and carries its settings out and back in."""

import itertools
from collections.abc import Callable, Hashable, Mapping
from typing import TypeVar

from lightd.config.models import Config
from lightd.layout import Layout, Part, make_layouts
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.scene import Scene
from lightd.scene.settings import Settings
from lightd.scene.stack import Stack
from lightd.scene.targets import Target
from lightd.text import fold

T = TypeVar("T")


def configure(scene: Scene, config: Config, saved: Mapping[str, Settings], now: float) -> None:
    """A target keeps all it has if it keeps its name, or else its place. New ones start afresh."""
    layouts, old_stacks = make_layouts(config), scene.stacks
    kept = _match(
        old_stacks, config.strips, lambda it: it.config.bus, lambda name: config.strips[name].bus
    )
    stacks = {name: kept.get(name) or Stack(scene.on_change) for name in config.strips}
    known = {name: stack.strip for name, stack in kept.items()} | _match(
        {name: it for name, it in scene.targets.items() if name not in old_stacks},
        {name: it for name, it in layouts.items() if name not in stacks},
        lambda target: _footprint(target.layout, old_stacks),
        lambda name: _footprint(layouts[name], stacks),
    )
    targets = {name: known.get(name) or Target(name, layout) for name, layout in layouts.items()}
    parts: dict[Stack, dict[Target, Part]] = {stack: {} for stack in stacks.values()}
    for name, target in targets.items():
        target.name, target.layout = name, layouts[name]
        target.stacks = {stacks[part.strip]: part for part in target.layout.parts}
        for layer in target.layers.values():
            layer.fit(target.layout)
        for stack, part in target.stacks.items():
            parts[stack][target] = part
    for name, strip in config.strips.items():
        if name not in kept or kept[name].config.brightness != strip.brightness:
            targets[name].follow_config(strip.brightness)
        stacks[name].configure(strip, parts[stacks[name]])
    for stack in set(old_stacks.values()) - set(stacks.values()):
        for receipt, _ in itertools.chain(*stack.settle()):
            receipt.report(False)
    scene.stacks, scene.targets = stacks, targets
    scene.folded = {fold(name): target for name, target in targets.items()}
    _start(scene, {name: it for name, it in targets.items() if name not in known}, saved, now)
    scene.announce()


def settings_of(scene: Scene) -> dict[str, Settings]:
    """In the order of their fills, so that restoring them one by one gives the same picture."""
    targets = sorted(scene.targets.values(), key=lambda it: it.painted_turn * bool(it.paint))
    return {target.name: target.settings for target in targets}


def restore(scene: Scene, settings: Mapping[str, Settings], period: Period) -> None:
    """Give targets these settings, in place of all that their layer `default` holds."""
    targets = [scene.targets[name] for name in settings]
    with scene.fading(targets, period):
        for target, (on, brightness, fill, effect) in zip(targets, settings.values(), strict=True):
            target.set(on, brightness, period)
            if paint := effect or fill:
                scene.paint(target, paint, LayerOptions(), Period(period.start))
                target.fill = fill
            else:
                scene.release([target], DEFAULT_LAYER, Period(period.start))
    scene.announce()


def _start(scene: Scene, new: dict[str, Target], saved: Mapping[str, Settings], now: float) -> None:
    for name, stack in scene.stacks.items():
        if name in new and not isinstance(stack.config.startup, str):
            scene.paint(stack.strip, stack.config.startup, LayerOptions(), Period(now))
    restored = {
        name: settings
        for name, settings in saved.items()
        if name in new and all(stack.config.startup == "restore" for stack in new[name].stacks)
    }
    restore(scene, restored, Period(now))


def _match(
    old: Mapping[str, T],
    new: Mapping[str, object],
    place_of_old: Callable[[T], Hashable],
    place_of_new: Callable[[str], Hashable],
) -> dict[str, T]:
    """For each new name, the old thing of that name, or else an unclaimed one in the same place."""
    matched = {name: old[name] for name in new if name in old}
    unclaimed = {place_of_old(it): it for name, it in old.items() if name not in new}
    for name in new:
        if name not in matched and unclaimed and (it := unclaimed.pop(place_of_new(name), None)):
            matched[name] = it
    return matched


def _footprint(layout: Layout, stacks: dict[str, Stack]) -> Hashable:
    return layout.kind, *((stacks[part.strip], part.leds.tobytes()) for part in layout.parts)
