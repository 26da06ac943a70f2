"""These ops change the scene, other than by a frame. All but `light` mean just what they say."""

from collections.abc import Callable
from typing import NamedTuple

from lightd.effects import Effect
from lightd.errors import LightdError
from lightd.lights.change import Change
from lightd.lights.lights import Lights
from lightd.lights.presets import Presets
from lightd.ops.fields import Fields, bad_request, layer_options
from lightd.protocol import DEFAULT_LAYER, EVERY_LIGHT
from lightd.scene.fades import Period
from lightd.scene.layer import Layer
from lightd.scene.scene import Scene
from lightd.scene.target import Target
from lightd.text import quoted


class Call(NamedTuple):
    scene: Scene
    lights: Lights
    presets: Presets
    request: Fields
    sender: object
    period: Period


Done = tuple[dict[Target, Layer | None], Fields]
"""What was changed, with the layer that was written if one was; and the reply."""


def _light(call: Call) -> Done:
    scene, lights, _, request, _, period = call
    targets = _lights_named(scene, request.get("target"))
    names = [target.name for target in targets]
    change = _change_in(request).checked(scene.effects)
    if request.get("on") == "toggle":
        change = change._replace(on=not any(it.on for it in lights.read(names).values()))
    if "take_over" in request:
        lights.take_over(names, request["take_over"], period)
    lights.change(dict.fromkeys(names, change), period.seconds, period.start)
    return dict.fromkeys(targets), {}


def _lights_named(scene: Scene, wanted: str | list[str] | None) -> list[Target]:
    if wanted is None:
        return scene.select(None)
    names = [wanted] if isinstance(wanted, str) else wanted
    if names == [EVERY_LIGHT] and EVERY_LIGHT not in scene.targets:
        return list(scene.targets.values())
    return list(dict.fromkeys(map(scene.find, names)))


def _change_in(request: Fields) -> Change:
    return Change(**{key: request[key] for key in Change._fields if key in request})


def _fill(call: Call) -> Done:
    scene, _, _, request, sender, period = call
    targets, options = scene.select(request.get("target")), layer_options(request, sender)
    parts = {target: _part(request, target) for target in targets}
    scene.expire(period.start)
    scene.check_room(targets, options.name)
    return {
        target: scene.paint(target, request["color"], options, period)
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


def _effect(call: Call) -> Done:
    """Without a target, it runs on the panel of each strip that is one."""
    scene, _, _, request, sender, period = call
    if "color" in request and "colors" in request:
        raise bad_request('give "color" or "colors", and not both')
    targets, options = scene.select(request.get("target")), layer_options(request, sender)
    if "target" not in request:
        targets = [scene.panel_of(strip) for strip in targets]
    effect = _change_in(request).applied_to(Effect(scene.effects.find(request["name"])))
    scene.expire(period.start)
    scene.check_room(targets, options.name)
    return {target: scene.paint(target, effect, options, period) for target in targets}, {}


def _set(call: Call) -> Done:
    change = _change_in(call.request).checked(call.scene.effects)
    targets, on = call.scene.select(call.request.get("target")), call.request.get("on")
    if on == "toggle":
        on = not any(target.on for target in targets)
    for target in targets:
        level = change.level_after(target.dimmer.brightness.soon(call.period.start))
        if on:
            target.dimmer.keep_to(None, call.period)
        target.set(on, level, call.period)
    call.scene.announce()
    if on is False:
        call.lights.tell_off([target.name for target in targets])
    return dict.fromkeys(targets), {}


def _release(call: Call) -> Done:
    """Without a target the layer goes from every one."""
    scene, name = call.scene, call.request.get("target")
    targets = list(scene.targets.values()) if name is None else [scene.find(name)]
    scene.release(targets, call.request.get("layer", DEFAULT_LAYER), call.period)
    return dict.fromkeys(scene.select(name)), {}


def _preset(call: Call) -> Done:
    presets, request, reply = call.presets, call.request, Fields()
    match action := request.get("action", "apply"):
        case "apply":
            reply["skipped"] = presets.apply(request["name"], call.period)
        case "next" | "previous":
            reply["name"] = presets.beside(1 if action == "next" else -1, request.get("names", ()))
            reply["skipped"] = presets.apply(reply["name"], call.period)
        case "save":
            presets.save(request["name"])
        case "delete":
            presets.delete(request["name"])
        case "undo":
            reply["name"] = presets.undo()
        case "cycle":
            names, fade_s = request.get("names", ()), request.get("fade_s")
            presets.start_cycle(names, request["every_s"], fade_s, call.period.start)
        case "stop":
            presets.stop_cycle()
    return dict.fromkeys(call.scene.select(None)), reply


CHANGES: dict[str, Callable[[Call], Done]] = {
    "light": _light,
    "fill": _fill,
    "effect": _effect,
    "set": _set,
    "release": _release,
    "preset": _preset,
}
