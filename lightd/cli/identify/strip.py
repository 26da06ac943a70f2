"""Finds a strip's die count, order and length from what its owner sees.

The config may be wrong, so patterns are laid out as bytes on the wire, and only then turned into
the native frame that the daemon's config will put there.
"""

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from lightd.chips import CHIPS, Chip, Clocked
from lightd.cli.borrow import Show
from lightd.cli.identify.questions import choice, number
from lightd.cli.targets import Targets
from lightd.errors import LightdError

_SAMPLE_PIXELS = 12  # lit to show a color: few enough for any supply
_MOST_PIXELS = 20_000  # that a config allows on a strip
_WHITES = {"warm": "lc8822-ww", "neutral": "lc8822-nw", "cool": "lc8822-w"}
_NO_ANSWER = (
    "the strip does not follow. Check its supply, the shared ground and that data goes in at DIN; "
    'a strip with a clock wire needs chip = "lc8822" or "ws2801", and one without "sk6812-rgbw"'
)


class Found(NamedTuple):
    chip: Chip
    order: str
    pixels: int


class Probe:
    """Lights chosen bytes of the wire, whatever the config makes of them."""

    def __init__(self, targets: Targets, name: str, show: Show) -> None:
        self._strip, self._show = targets.all[name], show
        self.chip, self.skip = CHIPS[self._strip["chip"]], self._strip["skip"]
        self.reverse = self._strip["reverse"]
        self.wire_bytes = (self.skip + self._strip["pixels"]) * len(self.chip.order)
        self._orders = [self._strip["order"]] * self._strip["pixels"]
        for it in targets.status["segments"].values():
            if it["strip"] == name and it["order"] and len(self.chip.dies) > 1:
                self._orders[it["start"] : it["start"] + it["leds"]] = [it["order"]] * it["leds"]

    def light(self, wire_bytes: Iterable[int]) -> None:
        pixels, dies = self._strip["pixels"], len(self.chip.dies)
        levels = bytearray(pixels * dies)
        for byte in wire_bytes:
            place, slot = divmod(byte, len(self.chip.order))
            if 0 <= (pixel := place - self.skip) < pixels:
                pixel = pixels - 1 - pixel if self.reverse else pixel
                levels[pixel * dies + self.chip.initials.index(self._orders[pixel][slot])] = 255
        self._show(bytes(levels))

    def light_leds(self, leds: Iterable[int], slots: int) -> None:
        """Whole LEDs that take `slots` bytes each, counted from the first that is not skipped."""
        self.light((self.skip + led) * slots + slot for led in leds for slot in range(slots))

    def reach(self, slots: int) -> int:
        """How many such LEDs the configured length can light."""
        return int(self.wire_bytes // slots - self.skip)


def find_strip(probe: Probe) -> Found:
    if isinstance(probe.chip.protocol, Clocked):
        print("Leave out of your answers an LED at the far end that is white all the time.")
    slots = 3 if probe.chip.clocked else _find_die_count(probe)
    return Found(*_find_chip(probe, slots), _find_length(probe, slots))


def _find_die_count(probe: Probe) -> int:
    """Two bytes that are n apart can share an LED only if it has more than n dies."""
    for dies in (3, 4):
        wider = range(dies + 1, 6)
        first = next(at for at in count(5 * probe.skip) if all(at % n + dies < n for n in wider))
        if first + dies >= probe.wire_bytes:
            raise LightdError("failed", "too few pixels to tell; set pixels = 60 and reload")
        probe.light([first, first + dies])
        lit = number("How many LEDs are lit?" if dies == 3 else "How many LEDs are lit now?", 2)
        if not lit:
            raise LightdError("failed", _NO_ANSWER)
        if lit == 2:
            return dies
    return 5


def _find_chip(probe: Probe, slots: int) -> tuple[Chip, str]:
    known = probe.chip
    if len(known.dies) == 1:
        print('If the strip can show colors, set chip = "lc8822" and run identify again.')
        return _find_white(probe)
    kind, family = (type(known.protocol), slots), known.name.partition("-")[0]
    # The configured chip comes first, since look-alikes cannot be told apart by eye.
    chips = sorted(
        (it for it in CHIPS.values() if (type(it.protocol), len(it.order)) == kind),
        key=lambda it: (it != known, not it.name.startswith(family)),
    )
    seen: list[str] = []
    for slot in range(slots):
        probe.light((probe.skip + at) * slots + slot for at in range(_SAMPLE_PIXELS))
        names = dict.fromkeys(die.name for it in chips for die in it.dies)
        seen.append(_color("What color are the lit LEDs?", [it for it in names if it not in seen]))
        chips = [it for it in chips if seen[-1] in (die.name for die in it.dies)]
        if len(chips[0].dies) == 1:
            return _find_white(probe)
    return chips[0], "".join(name[0] for name in seen).upper()


def _find_white(probe: Probe) -> tuple[Chip, str]:
    probe.light_leds(range(_SAMPLE_PIXELS), 3)
    chip = CHIPS[_WHITES[_color("Which white are the lit LEDs?", list(_WHITES))]]
    return chip, chip.order


def _find_length(probe: Probe, slots: int) -> int:
    """Counts thousands, hundreds, tens and ones, so that nobody counts far."""
    reach, length = probe.reach(slots), 0
    for step in (10_000, 1000, 100, 10, 1):
        if marks := range(length + step, reach + 1, step)[:9]:
            probe.light_leds((mark - 1 for mark in marks), slots)
            length += step * number("How many LEDs are lit now, along the whole strip?", len(marks))
    if not length:
        raise LightdError("failed", _NO_ANSWER)
    if length == reach:
        probe.light_leds([reach - 1], slots)
        question = "One LED is lit. How many more come after it, to the end of the strip?"
        length += number(question, max(0, _MOST_PIXELS - reach))
    return length


def _color(question: str, names: list[str]) -> str:
    if (name := choice(question, [*names, "none"])) == "none":
        raise LightdError("failed", _NO_ANSWER)
    return name
