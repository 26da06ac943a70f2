"""These commands are one request for each target, or one for all.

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
from lightd.protocol import DEFAULT_LAYER, EVERY_LIGHT
from lightd.text import printable, quoted

_MOST_NOTES = 6
_NAMED_ACTIONS, _FADING_ACTIONS = (
    ("save", "apply", "delete"),
    ("apply", "next", "previous", "cycle"),
)


def switch(arguments: Namespace) -> None:
    fields: dict[str, Any] = {"on": {"on": True, "off": False}.get(arguments.command, "toggle")}
    if arguments.command == "on":
        if len(arguments.color or ()) > 1 and not arguments.effect:
            raise LightdError("usage", "several colors need an effect, such as --effect gradient")
        fields |= _look(arguments) | {"brightness": arguments.brightness}
        fields |= {"effect": arguments.effect, "take_over": arguments.take_over or None}
    with Client(arguments.socket) as lights:
        lights.light(target=arguments.target, fade_s=arguments.fade, wait=True, **fields)
        if fields["on"]:
            _say_if_covered(lights, None if arguments.target == [EVERY_LIGHT] else arguments.target)


def fill(arguments: Namespace) -> None:
    offset, count = arguments.pixels
    with Client(arguments.socket) as lights:
        for fields in _writes(lights, arguments):
            lights.fill(" ".join(arguments.color), offset=offset, count=count, **fields)
        _say_if_hidden(lights, arguments)


def effect(arguments: Namespace) -> None:
    name = arguments.effect
    if name is None and arguments.color and len(arguments.color[-1]) > 1:
        name = arguments.color[-1].pop()  # as in: effect --color warm white breathe
    look = _look(arguments)
    if name is None and any(it is not None for it in look.values()):
        raise LightdError("usage", "name an effect; `lightd effect` lists them")
    with Client(arguments.socket) as lights:
        if name is None:
            print("\n".join(map(printable, lights.status()["effects"])))
            return
        for fields in _writes(lights, arguments):
            lights.effect(name, **look, **fields)
        _say_if_hidden(lights, arguments)


def preset(arguments: Namespace) -> None:
    action, words = arguments.action, arguments.preset
    if action in _NAMED_ACTIONS and not words:
        raise LightdError("usage", f"{action} needs a name, as in: lightd preset {action} evening")
    if words and action in ("list", "undo", "stop"):
        raise LightdError("usage", f"{action} takes no name")
    if arguments.fade is not None and action not in _FADING_ACTIONS:
        raise LightdError("usage", "--fade goes with apply, next, previous and cycle")
    if (action == "cycle") != (arguments.every is not None):
        raise LightdError("usage", "cycle and --every go together: preset cycle a b --every 5m")
    with Client(arguments.socket) as lights:
        if action == "list":
            for saved in lights.status()["presets"]:
                print(printable(saved))
            return
        name, names = (" ".join(words), None) if action in _NAMED_ACTIONS else (None, words or None)
        timing = {"every_s": arguments.every, "fade_s": arguments.fade}
        skipped = lights.preset(name, action, names=names, wait=action in _FADING_ACTIONS, **timing)
        _say(*(f"skipped {quoted(it)}, which is no longer in the config" for it in skipped))
        if action in _FADING_ACTIONS:
            status = _say_if_covered(lights, None)
            if action in ("next", "previous") and status["preset"]:
                print(printable(status["preset"]))


def brightness(arguments: Namespace) -> None:
    level = arguments.level
    with Client(arguments.socket) as lights:
        for fields in _changes(lights, arguments) if level else ():
            lights.set(
                **{"brightness_by" if level.is_step else "brightness": level.amount}, **fields
            )
        targets = Targets(lights.status())
    levels = {name: targets.all[name]["brightness"] for name in targets.named(arguments.target)}
    if not level:
        print("\n".join(f"{name}: {amount:.0%}" for name, amount in levels.items()))
    names = [name for name, amount in levels.items() if amount]
    _say(*advice.darkness(targets.status, names), *advice.limits(targets, names))


def release(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        for fields in _changes(lights, arguments):
            lights.release(arguments.layer, **fields)


def reload(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        lights.reload()


def _look(arguments: Namespace) -> dict[str, Any]:
    colors = [" ".join(words) for words in arguments.color or ()]
    look = {"speed": arguments.speed, "size": arguments.size, "value": arguments.value}
    return look | ({"colors": colors} if len(colors) > 1 else {"color": next(iter(colors), None)})


def _changes(lights: Client, arguments: Namespace) -> list[dict[str, Any]]:
    """The fields for each target. Several are checked first, so that a wrong one changes none."""
    names = arguments.target or [None]
    if len(names) > 1:
        names = Targets(lights.status()).named(names)
    return [{"target": name, "fade_s": arguments.fade, "wait": True} for name in names]


def _writes(lights: Client, arguments: Namespace) -> list[dict[str, Any]]:
    layer = {"layer": arguments.layer, "priority": arguments.priority, "ttl_s": arguments.ttl}
    # A layer stays undimmed until told otherwise, which for the light itself must not be for good.
    if arguments.undimmed or arguments.layer in (None, DEFAULT_LAYER):
        layer["undimmed"] = arguments.undimmed
    return [fields | layer for fields in _changes(lights, arguments)]


def _say_if_hidden(lights: Client, arguments: Namespace) -> None:
    status = lights.status()
    _say(*advice.notes(status, Targets(status).named(arguments.target), arguments.layer))


def _say_if_covered(lights: Client, wanted: list[str] | None) -> dict[str, Any]:
    """Of the lights that are on. Gives the status."""
    status = lights.status()
    names = [name for name in Targets(status).named(wanted) if status["lights"][name]["on"]]
    _say(*advice.notes(status, names), *advice.programs(status, names))
    return status


def _say(*notes: str) -> None:
    if len(notes) > _MOST_NOTES:
        notes = (*notes[: _MOST_NOTES - 1], f"and {len(notes) - _MOST_NOTES + 1} more of the kind")
    for note in notes:
        print(f"lightd: {printable(note)}", file=sys.stderr)
