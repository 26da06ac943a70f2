"""What commands need to know of a target, from the daemon's status."""

from typing import Any, NamedTuple

from lightd.errors import LightdError
from lightd.text import choices, fold, no_such_target


class Shape(NamedTuple):
    name: str
    pixels: int
    width: int | None
    strip_name: str
    strip: dict[str, Any]  # the status of the strip that it lies on


def find_shape(status: dict[str, Any], wanted: str | None) -> Shape:
    """The named target, or the only strip."""
    targets = status["strips"] | status["segments"]
    if wanted is None and len(status["strips"]) > 1:
        message = f"there are several strips, so name one with --target: {choices(targets)}"
        raise LightdError("usage", message)
    for name, target in targets.items():
        if wanted is None or fold(name) == fold(wanted):
            strip = target.get("strip", name)
            return Shape(
                name, target["pixels"], target.get("width"), strip, status["strips"][strip]
            )
    raise LightdError("unknown_target", no_such_target(wanted or "", targets))
