"""Settings are what saved state and presets keep of a target, taken out and put back."""

import math
import time
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from lightd.config.models import Config
from lightd.effects import Effect
from lightd.lights.rules import Painting, Switching
from lightd.lights.writes import write
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Fade, Frozen, Period, Ramp
from lightd.scene.layer import KeptPicture, Layer, LayerOptions, serials
from lightd.scene.scene import Scene
from lightd.scene.sources import Animation, Phase, gives_light
from lightd.scene.stack import Stack
from lightd.scene.target import Choice, Target

SHORTEST_KEPT_S = 3  # a fade that is quicker than a restart is not worth a write to the card
LEAST_STEP_S = 1.0  # in the time of day


class KeptFade(NamedTuple):
    period: Period
    priority: int
    data: bytes  # 32-bit floats: the LEDs, their temperatures and rises, then each die's light
    dies: int


class UnderWay(NamedTuple):
    """What time changes, by the monotonic clock."""

    phase: Phase | None = None  # of the effect
    ramps: tuple[Ramp | None, ...] = (None, None, None)  # as a dimmer's
    fades: tuple[KeptFade, ...] = ()  # of a strip's colors
    spared: tuple[str, ...] = ()  # the lights that were on before the rest began to fade in


NOTHING_UNDER_WAY = UnderWay()


class Settings(NamedTuple):
    on: bool = True
    brightness: float | None = None  # None follows the config
    fill: Color | None = None
    effect: Effect | None = None  # shows in place of the fill
    picture: KeptPicture | None = None  # shows over all fills and effects
    only: tuple[str, ...] | None = None  # the lights within it that it is on for
    priority: int = 0
    undimmed: float | None = None  # the level that it shows at, if no dimmer reaches it
    last_color: Color | None = None
    order: tuple[int, int, int] = (0, 0, 0)  # of the fill, the effect and the last color, among all
    under_way: UnderWay = NOTHING_UNDER_WAY
    unknown: Mapping[str, Any] = MappingProxyType({})  # what a file said that this release cannot

    def for_preset(self) -> "Settings":
        """A preset keeps neither the last color nor how far a fade or an effect has come."""
        fill, effect, _ = self.order
        return self._replace(last_color=None, order=(fill, effect, 0), under_way=NOTHING_UNDER_WAY)

    def renamed(self, names: Mapping[str, str]) -> "Settings":
        only = self.only and tuple(names.get(it, it) for it in self.only)
        spared = tuple(names.get(it, it) for it in self.under_way.spared)
        return self._replace(only=only, under_way=self.under_way._replace(spared=spared))


def settings_of(scene: Scene, now: float) -> dict[str, Settings]:
    """In the order of their fills, which is all that an earlier release knows of `order`."""
    names = {target.dimmer: name for name, target in scene.targets.items()}
    pictures, fades = _pictures_and_fades(scene, now)
    settings = {}
    for name, target in scene.targets.items():
        layer, dimmer = target.lasting, target.dimmer
        choices = target.fill, target.effect, target.last_color
        fill, effect, last_color = (it.serial if it else 0 for it in choices)
        source = layer.source if layer else None
        spared = tuple(names[it] for it in dimmer.spared if it in names)
        settings[name] = Settings(
            target.on,
            target.brightness if target.brightness_chosen else None,
            target.fill.value if target.fill else None,
            target.effect.value if target.effect else None,
            pictures.get(layer),
            None if dimmer.only is None else spared,
            layer.priority if layer else 0,
            layer.level if layer and layer.undimmed else None,
            target.last_color.value if target.last_color else None,
            (fill, effect, last_color),
            UnderWay(
                source.phase if isinstance(source, Animation) else None,
                tuple(it if _is_kept(it.period, now) else None for it in dimmer.ramps),
                fades.get(name, ()),
                spared if _is_kept(dimmer.rest.period, now) else (),
            ),
        )
    return in_order(settings)


def in_order(settings: Mapping[str, Settings]) -> dict[str, Settings]:
    """Sorted, and with `order` counted from 1, so that equal settings compare equal."""
    numbers = sorted({0, *(number for it in settings.values() for number in it.order)})
    rank = {number: at for at, number in enumerate(numbers)}
    return {
        name: it._replace(order=(rank[it.order[0]], rank[it.order[1]], rank[it.order[2]]))
        for name, it in sorted(settings.items(), key=lambda item: max(item[1].order[:2]))
    }


def restore(
    scene: Scene, settings: Mapping[str, Settings], period: Period, hurries: bool = True
) -> None:
    """Give targets these settings, in place of all that their lasting layers hold."""
    numbers = sorted({number for it in settings.values() for number in it.order})
    serial = {number: next(serials) for number in numbers}
    paintings, switchings = [], []
    for name, it in settings.items():
        fill = None if it.fill is None else Choice(it.fill, serial[it.order[0]])
        effect = None if it.effect is None else Choice(it.effect, serial[it.order[1]])
        paintings.append(
            Painting(name, fill, effect, it.priority, period.seconds, None, it.picture, it.undimmed)
        )
        only = it.only and tuple(inner for inner in it.only if inner in scene.targets)
        switchings.append(Switching(name, it.on, only, it.brightness, period.seconds, hurries))
    write(scene, paintings, switchings, period.start)
    for name, it in settings.items():
        if it.last_color is not None:
            scene.targets[name].last_color = Choice(it.last_color, serial[it.order[2]])


def configure(scene: Scene, config: Config, saved: Mapping[str, Settings], now: float) -> None:
    """Fit the scene to a config. Its new targets start as `startup` says."""
    new = {target.name: target for target in scene.configure(config, now)}
    start_from(scene, {name: it for name, it in saved.items() if name in new}, now)
    for name, stack in scene.stacks.items():
        if name in new and not isinstance(color := stack.config.startup, str):
            scene.paint(new[name], color, LayerOptions(), Period(now))
    scene.announce()


def start_from(scene: Scene, saved: Mapping[str, Settings], now: float) -> None:
    """Go on where a run before has left off. A strip that starts afresh keeps its last color."""
    starting = {}
    for name, it in saved.items():
        if any(stack.config.startup != "restore" for stack in scene.targets[name].stacks):
            color = it.fill if gives_light(it.fill) else it.last_color
            it = Settings(last_color=color, order=(0, 0, max(it.order[0], it.order[2])))
        starting[name] = it
    if starting:
        restore(scene, starting, Period(now))
    for name, it in starting.items():
        _resume(scene, scene.targets[name], it.under_way)


class Downtime:
    """After a power cut, fades and effects go on by the time of day, which may still be behind.

    When that steps forward, so do they. Whatever began since is timed by the steady clock.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene, self._ended_at = scene, -math.inf
        self._lead_s = math.inf  # of the time of day over the steady clock, as far as they know

    def end(self, began: float, time_of_day: float) -> None:
        self._ended_at = time.monotonic()
        self._lead_s = max(began, time_of_day) - self._ended_at

    def make_up(self, time_of_day: float) -> None:
        step_s = time_of_day - time.monotonic() - self._lead_s
        if step_s < LEAST_STEP_S:
            return
        self._lead_s += step_s

        def earlier(moment: float) -> float:
            return moment - step_s if moment < self._ended_at else moment

        def moved(period: Period) -> Period:
            return period._replace(start=earlier(period.start))

        for target in self._scene.targets.values():
            dimmer, source = target.dimmer, target.lasting and target.lasting.source
            ramps = (Ramp(first, last, moved(period)) for first, last, period in dimmer.ramps)
            dimmer.power, dimmer.brightness, dimmer.rest = ramps
            if isinstance(source, Animation):
                source.phase = source.phase._replace(at=earlier(source.phase.at))
            target.touch()
        for stack in self._scene.stacks.values():
            stack.set_fades([fade._replace(period=moved(fade.period)) for fade in stack.fades])
        self._scene.announce()


def _resume(scene: Scene, target: Target, under_way: UnderWay) -> None:
    dimmer, source = target.dimmer, target.lasting and target.lasting.source
    if under_way.phase and isinstance(source, Animation):
        source.phase = under_way.phase
    pairs = zip(under_way.ramps, dimmer.ramps, strict=True)
    ramps = (kept if kept and kept.last == ramp.last else ramp for kept, ramp in pairs)
    dimmer.power, dimmer.brightness, dimmer.rest = ramps
    if spared := [scene.targets[it].dimmer for it in under_way.spared if it in scene.targets]:
        dimmer.spared = spared
    target.touch()
    if under_way.fades and (stack := scene.stacks.get(target.name)):
        layers = frozenset(it for it in stack.sheets if it.name == DEFAULT_LAYER)
        fades = (_resumed(stack, kept, layers) for kept in under_way.fades)
        stack.set_fades([*stack.fades, *filter(None, fades)])


def _resumed(stack: Stack, kept: KeptFade, layers: frozenset[Layer]) -> Fade | None:
    """None if the strip has been changed since."""
    rows = np.frombuffer(kept.data, "<f4").reshape(3 + kept.dies, -1)
    if kept.dies != stack.converter.dies or rows[0].max() >= stack.config.pixels:
        return None
    frozen = Frozen(rows[3:], rows[1], np.full_like(rows[1], np.nan))
    band, leds = stack.band_for(DEFAULT_LAYER, kept.priority), rows[0].astype(np.intp)
    return Fade(DEFAULT_LAYER, layers, band, next(serials), leds, frozen, kept.period, rows[2])


def _pictures_and_fades(
    scene: Scene, now: float
) -> tuple[dict[Layer | None, KeptPicture], dict[str, tuple[KeptFade, ...]]]:
    """Only as far as they show among the lasting layers, which bounds their size."""
    lasting = {target.lasting for target in scene.targets.values() if target.lasting}
    showing: dict[Layer, list[Any]] = {}
    fades = {}
    for name, stack in scene.stacks.items():
        kept = [it for it in stack.fades if it.key == DEFAULT_LAYER and _is_kept(it.period, now)]
        if kept or any(it in lasting and it.source.paint is None for it in stack.sheets):
            composed = stack.composition_of(lasting, kept)
            fades[name] = tuple(_keep(stack, fade) for fade in composed.fades)
            for piece in composed.pieces:
                if piece.layer.source.paint is None:
                    showing.setdefault(piece.layer, []).append(piece.pixels)
    return {layer: layer.picture(parts) for layer, parts in showing.items()}, fades


def _keep(stack: Stack, fade: Fade) -> KeptFade:
    rows = np.vstack([fade.leds, fade.frozen.kelvins, fade.rise, fade.frozen.light]).astype("<f4")
    return KeptFade(fade.period, fade.band[0], rows.tobytes(), stack.converter.dies)


def _is_kept(period: Period, now: float) -> bool:
    return period.seconds >= SHORTEST_KEPT_S and now < period.end
