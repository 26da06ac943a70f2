"""`Lights` is what every front end talks to: it reads the lights, and changes them by the rules."""

import math
import time
from collections.abc import Callable, Collection, Mapping
from typing import TypeVar, cast

import numpy as np

from lightd import bugs
from lightd.arrays import Mask
from lightd.lights import rules
from lightd.lights.change import Change
from lightd.lights.state import Reading, Survey
from lightd.lights.writes import write
from lightd.scene.fades import Period
from lightd.scene.layer import serials
from lightd.scene.scene import Scene
from lightd.scene.sources import Paint
from lightd.scene.stack import Stack
from lightd.scene.target import Spot, fading

P = TypeVar("P", bound=Paint)
MAX_STAND_INS = 64  # for each light; the oldest is forgotten

StandIns = dict[str, dict[Paint, Paint]]
"""For each light: what a front end has reported, and what that stood for."""


class Lights:
    def __init__(self, scene: Scene) -> None:
        self.stand_ins: StandIns = {}
        self.on_stand_in: Callable[[], None] = lambda: None  # a new one wants saving
        self._scene = scene
        self._steady: dict[str, Reading] = {}  # while time alone cannot alter them
        self._writes = scene.writes  # when those were read
        scene.observers.append(self._steady.clear)
        self._off_observers: list[Callable[[list[str]], object]] = []

    def read(self, names: Collection[str] = ()) -> dict[str, Reading]:
        scene = self._scene
        scene.expire(now := time.monotonic())
        if self._writes != scene.writes:
            self._steady.clear()
            self._writes = scene.writes
        if self._steady:
            return {name: self._steady[name] for name in names or self._steady}
        survey, stacks = Survey(scene, now), scene.stacks.values()
        readings = {name: survey.read(name) for name in names or survey.lights}
        lapses = any(layer.expires < math.inf for stack in stacks for layer in stack.sheets)
        fades = any(stack.fades for stack in stacks) or any(it.fade_s for it in readings.values())
        if not (names or lapses or fades):
            self._steady.update(readings)
        return readings

    def change(
        self, changes: Mapping[str, Change], fade_s: float = 0, now: float | None = None
    ) -> None:
        """One batch: all of it or, with LightdError, none."""
        scene, now = self._scene, time.monotonic() if now is None else now
        checked = {scene.find(name).name: it.checked(scene.effects) for name, it in changes.items()}
        scene.expire(now)
        writes = rules.plan(Survey(scene, now), checked, fade_s, serials)
        paintings, switchings, told_off, chooses = writes
        scene.choices += chooses
        if paintings or switchings or chooses:
            write(scene, paintings, switchings, now)
        if told_off:
            self.tell_off(told_off)

    def take_over(self, names: list[str], wanted: bool, period: Period) -> None:
        """Hide the layers that lie over these lights for as long as they last, or show them."""
        scene, mine = self._scene, dict[Stack, Mask]()
        scene.expire(period.start)
        for name in names:
            for stack, part in scene.targets[name].stacks.items():
                mine.setdefault(stack, np.zeros(stack.config.pixels, np.bool_))[part.leds] = True
        near = [
            target
            for target in scene.targets.values()
            if any(it in mine and mine[it][part.leds].any() for it, part in target.stacks.items())
        ]
        for target in near if wanted else ():
            if target.lasting and target.lasting.source.sender is not None:
                scene.make_passing(target, period.start)
        covers = [(it, key) for it in near for key in it.layers if it.layers[key] is not it.lasting]
        with fading([Spot(target, key, period) for target, key in covers]):
            for target, key in covers:
                for stack in target.stacks.keys() & mine.keys():
                    stack.hide(target.layers[key], mine[stack], wanted)
        scene.announce()

    def observe_off(self, observer: Callable[[list[str]], None]) -> Callable[[], None]:
        """It hears of the lights that are told off, even if they were. Gives what ends this."""
        self._off_observers.append(guarded := bugs.guarded(observer))
        return lambda: self._off_observers.remove(guarded)

    def tell_off(self, names: list[str]) -> None:
        for observer in list(self._off_observers):
            observer(names)

    def stand_in(self, name: str, exact: Paint, told: Paint) -> None:
        """A front end that has no words for `exact` has reported `told`, and may get that back."""
        known = self.stand_ins.setdefault(name, {})
        before = known.pop(told, told)
        if exact != told:
            known[told] = exact
        if len(known) > MAX_STAND_INS:
            del known[next(iter(known))]
        if before != exact:
            self.on_stand_in()

    def meant_by(self, name: str, told: P) -> P:
        return cast(P, self.stand_ins.get(name, {}).get(told, told))
