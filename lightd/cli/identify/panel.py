"""Finds how a matrix is wired, from where a few of its LEDs are seen."""

from typing import NamedTuple

from lightd.cli.identify.questions import choice, number, yes
from lightd.cli.identify.strip import Found, Probe

_CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"]


class Place(NamedTuple):
    """The segment that the matrix is, or will be."""

    name: str
    strip: str
    start: int
    pixels: int


class _OutOfReach(Exception):
    """An LED lies beyond the length that the daemon's config gives the strip."""


def find_panel(probe: Probe, found: Found, place: Place) -> dict[str, object] | str:
    """The layout's keys, or what to do if they cannot be found."""
    try:
        return _Interview(probe, found, place).run()
    except _OutOfReach:
        return "For the matrix, reload with the strip's new length, and run identify --panel."


class _Interview:
    def __init__(self, probe: Probe, found: Found, place: Place) -> None:
        self._probe, self._found, self._place = probe, found, place

    def run(self) -> dict[str, object] | str:
        print("Look at the matrix from the front, the way up that you will use it.")
        pixels = self._place.pixels
        across = number("How many panels are side by side? A single one is 1.", pixels, 1, pixels)
        pixels //= across
        down = number("How many panels are one above the other?", pixels, 1, pixels)
        pixels //= down
        if across * down > 1:
            for tile in sorted({0, 1, across} - {across * down}):
                self._light(tile * pixels)
                row, column = tile // across + 1, tile % across + 1
                if not yes(f"Is the lit LED in panel {column} from the left, {row} from the top?"):
                    return (
                        "Chain the panels row by row from the top left, or describe them in a map."
                    )
        columns = number("How many LEDs wide is one panel?", pixels, 1, pixels)
        self._light(0)
        corner = choice("One LED is lit. In which corner of its panel?", _CORNERS)
        keys: dict[str, object] = {"width": columns * across, "corner": corner}
        if 1 < columns < pixels:
            self._light(0, 1)
            in_a_row = yes("Two LEDs are lit. Are they in the same row, left and right?")
            self._light(0, columns if in_a_row else pixels // columns)
            turns = not yes("Are the two that are lit now next to each other, and not diagonally?")
            keys |= {"wiring": "rows" if in_a_row else "columns", "serpentine": turns}
        return keys | ({"tiles": [across, down]} if across * down > 1 else {})

    def _light(self, *pixels: int) -> None:
        leds, slots = [self._place.start + pixel for pixel in pixels], len(self._found.order)
        if self._probe.reverse:
            leds = [self._found.pixels - 1 - led for led in leds]
        if max(leds) >= self._probe.reach(slots):
            raise _OutOfReach
        self._probe.light_leds(leds, slots)
