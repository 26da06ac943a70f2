"""The commands that are one request each.

Each waits until its change is on the wire, so a failing bus fails the command. What the change
cannot be seen through is said on standard error, and is no failure.
"""

import sys
from argparse import Namespace
from typing import Any

from lightd.cli import advice
from lightd.cli.targets import Targets
from lightd.client import Client
from lightd.errors import LightdError
from lightd.protocol import DEFAULT_LAYER
from lightd.text import printable, quoted

_MOST_NOTES = 6


def fill(arguments: Namespace) -> None:
    offset, count = arguments.pixels
    with Client(arguments.socket) as lights:
        lights.fill(" ".join(arguments.color), offset=offset, count=count, **_write(arguments))
        _say_if_hidden(lights, arguments)


def effect(arguments: Namespace) -> None:
    name, words = arguments.effect, arguments.color or []
    if name is None and len(words) > 1:  # as in: effect --color warm white breathe
        name = words.pop()
    if name is None and (words or arguments.speed is not None):
        raise LightdError("usage", "name an effect; `lightd effect` lists them")
    with Client(arguments.socket) as lights:
        if name is None:
            print("\n".join(lights.status()["effects"]))
            return
        color = " ".join(words) if words else None
        lights.effect(name, color=color, speed=arguments.speed, **_write(arguments))
        _say_if_hidden(lights, arguments)


def preset(arguments: Namespace) -> None:
    action, name = arguments.action, " ".join(arguments.preset)
    if (action == "list") == bool(name):
        wrong = "takes no name" if name else f"needs a name, as in: lightd preset {action} evening"
        raise LightdError("usage", f"{action} {wrong}")
    if arguments.fade is not None and action != "apply":
        raise LightdError("usage", "--fade goes with apply")
    with Client(arguments.socket) as lights:
        if action == "list":
            for saved in lights.status()["presets"]:
                print(printable(saved))
            return
        skipped = lights.preset(name, action, fade_s=arguments.fade, wait=action == "apply")
        _say(*(f"skipped {quoted(it)}, which is no longer in the config" for it in skipped))
        if action == "apply":
            _say(*advice.covers(Targets(lights.status()), None, DEFAULT_LAYER))


def switch(arguments: Namespace) -> None:
    on = {"on": True, "off": False}.get(arguments.command, "toggle")
    with Client(arguments.socket) as lights:
        lights.set(on=on, **_change(arguments))  # type: ignore[arg-type]
        if on:
            targets = Targets(lights.status())
            if any(targets.all[name]["on"] for name in targets.named(arguments.target)):
                _say(*advice.darkness(targets, arguments.target))


def brightness(arguments: Namespace) -> None:
    level = arguments.level
    with Client(arguments.socket) as lights:
        if level and level.is_step:
            lights.set(brightness_by=level.amount, **_change(arguments))
        elif level:
            lights.set(brightness=level.amount, **_change(arguments))
        targets = Targets(lights.status())
    levels = {name: targets.all[name]["brightness"] for name in targets.named(arguments.target)}
    if not level:
        print("\n".join(f"{name}: {amount:.0%}" for name, amount in levels.items()))
    if any(levels.values()):
        _say(*advice.darkness(targets, arguments.target), *advice.limits(targets, arguments.target))


def release(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.release(arguments.layer, **_change(arguments))


def reload(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.reload()


def _change(arguments: Namespace) -> dict[str, Any]:
    return {"target": arguments.target, "fade_s": arguments.fade, "wait": True}


def _write(arguments: Namespace) -> dict[str, Any]:
    layer = {"layer": arguments.layer, "priority": arguments.priority, "ttl_s": arguments.ttl}
    return _change(arguments) | layer


def _say_if_hidden(lights: Client, arguments: Namespace) -> None:
    targets, wanted = Targets(lights.status()), arguments.target
    layer = arguments.layer or DEFAULT_LAYER
    _say(*advice.darkness(targets, wanted), *advice.covers(targets, wanted, layer))


def _say(*notes: str) -> None:
    if len(notes) > _MOST_NOTES:
        notes = (*notes[: _MOST_NOTES - 1], f"and {len(notes) - _MOST_NOTES + 1} more of the kind")
    for note in notes:
        print(f"lightd: {printable(note)}", file=sys.stderr)
