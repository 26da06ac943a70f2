"""What commands need to know of a target, from the daemon's status."""

from typing import Any, NamedTuple

from lightd.errors import LightdError
from lightd.text import fold, no_such_target, some_choices

Status = dict[str, Any]


class Span(NamedTuple):
    strip: str
    start: int
    stop: int

    def touches(self, other: "Span") -> bool:
        return self.strip == other.strip and self.start < other.stop and other.start < self.stop


class Shape(NamedTuple):
    name: str
    pixels: int  # in a frame
    width: int | None
    strips: dict[str, Status]  # those that it lies on

    @property
    def dies(self) -> list[str] | None:
        """None for a group of unlike strips, which has no native format."""
        first, *others = (strip["dies"] for strip in self.strips.values())
        return first if all(dies == first for dies in others) else None

    @property
    def size(self) -> str:
        columns = self.width or self.pixels
        return f"{columns}x{self.pixels // columns}"


class Targets:
    """The strips, segments and groups of one status."""

    def __init__(self, status: Status) -> None:
        self.status = status
        self.all: dict[str, Status] = status["strips"] | status["segments"] | status["groups"]
        self._names: dict[str, str] = {fold(name): name for name in self.all}

    def name(self, wanted: str) -> str:
        """As the config spells it."""
        if fold(wanted) not in self._names:
            raise LightdError("unknown_target", no_such_target(wanted, self.all))
        return self._names[fold(wanted)]

    def named(self, wanted: str | list[str] | None) -> list[str]:
        """The named targets, or every strip."""
        if wanted is None:
            return list(self.status["strips"])
        return list(dict.fromkeys(map(self.name, [wanted] if isinstance(wanted, str) else wanted)))

    def shape(self, wanted: str | None) -> Shape:
        """The named target, or the only strip."""
        name, *others = self.named(wanted)
        if others:
            names = some_choices(self.all)
            raise LightdError(
                "usage", f"there are several strips, so name one with --target: {names}"
            )
        target = self.all[name]
        strips = {span.strip: self.all[span.strip] for span in self.spans(name)}
        return Shape(name, target["pixels"], target.get("width"), strips)

    def spans(self, name: str) -> list[Span]:
        """The stretches of strip that it lies on."""
        target = self.all[name]
        if "targets" in target:
            return [span for member in target["targets"] for span in self.spans(self.name(member))]
        start = target.get("start", 0)
        return [
            Span(target.get("strip", name), start, start + target.get("leds", target["pixels"]))
        ]
