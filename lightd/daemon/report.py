"""What `status` and `watch` say of the strips."""

import math
from typing import Any

import numpy as np

from lightd.arrays import Bytes
from lightd.daemon.output import Output
from lightd.parsing.colors import format_color
from lightd.scene.layers import Layer
from lightd.scene.stack import Stack
from lightd.scene.targets import Target
from lightd.wire.decode import decode


def strip_status(output: Output, now: float) -> dict[str, Any]:
    """Call it with the scene's lock held."""
    stack, config, timing = output.stack, output.plan.config, output.plan.timing
    stack.expire(now)
    sent, power = output.sent, output.renderer.power
    current_ma = power.estimate_ma(sent.levels) if sent else power.idle_ma
    return {
        "chip": config.chip.name,
        "pixels": config.pixels,
        "dies": [die.name for die in config.chip.dies],
        "order": config.wire_order,
        "skip": config.skip,
        "reverse": config.reverse,
        "device": config.device,
        "encoding": timing.encoding,
        "clock_hz": round(timing.clock_hz),
        "max_fps": round(output.plan.max_fps, 1),
        "fps": output.fps(now),
        "frames": output.frames,
        "dropped": stack.dropped,
        "current_ma": math.floor(10 * current_ma + 1e-6) / 10 if output.powered else 0,
        "max_ma": config.max_ma,
        "powered": output.powered,
        **_settings(stack.strip, stack.layers, now),
        "error": output.error.message if output.error else None,
    }


def segment_status(stack: Stack, segment: Target, now: float) -> dict[str, Any]:
    shape = segment.shape.model_dump() | {"strip": stack.strip.name}
    return shape | _settings(segment, [it for it in stack.layers if it.target is segment], now)


def _settings(target: Target, layers: list[Layer], now: float) -> dict[str, Any]:
    return {
        "on": target.on,
        "brightness": target.brightness,
        "layers": [
            {
                "name": layer.name,
                "target": layer.target.name,
                "priority": layer.priority,
                "visible": layer.visible,
                "color": None if layer.color is None else format_color(layer.color),
                "ttl_s": None if layer.expires == math.inf else round(layer.expires - now, 3),
                "release_on_close": layer.owner is not None,
            }
            for layer in reversed(layers)
            if not layer.leaving
        ],
    }


class Viewer:
    """Decodes the bytes that last went out, once for all who watch."""

    def __init__(self) -> None:
        self._decoded: dict[str, tuple[object, bytes, Bytes]] = {}

    def picture(self, output: Output, target: Target) -> bytes:
        if (sent := output.sent) is None:
            return bytes(3 * target.pixels)
        name, config, timing = output.plan
        plan, wire, rgb = self._decoded.get(name, (None, b"", None))
        if rgb is None or plan is not output.plan or wire != sent.wire:
            rgb = output.stack.palette.appearance(decode(sent.wire, config, timing.clock_hz))
            self._decoded[name] = output.plan, sent.wire, rgb
        along = rgb[target.span]
        return (along if target.order is None else along[np.argsort(target.order)]).tobytes()
