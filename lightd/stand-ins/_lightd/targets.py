"""Which target a script's strip gets, and how to send its bytes so that they arrive unchanged."""

from __future__ import annotations

from _lightd.levels import rearrange

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

    Status = dict[str, Any]

ONE_WIRE, CLOCKED = "one-wire", "clocked"
_OTHER_KINDS = {"ws2801": "latched"}  # it has a clock, but not the frames of an APA102


class Target:
    def __init__(self, status: Status, name: str) -> None:
        self.name = name
        self.pixels: int = _entries(status)[name]["pixels"]
        parts = _parts(status, name)
        strips = [status["strips"][strip] for strip, _ in parts]
        self.frame_s: float = 1 / min(strip["max_fps"] for strip in strips)
        wirings = {(_kind(it), _initials(it), order) for it, (_, order) in zip(strips, parts)}
        # A group of unlike strips is of no kind, so it goes by the names of the colors.
        self._kind, self._dies, self._order = wirings.pop() if len(wirings) == 1 else ("", "", "")

    def convert(self, wire: bytes | bytearray, order: str, kind: str) -> tuple[str, bytearray]:
        """The format and payload for a library's wire bytes, whose colors `order` names.

        On the kind of strip that the script was written for, the same bytes reach the wire: the
        config's order is undone here, or a script that already fits its strip is corrected twice.
        """
        if kind == self._kind and len(order) == len(self._order) == len(self._dies):
            return "native", rearrange(wire, self._order, self._dies)
        return "rgbw", rearrange(wire, order, "RGBW")

    def guess_order(self, size: int) -> str:
        """For bare wire bytes: the strip's own width if they fit it, as on the real library."""
        own = [len(self._order)] if self._kind == ONE_WIRE else []
        filling = [4] if size == 4 * self.pixels else []
        widths = [*own, *filling, 3, 4]
        return "GRBWC"[: next((width for width in widths if size % width == 0), widths[0])]


def find_target(status: Status, first: str | None, number: int) -> Target | None:
    """For a script's strip, counted from 0: `first`, then the config's strips that follow it."""
    names = list(status["strips"])
    if first is not None:
        if first not in _entries(status):
            return None
        last = max(names.index(strip) for strip, _ in _parts(status, first))
        names = [first, *names[last + 1 :]]
    return Target(status, names[number]) if number < len(names) else None


def _entries(status: Status) -> Status:
    return {**status["strips"], **status["segments"], **status.get("groups", {})}


def _parts(status: Status, name: str) -> list[tuple[str, str]]:
    """The strips that a target lies on, each with the order that holds there."""
    entry = _entries(status)[name]
    if "targets" in entry:
        return [part for member in entry["targets"] for part in _parts(status, member)]
    strip = entry.get("strip", name)
    return [(strip, entry.get("order") or status["strips"][strip]["order"])]


def _kind(strip: Status) -> str:
    return _OTHER_KINDS.get(strip["chip"], ONE_WIRE if strip["encoding"] else CLOCKED)


def _initials(strip: Status) -> str:
    return "".join(die[0] for die in strip["dies"]).upper()
