"""This module words what `status` and `watch` say of the targets."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from lightd.arrays import Bytes
from lightd.effects import Effect, Registry
from lightd.lights.presets import Presets
from lightd.lights.state import Reading
from lightd.outputs.strip import Strip
from lightd.parsing.colors import format_color
from lightd.plan import data_pin
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.layer import Layer
from lightd.scene.scene import Scene
from lightd.scene.stack import Stack
from lightd.scene.target import PASSING, Target
from lightd.wire.decode import decode


def strip_status(strip: Strip, scene: Scene, now: float) -> dict[str, Any]:
    strip.collect()
    stack, config, timing = strip.stack, strip.plan.config, strip.plan.timing
    sent, power = strip.sent, strip.painter.renderer.power
    within = [target for target in scene.targets.values() if stack in target.stacks]
    current_ma = power.estimate_ma(sent.levels) if sent else power.idle_ma
    return {
        "chip": config.chip.name,
        "pixels": config.pixels,
        "dies": [die.name for die in config.chip.dies],
        "order": config.wire_order,
        "skip": config.skip,
        "reverse": config.reverse,
        "device": config.device,
        "pin": data_pin(config, strip.writer.output.board),
        "encoding": timing.encoding,
        "clock_hz": round(timing.clock_hz),
        "max_fps": round(strip.plan.max_fps, 1),
        "fps": strip.fps(now),
        "frames": strip.frames,
        "dropped": stack.ledger.dropped,
        "rejects": stack.rejects,
        "last_reject": stack.last_reject,
        "current_ma": math.floor(10 * current_ma + 1e-6) / 10 if strip.powered else 0,
        "max_ma": config.max_ma,
        "limit": round(strip.picture.limit, 4) if strip.picture else 1,
        "powered": strip.powered,
        **target_status(scene.targets[stack.name], now, within),
        "error": strip.error.message if strip.error else None,
    }


def target_status(target: Target, now: float, within: Iterable[Target] = ()) -> dict[str, Any]:
    """Its settings, and its layers or those of all `within` it, the top one first."""
    stacks = list(target.stacks)
    layers = [(layer, it) for it in within or [target] for layer in _layers(it)]
    layers.sort(key=lambda it: _rank(it[0], stacks[0]), reverse=True)
    return {
        "on": target.on,
        "brightness": target.brightness,
        "layers": [_layer_status(layer, owner, stacks, now) for layer, owner in layers],
    }


def _layers(target: Target) -> list[Layer]:
    """To users, a passing write to `default` is that layer for as long as it lasts."""
    hidden = DEFAULT_LAYER if PASSING in target.layers else None
    return [layer for key, layer in target.layers.items() if key != hidden]


def _rank(layer: Layer, stack: Stack) -> tuple[object, int]:
    return stack.sheets[layer].band, layer.last_serial


def _layer_status(layer: Layer, target: Target, stacks: list[Stack], now: float) -> dict[str, Any]:
    paint = layer.source.paint
    effect = paint if isinstance(paint, Effect) else None
    color = next(iter(paint.colors), None) if isinstance(paint, Effect) else paint
    return {
        "name": layer.name,
        "target": target.name,
        "priority": layer.priority,
        "visible": any(layer in stack.composition(now).visible for stack in stacks),
        "color": None if color is None else format_color(color),
        "effect": effect and effect.name,
        **_effect_settings(effect),
        "undimmed": layer.undimmed,
        "level": layer.level,
        "ttl_s": None if layer.expires == math.inf else round(layer.expires - now, 3),
        "release_on_close": layer.owner is not None,
    }


def light_status(light: Reading) -> dict[str, Any]:
    return {
        "on": light.on,
        "brightness": light.brightness,
        "color": None if light.color is None else format_color(light.color),
        "effect": light.effect and light.effect.name,
        **_effect_settings(light.effect),
        "mixed": light.mixed,
        "lit": light.lit,
        "dark_cause": light.darkness and light.darkness.cause,
        "dark_because": light.dark_because,
        "covered_by": light.covered_by,
        "cover": light.cover and light.cover._asdict(),
        "taken_from": list(light.taken_from),
        "fade_s": math.ceil(light.fade_s * 1000) / 1000,
    }


def effects_status(effects: Registry) -> dict[str, Any]:
    defaults = {effect.name: _effect_settings(effect) for effect in effects.defaults()}
    return {"effects": list(defaults), "effect_settings": defaults}


def presets_status(presets: Presets) -> dict[str, Any]:
    cycle = presets.cycle
    return {
        "presets": presets.names(),
        "preset": presets.showing(),
        "cycle": cycle and {"names": list(cycle.names), "every_s": cycle.every_s},
    }


@lru_cache(maxsize=128)
def _effect_settings(effect: Effect | None) -> dict[str, Any]:
    """Not to be changed."""
    _, colors, speed, size, value = effect or Effect("")
    texts = [format_color(color) for color in colors]
    return {"colors": texts or None, "speed": speed, "size": size, "value": value}


class Viewer:
    """Decodes the bytes that last went out, once for all who watch."""

    def __init__(self) -> None:
        self._decoded: dict[str, tuple[object, bytes, Bytes]] = {}

    def picture(self, target: Target, strips: dict[str, Strip]) -> bytes:
        rgb = np.zeros((target.layout.pixels, 3), np.uint8)
        for name, leds, pixels in target.layout.parts:
            strips[name].collect()
            if sent := strips[name].sent:
                rgb[pixels] = self._appearance(strips[name], sent.wire).take(leds, axis=0)
        return rgb.tobytes()

    def _appearance(self, strip: Strip, wire: bytes) -> Bytes:
        name, config, timing, orders = strip.plan
        plan, known, rgb = self._decoded.get(name, (None, b"", None))
        if rgb is None or plan is not strip.plan or known != wire:
            rgb = strip.stack.converter.appearance(decode(wire, config, timing.clock_hz, orders))
            self._decoded[name] = strip.plan, wire, rgb
        return rgb
