"""This module asks setup's questions about one strip, and puts each answer into the draft.

The config's own reader judges an answer. A wrong one is asked for again, or, if it came from a
flag, ends the command.
"""

import re
from collections.abc import Callable

from lightd.chips import CHIPS, Chip, find_chip
from lightd.cli.identify.questions import ask, wrapped
from lightd.cli.identify.sections import look_alike_keys
from lightd.cli.setup.draft import Draft
from lightd.config import values
from lightd.config.models import StripConfig
from lightd.devices.board import Board
from lightd.devices.header import HEADER_PINS, Node
from lightd.errors import ConfigError, LightdError
from lightd.plan import data_pin, fit_strips, other_problems, place_strips
from lightd.text import fold, printable, quoted

GUESSED_CHIP, GUESSED_PIXELS = "sk6812-rgbw", 60  # enough for `identify` to work from
GUESSED_MA = 500  # beyond what the strip draws when dark: any USB supply gives it
KEYS = ("chip", "pixels", "pin", "device", "max_ma")
# These may not suit another chip.
CHIP_KEYS = ("order", "balance", "die_ma", "encoding", "one_bit", "clock_hz")
_UNKNOWN = r"\?+|(i )?(don.?t|do not) know\.?|idk|dunno|unknown|not sure|no idea"
_LEAST_BARE_MA = 50  # a smaller number without a unit is more likely amperes


class Answers:
    def __init__(self, draft: Draft, name: str, board: Board, may_ask: bool) -> None:
        self.name, self.place = name, ("strips", name)
        self.draft = draft.with_section(self.place)
        self.named_chip = False  # whether its owner said which it is, this time
        self._board, self._may_ask = board, may_ask

    def strip(self) -> StripConfig:
        """With its pin worked out. Raises ConfigError while an answer is missing."""
        return place_strips(self.draft.config(), self._board).strips[self.name]

    def ask_chip(self, flag: str | None) -> None:
        question = (
            "Which chip does the strip have? It is on the reel or the listing, such as ws2812b, "
            "sk6812-rgbw or, with a clock wire, apa102. Say ? if you don't know."
        )
        self._settle("chip", flag, question, self._old("chip", "?"), self._take_chip)

    def ask_pixels(self, flag: str | None) -> None:
        question = "How many pixels does it have? Say ? if you don't know."
        self._settle("pixels", flag, question, self._old("pixels", "?"), self._take_pixels)

    def ask_pin(self, flag: str | None) -> None:
        if self._board.is_foreign and flag is None:
            print("lightd does not know this board's pins. `device` in the config names its bus.")
            return
        question = "Which GPIO is its data wire on? The usual one is GPIO10, on header pin 19"
        question += "." if self._board.is_bcm_spi else "; a Pi 5 takes any."
        self._settle("pin", flag, question, self._old("pin", self._device_pin()), self._take_pin)

    def ask_supply(self, flag: str | None) -> None:
        question = (
            "How much current can its supply give, such as 2A? lightd dims the strip to stay "
            "below that. Say ? for a low limit, or none for no limit."
        )
        self._settle("max_ma", flag, question, self._old("max_ma", "none"), self._take_supply)

    def use_chip(self, chip: Chip) -> None:
        """Keys that only suited the chip before it become comments."""
        old, hedges = find_chip(self._old("chip", "")), {}
        if old != chip:
            self.draft = self.draft.with_value(self.place, "chip", chip.name)
            hedges = look_alike_keys(old, {}) if old else {}  # as `identify` writes them
        if any(self.draft.value(self.place, key) != value for key, value in hedges.items()):
            hedges = {}
        for key in dict.fromkeys((*CHIP_KEYS, *hedges)):
            if key in hedges or self._key_problems(key):
                print(f"`{key}` does not suit a {chip.name}, so it becomes a comment.")
                self.draft = self.draft.without(self.place, key)

    def _settle(
        self, key: str, flag: str | None, question: str, old: str, take: Callable[[str], None]
    ) -> None:
        """`take` gets the answer, or "" to keep what the file has. It raises ValueError."""
        before, is_asked = self.draft, self._may_ask and flag is None
        if not (self._may_ask or flag) and key in ("chip", "pixels") and not self._old(key, ""):
            raise LightdError("usage", f"{self.draft.path} has no {key} yet, so give --{key}")
        while True:
            answer = ask(f"\n{question} [{printable(old)}]") if is_asked else flag or ""
            try:
                take(fold(answer).strip("\"'"))
                if problems := self._key_problems(key):
                    raise ValueError(problems[0])
            except ValueError as error:
                self.draft = before
                option = f"--{key.replace('_', '-')}"
                if flag:
                    raise LightdError("usage", f"{option}: {error}") from None
                if not is_asked:
                    cause = f"the {key} in {self.draft.path} does not suit these answers ({error})"
                    raise LightdError("usage", f"{cause}; give {option} too") from None
                print(wrapped(f"That does not work: {error}."))
                question = "Try again, or stop with Ctrl-C."
            else:
                return

    def _take_chip(self, answer: str) -> None:
        self.named_chip = bool(answer) and not re.fullmatch(_UNKNOWN, answer)
        old = self._old("chip", GUESSED_CHIP)
        if self.named_chip or not answer:
            self.use_chip(values.chip(answer or old))
        else:
            self.use_chip(find_chip(old) or CHIPS[GUESSED_CHIP])

    def _take_pixels(self, answer: str) -> None:
        known = self._problems()
        if answer and not re.fullmatch(_UNKNOWN, answer):
            self._put("pixels", re.sub(" ?(leds?|pixels?)$", "", answer))
        elif not self._old("pixels", ""):
            self._put("pixels", str(GUESSED_PIXELS))
        if cut := [it for it in self._problems() if it.startswith("segments.") and it not in known]:
            raise ValueError(cut[0])

    def _take_pin(self, answer: str) -> None:
        if header := re.fullmatch("(?:header|physical|board) ?(?:pin)? ?([0-9]{1,2})", answer):
            if int(header[1]) not in HEADER_PINS:
                raise ValueError(f"header pin {header[1]} is no GPIO")
            answer = str(HEADER_PINS.index(int(header[1])))
        pin = re.sub("^(gpio|bcm|d) ?", "", answer)
        if pin and not (self._old("device", "") and pin == self._device_pin()):
            self.draft = self.draft.without(self.place, "device")
            self._put("pin", pin)
        self._check_wiring()

    def _take_supply(self, answer: str) -> None:
        if answer in ("none", "no", "no limit"):
            self.draft = self.draft.without(self.place, "max_ma")
        elif re.fullmatch(_UNKNOWN, answer):
            self.draft = (
                self.draft.without(self.place, "max_ma") if self._problems() else self.draft
            )
            strip = self.strip()
            self._put("max_ma", str(GUESSED_MA + round(strip.chip.idle_ma * strip.wire_pixels)))
        elif re.fullmatch(r"[0-9]+(\.[0-9]+)?", answer) and float(answer) < _LEAST_BARE_MA:
            raise ValueError(f"give its unit too, such as {answer}A or {answer}mA")
        elif answer:
            self._put("max_ma", re.sub("a$", "A", answer))

    def _check_wiring(self) -> None:
        """Whether this Pi can drive the strip on its pin."""
        try:
            config = self.draft.without(self.place, "max_ma").config()  # which is asked for next
        except ConfigError:
            return
        misfit = fit_strips(config, self._board)[1].get(self.name)
        if misfit and misfit.key == "pin":
            raise ValueError(str(misfit))
        if problems := [it for it in other_problems(config, self._board) if "pin" in it]:
            raise ValueError(problems[0])
        strip = place_strips(config, self._board).strips[self.name]
        if not (strip.on_pio or strip.chip.clocked) and self._board.is_aux_bus(strip.bus):
            raise ValueError(
                f"GPIO{data_pin(strip, self._board)} is on SPI{strip.bus}, which on this Pi turns "
                "a one-wire strip white. Use GPIO10 (header pin 19)"
            )

    def _device_pin(self) -> str:
        """The data pin of the file's `device`."""
        try:
            pins = self._board.pins(Node.at(values.device(self._old("device", "spidev0.0"))).bus)
        except ValueError:
            pins = None
        return str(pins.mosi) if pins else self._old("device", "")

    def _put(self, key: str, answer: str) -> None:
        if not answer.isprintable():
            raise ValueError(f"{quoted(answer)} has control characters in it")
        value = int(answer) if re.fullmatch("[0-9]{1,9}", answer) else answer
        self.draft = self.draft.with_value(self.place, key, value)

    def _old(self, key: str, otherwise: str) -> str:
        value = self.draft.value(self.place, key)
        return otherwise if value is None else str(value)

    def _problems(self) -> list[str]:
        return config_problems(self.draft)

    def _key_problems(self, key: str) -> list[str]:
        start = f"strips.{self.name}.{key}: "
        return [it.removeprefix(start) for it in self._problems() if it.startswith(start)]


def config_problems(draft: Draft) -> list[str]:
    """Each starts with its key."""
    try:
        draft.config()
    except ConfigError as error:
        return [problem.removeprefix(f"{draft.path}: ") for problem in error.problems]
    return []
