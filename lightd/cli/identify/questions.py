"""Asks until the answer can be used."""

import re
import sys

from lightd.errors import LightdError


def number(question: str, most: int, least: int = 0, dividing: int | None = None) -> int:
    while True:
        answer = _ask(f"{question} [{least} to {most}]")
        if not (re.fullmatch("[0-9]{1,6}", answer) and least <= int(answer) <= most):
            more = "" if least else " If more are lit, see `lightd doctor`."
            print(f"Answer with a number from {least} to {most}.{more}")
        elif dividing and dividing % int(answer):
            print(f"Answer with a number that divides {dividing}, or stop with Ctrl-C.")
        else:
            return int(answer)


def choice(question: str, options: list[str]) -> str:
    """The start of an option is enough, and words after it are ignored: "warm white"."""
    while True:
        answer = "-".join(_ask(f"{question} [{', '.join(options)}]").split())
        matches = [it for it in options if it.startswith(answer) or answer.startswith(f"{it}-")]
        if answer and len(matches) == 1:
            return matches[0]
        print("Answer with one of the words in brackets.")


def yes(question: str) -> bool:
    return choice(question, ["yes", "no"]) == "yes"


def _ask(question: str) -> str:
    print(question, end=" ", flush=True)
    if not (answer := sys.stdin.readline()):
        raise LightdError("failed", "no answer came; run identify in a terminal")
    return answer.strip().lower()
