"""Reads the words of a command line into values. The units are those of the config."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from lightd.parsing.units import FRACTION, Unit, is_step
from lightd.text import quoted


class Level(NamedTuple):
    amount: float
    is_step: bool


class Stretch(NamedTuple):
    offset: int | None = None
    length: int | None = None


def ranged(unit: Unit, least: float, most: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            if least <= (value := unit.parse(text)) <= most:
                return value
        except ValueError as error:
            if unit.examples not in str(error):  # it knows better what is wrong
                raise argparse.ArgumentTypeError(str(error)) from None
        bounds = f"{least:.10g} to {most:.10g} {unit.symbol}".strip()
        message = f"{quoted(text)} is not from {bounds}; write it as {unit.examples}"
        raise argparse.ArgumentTypeError(message)

    return read


def level(text: str) -> Level:
    try:
        amount = FRACTION.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f'{error}, or a step as "+10%"') from None
    if abs(amount) > 1:
        message = f"{quoted(text)} is not from 0 to 1, or from 0% to 100%"
        if abs(amount) <= 100 and text.strip()[-1].isdigit():
            message += f" (did you mean {amount:{'+' * is_step(text)}g}%?)"
        raise argparse.ArgumentTypeError(message)
    return Level(amount, is_step(text))


def fraction(text: str) -> float:
    amount, is_step = level(text)
    if is_step:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is a step; write a level, as 0.4 or 40%")
    return amount


def stretch(text: str) -> Stretch:
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-\u2013]\s*([0-9]{1,9})\s*)?", text)
    if not match:
        message = "is not one pixel or one range; write 3 or 10-19, counting from 0"
        raise argparse.ArgumentTypeError(f"{quoted(text)} {message}")
    first, last = int(match[1]), int(match[2] or match[1])
    if last < first:
        raise argparse.ArgumentTypeError(f"{quoted(text)} runs backwards; write {last}-{first}")
    return Stretch(first, last - first + 1)


def port(text: str) -> int:
    if not text.isdecimal() or len(text) > 5 or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not a port from 0 to 65535")
    return int(text)


class Once(argparse.Action):
    """An option that would otherwise drop its first value in silence."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        into: argparse.Namespace,
        value: Any,
        option: str | None = None,
    ) -> None:
        if self.nargs == 0:
            value = not str(option).startswith("--no-")
        given = vars(into).setdefault("_given", {})
        if given.setdefault(self.dest, value) != value:
            parser.error(f"{'/'.join(self.option_strings)} is given twice; give it once")
        setattr(into, self.dest, value)


class Program(argparse.Action):
    """A command line of its own: whatever follows its first word is not read as options."""

    def __call__(
        self, parser: argparse.ArgumentParser, into: argparse.Namespace, words: Any, _: Any = None
    ) -> None:
        into.program = words[1:] if words[:1] == ["--"] else words
        if not into.program:
            parser.error("name a program to run, as in: lightd exec python3 strandtest.py")
