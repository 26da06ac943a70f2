"""`lightd identify`: finds a strip's die count, order and length from what its owner sees.

The config may be wrong, so patterns are laid out as bytes on the wire, and only then turned into
the native frame that the daemon's config will put there.
"""

import json
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable

from lightd.chips import CHIPS, Chip
from lightd.cli.borrow import Show, borrow
from lightd.cli.targets import Shape, find_shape
from lightd.client import Client
from lightd.errors import LightdError

Ask = Callable[[str], str]

_SAMPLE_PIXELS = 12  # lit to show a color: few enough for any supply
_WHITES = {"warm": "lc8822-ww", "neutral": "lc8822-nw", "cool": "lc8822-w"}
_NO_ANSWER = (
    "the strip does not follow. Check its supply, the shared ground and that data goes in at DIN; "
    'a strip with a clock wire needs chip = "lc8822", and one without needs "sk6812-rgbw"'
)


def identify(arguments: Namespace) -> None:
    with Client(arguments.socket) as lights:
        status = lights.status()
        shape = find_shape(status, find_shape(status, arguments.target).strip_name)
        with borrow(lights, shape, "lightd-identify") as show:
            section = Interview(shape, show, _ask).run()
    print(f"\nPut this in the config, then run `lightd reload`:\n\n{section}")


def _ask(question: str) -> str:
    print(question, end=" ", flush=True)
    if not (answer := sys.stdin.readline()):
        raise LightdError("failed", "no answer came; run identify in a terminal")
    return answer.strip().lower()


class Interview:
    def __init__(self, shape: Shape, show: Show, ask: Ask) -> None:
        self._shape, self._show, self._ask = shape, show, ask
        self._chip = CHIPS[shape.strip["chip"]]
        self._skip, self._slots = shape.strip["skip"], len(self._chip.order)
        self._wire_bytes = (self._skip + shape.pixels) * self._slots

    def run(self) -> str:
        if self._chip.clocked:
            print("Leave out of your answers an LED at the far end that is white all the time.")
        width = 3 if self._chip.clocked else self._find_die_count()
        chip, order = self._find_chip(width)
        pixels, strip, name = self._find_length(width), self._shape.strip, self._shape.name
        settings = {"chip": chip.name, "pixels": pixels, "order": order, "device": strip["device"]}
        settings |= {key: strip[key] for key in ("skip", "reverse") if strip[key]}
        key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else json.dumps(name)
        lines = (f"{key} = {json.dumps(value)}" for key, value in settings.items())
        return "\n".join([f"[strips.{key}]", *lines])

    def _find_die_count(self) -> int:
        """Bytes 0 and 3 of a pixel lie in one LED of four dies, and in two LEDs of three."""
        start = -(-self._skip * self._slots // 12) * 12
        if start + 4 > self._wire_bytes:
            raise LightdError("failed", "too few pixels to tell; set pixels = 60 and reload")
        self._light([start, start + 3])
        if not (lit := self._number("How many LEDs are lit?", 2)):
            raise LightdError("failed", _NO_ANSWER)
        return 4 if lit == 1 else 3

    def _find_chip(self, width: int) -> tuple[Chip, str]:
        if len(self._chip.dies) == 1:
            print('If the strip can show colors, set chip = "lc8822" and run identify again.')
            return self._find_white()
        # The configured chip comes first, since look-alikes cannot be told apart by eye.
        family = self._chip.name.partition("-")[0]
        chips = sorted(
            (
                it
                for it in CHIPS.values()
                if (it.clocked, len(it.order)) == (self._chip.clocked, width)
            ),
            key=lambda it: (it != self._chip, not it.name.startswith(family)),
        )
        seen: list[str] = []
        for slot in range(width):
            self._light((self._skip + at) * width + slot for at in range(_SAMPLE_PIXELS))
            names = dict.fromkeys(die.name for it in chips for die in it.dies)
            left = [name for name in names if name not in seen]
            seen.append(self._choice("What color are the lit LEDs?", left))
            chips = [it for it in chips if seen[-1] in (die.name for die in it.dies)]
            if len(chips[0].dies) == 1:
                return self._find_white()
        return chips[0], "".join(name[0] for name in seen).upper()

    def _find_white(self) -> tuple[Chip, str]:
        self._light(range(3 * self._skip, 3 * (self._skip + _SAMPLE_PIXELS)))
        chip = CHIPS[_WHITES[self._choice("Which white are the lit LEDs?", list(_WHITES))]]
        return chip, chip.order

    def _find_length(self, width: int) -> int:
        """Counts thousands, hundreds, tens and ones, so that nobody counts far."""
        reach, length = self._wire_bytes // width - self._skip, 0
        for step in (10_000, 1000, 100, 10, 1):
            if marks := range(length + step, reach + 1, step)[:9]:
                firsts = ((self._skip + mark - 1) * width for mark in marks)
                self._light(first + slot for first in firsts for slot in range(width))
                question = "How many LEDs are lit now, along the whole strip?"
                length += step * self._number(question, len(marks))
        if not length:
            raise LightdError("failed", _NO_ANSWER)
        if length == reach:
            self._light((self._skip + reach - 1) * width + slot for slot in range(width))
            question = "One LED is lit. How many more come after it, to the end of the strip?"
            length += self._number(question, 20_000 - reach)
        return int(length)

    def _light(self, wire_bytes: Iterable[int]) -> None:
        shape, dies = self._shape, len(self._chip.dies)
        levels = bytearray(shape.pixels * dies)
        for byte in wire_bytes:
            place, slot = divmod(byte, self._slots)
            if 0 <= (pixel := place - self._skip) < shape.pixels:
                pixel = shape.pixels - 1 - pixel if shape.strip["reverse"] else pixel
                levels[pixel * dies + self._chip.initials.index(shape.strip["order"][slot])] = 255
        self._show(bytes(levels))

    def _number(self, question: str, most: int) -> int:
        while True:
            answer = self._ask(f"{question} [0 to {most}]")
            if re.fullmatch("[0-9]{1,6}", answer) and int(answer) <= most:
                return int(answer)
            print(f"Answer with a number from 0 to {most}. If more are lit, see `lightd doctor`.")

    def _choice(self, question: str, options: list[str]) -> str:
        while True:
            answer = self._ask(f"{question} [{', '.join(options)}, none]")
            if answer == "none":
                raise LightdError("failed", _NO_ANSWER)
            matches = [it for it in options if answer and it.startswith(answer.split()[0])]
            if len(matches) == 1:
                return matches[0]
            print("Answer with one of the words in brackets.")
