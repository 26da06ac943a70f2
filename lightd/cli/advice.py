"""Why a change that the daemon took may not be seen, and what to do about it."""

import shlex
from collections.abc import Iterator

from lightd.cli.targets import Status, Targets
from lightd.text import quoted

_TOP_PRIORITY = 255


def darkness(targets: Targets, wanted: str | None) -> Iterator[str]:
    """What is off or dimmed to 0: the target itself, or another that it lies in."""
    spans = [span for name in targets.named(wanted) for span in targets.spans(name)]
    for name, target in targets.all.items():
        if target["on"] and target["brightness"]:
            continue
        if any(outer.holds(span) for outer in targets.spans(name) for span in spans):
            only_strip = [name] == list(targets.status["strips"])
            option = "" if only_strip else f" {_option('--target', name)}"
            if not target["on"]:
                yield f"{name} is off; switch it on with `lightd on{option}`"
            if not target["brightness"]:
                yield f"{name} is dimmed to 0%; raise it with `lightd brightness 50%{option}`"


def covers(targets: Targets, wanted: str | None, layer: str) -> Iterator[str]:
    """The layers that hide all of what was just written."""
    for name in targets.named(wanted):
        spans = targets.spans(name)
        stack = [it for strip in targets.shape(name).strips.values() for it in strip["layers"]]
        own = [it for it in stack if (it["name"], it["target"]) == (layer, name)]
        if not own or any(it["visible"] for it in own):
            continue
        above = {
            it["name"]: it
            for it in stack
            if it["visible"]
            and it["name"] != layer
            and any(a.touches(b) for a in targets.spans(it["target"]) for b in spans)
        }
        for cover in above.values():
            yield f"{name} is covered by the layer {_cover(cover, targets.status)}"


def _cover(layer: Status, status: Status) -> str:
    name, priority = layer["name"], layer["priority"]
    fix = f"remove it with `lightd release {_option('--layer', name)}`"
    if name in status["inputs"] or layer["release_on_close"]:
        fix = "stop the program that sends it"
    if priority < _TOP_PRIORITY:
        fix += f", or go above it with `--layer mine --priority {priority + 1}`"
    left = "" if layer["ttl_s"] is None else f" for {layer['ttl_s']:.1f} s more"
    return f"{quoted(name)}{left}; {fix}"


def limits(targets: Targets, wanted: str | None) -> Iterator[str]:
    for target in targets.named(wanted):
        for name, strip in targets.shape(target).strips.items():
            if strip["limit"] < 1:
                yield f"{name}: {limit(strip)}"


def limit(strip: Status) -> str:
    percent = min(99, max(1, round(100 * strip["limit"])))
    return (
        f"max_ma = {strip['max_ma']:.0f} dims it to {percent}% of the light asked for, so more "
        "brightness adds none; raise max_ma if the supply and wires allow"
    )


def _option(option: str, name: str) -> str:
    """Ready to paste into a shell."""
    return f"{option}{'=' if name.startswith('-') else ' '}{shlex.quote(name)}"
