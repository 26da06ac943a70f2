"""Every strip's stack, and the operations that inputs call on them by target name."""

import threading
from collections.abc import Callable
from typing import NamedTuple

from lightd.config.models import Config
from lightd.errors import LightdError
from lightd.parsing.colors import Color
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Period
from lightd.scene.layers import LayerOptions
from lightd.scene.stack import Stack
from lightd.scene.targets import Target
from lightd.text import choices, fold, no_such_target


class Place(NamedTuple):
    stack: Stack
    target: Target


class Settings(NamedTuple):
    """What is kept of a target over a restart."""

    on: bool = True
    brightness: float | None = None  # None follows the config
    fill: Color | None = None


class Scene:
    """The methods here take `lock` themselves. Code that goes to a stack directly must hold it."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.stacks: dict[str, Stack] = {}
        self.places: dict[str, Place] = {}
        self.observers: list[Callable[[], None]] = []  # told when settings may have changed

    def configure(self, config: Config, saved: dict[str, Settings]) -> None:
        """Follow a config. Targets that are new start as `startup` and `saved` say."""
        with self.lock:
            known = {target for _, target in self.places.values()}
            stacks, self.stacks = self.stacks, {}
            for name, strip in config.strips.items():
                if stack := stacks.pop(name, None):
                    stack.configure(strip, config.segments_of(name))
                self.stacks[name] = stack or Stack(name, strip, config.segments_of(name))
            for stack in stacks.values():
                stack.remove(lambda _: True)
            self.places = {
                target.name: Place(stack, target)
                for stack in self.stacks.values()
                for target in stack.targets
            }
            new = {name: place for name, place in self.places.items() if place.target not in known}
            _start(new, saved)

    def find(self, name: str | None) -> Place:
        """The named target, or the only strip."""
        if name is None:
            if len(self.stacks) > 1:
                raise LightdError(
                    "unknown_target",
                    f"there are several strips, so name a target: {choices(self.places)}",
                )
            name = next(iter(self.stacks))
        if place := self.places.get(name):
            return place
        for known, place in self.places.items():
            if fold(known) == fold(name):
                return place
        raise LightdError("unknown_target", no_such_target(name, self.places))

    def fill(self, name: str | None, color: Color, options: LayerOptions, period: Period) -> None:
        places = self._select(name)
        with self.lock:
            for stack, target in places:
                stack.check_room(target, options.name, period.start)
            for stack, target in places:
                stack.fill(target, color, options, period)
        self._announce()

    def set(
        self, name: str | None, on: bool | None, brightness: float | None, period: Period
    ) -> None:
        with self.lock:
            for stack, target in self._select(name):
                target.set(on, brightness, period)
                stack.touch()
        self._announce()

    def release(self, name: str | None, layer: str, period: Period) -> None:
        """Without a name the layer goes from every strip and every segment."""
        with self.lock:
            for stack, target in self._select(name):
                stack.release(stack.targets if name is None else [target], layer, period)
        if layer == DEFAULT_LAYER:
            self._announce()

    def disconnect(self, sender: object) -> None:
        with self.lock:
            for stack in self.stacks.values():
                stack.remove(lambda layer: layer.owner is sender and not layer.leaving)

    def settings(self) -> dict[str, Settings]:
        """In the order of their fills, so that restoring them one by one gives the same picture."""
        targets = [target for _, target in self.places.values()]
        return {
            target.name: Settings(
                target.on,
                target.brightness if target.brightness_chosen else None,
                target.fill.color if target.fill else None,
            )
            for target in sorted(targets, key=lambda it: it.fill.turn if it.fill else -1)
        }

    def _select(self, name: str | None) -> list[Place]:
        if name is None:
            return [Place(stack, stack.strip) for stack in self.stacks.values()]
        return [self.find(name)]

    def _announce(self) -> None:
        for observer in self.observers:
            observer()


def _start(places: dict[str, Place], saved: dict[str, Settings]) -> None:
    for stack, target in places.values():
        if target is stack.strip and not isinstance(stack.config.startup, str):
            stack.fill(target, stack.config.startup, LayerOptions(), Period())
    for name, settings in saved.items():
        if name in places and places[name].stack.config.startup == "restore":
            stack, target = places[name]
            target.set(settings.on, settings.brightness, Period())
            if settings.fill is not None:
                stack.fill(target, settings.fill, LayerOptions(), Period())
