"""The ops that change the scene, other than by a frame."""

from collections.abc import Callable
from typing import NamedTuple

from lightd.errors import LightdError
from lightd.ops.fields import Fields, bad_request, layer_options
from lightd.ops.presets import Presets
from lightd.protocol import DEFAULT_LAYER
from lightd.scene.fades import Period
from lightd.scene.layers import Layer
from lightd.scene.scene import Scene
from lightd.scene.settings import Effect
from lightd.scene.targets import Target
from lightd.text import quoted


class Call(NamedTuple):
    scene: Scene
    presets: Presets
    request: Fields
    sender: object
    period: Period


Done = tuple[dict[Target, Layer | None], Fields]
"""What was changed, with the layer that was written if one was; and the reply."""


def _paint(call: Call) -> Done:
    scene, _, request, sender, period = call
    targets, options = scene.select(request.get("target")), layer_options(request, sender)
    parts = {target: _part(request, target) for target in targets}
    scene.expire(period.start)
    scene.check_room(targets, options.name)
    paint = request.get("color")
    if request["op"] == "effect":
        paint = Effect(request["name"], paint, request.get("speed", 1.0))
    assert paint is not None
    return {
        target: scene.paint(target, paint, options, period)
        if len(part) == target.layout.pixels
        else scene.paint_part(target, request["color"], part, options, period)
        for target, part in parts.items()
    }, {}


def _part(request: Fields, target: Target) -> range:
    first, pixels = request.get("offset", 0), target.layout.pixels
    part = range(first, first + request.get("count", max(1, pixels - first)))
    if part.stop > pixels:
        raise LightdError(
            "bad_frame",
            f"pixel {part.stop - 1} is past the end of {quoted(target.name)}, which has {pixels}; "
            f"use 0 to {pixels - 1}",
        )
    return part


def _set(call: Call) -> Done:
    get = call.request.get
    targets, on, step = call.scene.select(get("target")), get("on"), get("brightness_by")
    if step is not None and "brightness" in call.request:
        raise bad_request('give "brightness" or "brightness_by", and not both')
    if on == "toggle":
        on = not any(target.on for target in targets)
    for target in targets:
        stepped = step and min(1.0, max(0.0, round(target.brightness + step, 9)))
        target.set(on, stepped if step else get("brightness"), call.period)
    call.scene.announce()
    return dict.fromkeys(targets), {}


def _release(call: Call) -> Done:
    """Without a target the layer goes from every one."""
    scene, name = call.scene, call.request.get("target")
    targets = list(scene.targets.values()) if name is None else [scene.find(name)]
    scene.release(targets, call.request.get("layer", DEFAULT_LAYER), call.period)
    return dict.fromkeys(scene.select(name)), {}


def _preset(call: Call) -> Done:
    name, action, reply = call.request["name"], call.request.get("action", "apply"), {}
    if action == "apply":
        reply["skipped"] = call.presets.apply(name, call.period)
    else:
        (call.presets.save if action == "save" else call.presets.delete)(name)
    return dict.fromkeys(call.scene.select(None)), reply


CHANGES: dict[str, Callable[[Call], Done]] = {
    "fill": _paint,
    "effect": _paint,
    "set": _set,
    "release": _release,
    "preset": _preset,
}
