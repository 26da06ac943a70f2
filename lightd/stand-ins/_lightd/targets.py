"""This decides which target a script's strip gets, and how its bytes get there unchanged."""

from __future__ import annotations

import shlex
from collections import namedtuple

from _lightd import warn
from _lightd.levels import FULL_CURRENT, rearrange
from _lightd.trespass import wire_of

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

    Status = dict[str, Any]

MOSI = "10"  # the data pin of SPI bus 0
ONE_WIRE, CLOCKED = "one-wire", "clocked"
_OTHER_KINDS = {"ws2801": "latched"}  # it has a clock, but not the frames of an APA102
_FULL_CURRENTS = bytes(range(FULL_CURRENT, 256, FULL_CURRENT + 1))  # whatever the top three bits

# The pin or bus that a script names, its target so far, and whether the script still has an object
# for it.
Wish = namedtuple("Wish", "pin had in_use")


class Target:
    def __init__(self, status: Status, name: str) -> None:
        self.name = name
        self.pixels: int = _entries(status)[name]["pixels"]
        self.seems_hidden = bool(why_hidden(status, name))
        parts = _parts(status, name)
        strips = [status["strips"][strip] for strip, _ in parts]
        self.frame_s: float = 1 / min(strip["max_fps"] for strip in strips)
        wirings = {(_kind(it), _initials(it), order) for it, (_, order) in zip(strips, parts)}
        # A group of unlike strips is of no kind, so it goes by the names of the colors.
        self._kind, self._dies, self._order = wirings.pop() if len(wirings) == 1 else ("", "", "")

    def convert(self, wire: bytes | bytearray, order: str | None) -> tuple[str, bytearray]:
        """The format and payload for a library's wire bytes, whose parts `order` names.

        On the kind of strip that the script was written for, the same light reaches the wire: the
        config's order is undone here, or a script that already fits its strip is corrected twice.
        """
        order = order or self._guess_order(len(wire))
        wire = wire[: self._count_used(len(wire) // len(order)) * len(order)]
        colors = order.lstrip("P")
        kind = ONE_WIRE if colors == order else CLOCKED
        fits = kind == self._kind and len(colors) == len(self._order) == len(self._dies)
        if fits:
            order = order[: -len(colors)] + self._order
        if kind == CLOCKED and wire[::4].strip(_FULL_CURRENTS):
            return "rgbc", rearrange(wire, order, "RGBP")
        if fits:
            return "native", rearrange(wire, order, self._dies)
        return "rgbw", rearrange(wire, order, "RGBW")

    def _count_used(self, pixels: int) -> int:
        used = min(pixels, self.pixels)
        if pixels != self.pixels:
            warn(
                (self.name, "count"),
                f'the script has {pixels} pixels and "{self.name}" has {self.pixels}, so the '
                f"first {used} are used. Make the two counts agree",
            )
        return used

    def _guess_order(self, size: int) -> str:
        """For bare wire bytes: the strip's own width if they fit it, as on the real library."""
        own = [len(self._order)] if self._kind == ONE_WIRE else []
        filling = [4] if size == 4 * self.pixels else []
        widths = [*own, *filling, 3, 4]
        return "GRBWC"[: next((width for width in widths if size % width == 0), widths[0])]


def share_out(status: Status, first: str | None, wishes: list[Wish]) -> list[str | None]:
    """A target for each wish, or None. `first` is the one named on the command line."""
    strips = list(status["strips"])
    in_turn = strips
    if first is not None:
        if first not in _entries(status):
            return [None] * len(wishes)
        beneath = [strip for strip, _ in _parts(status, first)]
        in_turn = [first, *strips[max(map(strips.index, beneath)) + 1 :]]
        strips = [first, *(strip for strip in strips if strip not in beneath)]
    given: list[str | None] = [None] * len(wishes)

    def give(number: int, names: list[str]) -> None:
        if given[number] is None:
            given[number] = next((name for name in names if name not in given), None)

    in_use = [number for number, wish in enumerate(wishes) if wish.in_use]
    if first is not None and in_use:
        keeping = [number for number in in_use if wishes[number].had == first]
        naming = [number for number in in_use if _is_on(status, first, wishes[number].pin)]
        new = [number for number in in_use if wishes[number].had is None]
        give((keeping or naming or new or in_use)[0], [first])
    for number in in_use:
        give(number, [name for name in strips if _is_on(status, name, wishes[number].pin)])
    for number, wish in enumerate(wishes):
        give(number, [wish.had] if wish.had in strips else [])
    for number in in_use:
        give(number, in_turn)
    # A strip that the script has dropped without a word goes last: it may make one anew each time.
    dropped = [number for number, name in enumerate(given) if name and number not in in_use]
    for number, other in zip([it for it in in_use if given[it] is None], dropped):
        given[number], given[other] = given[other], None
    return given


def _is_on(status: Status, name: str, pin: str) -> bool:
    """Whether this target's data comes from that pin or bus."""
    strip = status["strips"][_parts(status, name)[0][0]]
    bus = "spidev0" if pin == MOSI else pin
    return pin == str(strip.get("pin")) or bus == wire_of(strip["device"])


def why_hidden(status: Status, name: str) -> dict[str, str]:
    """The notes that `lightd fill` would give on this target, by their topic."""
    light, notes = status.get("lights", {}).get(name), {}
    if light and light["dark_cause"] == "off":
        notes["off"] = light["dark_because"]
    cover = light and light["cover"]
    if cover and cover["whole"] and cover["layer"] != "default":
        layer = cover["layer"]
        option = "--layer=" if layer.startswith("-") else "--layer "
        fix = f"remove it with `lightd release {option}{shlex.quote(layer)}`"
        if cover["live"]:
            fix = "stop the program that sends it, or hide it with `lightd on --take-over`"
        notes["covered"] = f'{name} is covered by the layer "{layer}"; {fix}'
    return notes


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
    on_pio = not wire_of(strip["device"]).startswith("spidev")
    return _OTHER_KINDS.get(strip["chip"], ONE_WIRE if on_pio or strip["encoding"] else CLOCKED)


def _initials(strip: Status) -> str:
    return "".join(die[0] for die in strip["dies"]).upper()
