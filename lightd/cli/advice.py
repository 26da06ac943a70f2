"""This module says why a change that the daemon took may not be seen, and what to do about it."""

from collections.abc import Iterable, Iterator

from lightd.cli.targets import Status, Targets
from lightd.protocol import DEFAULT_LAYER
from lightd.text import quoted, shell_option

_TOP_PRIORITY = 255


def notes(status: Status, names: Iterable[str], layer: str | None = None) -> list[str]:
    """On what was just written to this layer of these targets."""
    targets, names = Targets(status), list(names)
    return darkness(status, names) + [
        f"{name} is covered by the layer {_cover(cover, status)}"
        for name in names
        for cover in _covers(targets, name, layer or DEFAULT_LAYER)
    ]


def darkness(status: Status, names: Iterable[str]) -> list[str]:
    lights = (status["lights"][name] for name in names)
    return list(dict.fromkeys(it["dark_because"] for it in lights if it["dark_cause"] == "off"))


def programs(status: Status, names: Iterable[str]) -> Iterator[str]:
    """Those that draw on a light's own layer, and so overwrite it with their next frame."""
    for name in names:
        cover = status["lights"][name]["cover"]
        if cover and cover["layer"] == DEFAULT_LAYER and cover["live"]:
            fix = "stop it, or hide it with `lightd on --take-over`"
            yield f"{cover['sender'] or 'a program'} is drawing on {name}; {fix}"


def _covers(targets: Targets, name: str, layer: str) -> Iterable[Status]:
    """The layers that hide all of this one."""
    spans, cover = targets.spans(name), targets.status["lights"][name]["cover"]
    stack = [it for strip in targets.shape(name).strips.values() for it in strip["layers"]]
    own = [it["visible"] for it in stack if (it["name"], it["target"]) == (layer, name)]
    is_hidden = not any(own) if own else layer == DEFAULT_LAYER and cover and cover["whole"]
    return {
        it["name"]: it
        for it in (stack if is_hidden else ())
        if it["visible"]
        and it["name"] != layer
        and any(a.touches(b) for a in targets.spans(it["target"]) for b in spans)
    }.values()


def _cover(layer: Status, status: Status) -> str:
    name, priority = layer["name"], layer["priority"]
    fix = f"remove it with `lightd release {shell_option('--layer', name)}`"
    if name in (*status["inputs"], "wled") or layer["release_on_close"]:
        fix = "stop the program that sends it, or hide it with `lightd on --take-over`"
    if priority < _TOP_PRIORITY:
        fix += f", or go above it with `--layer mine --priority {priority + 1}`"
    left = "" if layer["ttl_s"] is None else f" for {layer['ttl_s']:.1f} s more"
    return f"{quoted(name)}{left}; {fix}"


def limits(targets: Targets, names: list[str]) -> Iterator[str]:
    for target in names:
        for name, strip in targets.shape(target).strips.items():
            if strip["limit"] < 1:
                yield f"{name}: {limit(strip)}"


def limit(strip: Status) -> str:
    percent = min(99, max(1, round(100 * strip["limit"])))
    return (
        f"max_ma = {strip['max_ma']:.0f} dims it to {percent}% of the light asked for, so more "
        "brightness adds none; raise max_ma if the supply and wires allow"
    )
