"""These functions ask a question until the answer can be used."""

import re
import shutil
import sys
import textwrap

from lightd.errors import LightdError


def number(question: str, most: int, least: int = 0, dividing: int | None = None) -> int:
    while True:
        answer = ask(f"{question} [{least} to {most}]")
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
        answer = "-".join(ask(f"{question} [{', '.join(options)}]").lower().split())
        matches = [it for it in options if it.startswith(answer) or answer.startswith(f"{it}-")]
        if answer and len(matches) == 1:
            return matches[0]
        print("Answer with one of the words in brackets.")


def yes(question: str, default: bool | None = None) -> bool:
    """With a default, Enter alone gives it."""
    if default is None:
        return choice(question, ["yes", "no"]) == "yes"
    while True:
        answer = ask(f"{question} [{'Y/n' if default else 'y/N'}]").lower()
        if answer in ("", "y", "yes", "n", "no"):
            return answer.startswith("y") if answer else default
        print("Answer with yes or no.")


def wrapped(text: str) -> str:
    """For a terminal, which would break a long line inside a word."""
    if not sys.stdout.isatty():
        return text
    width = min(shutil.get_terminal_size().columns, 100) - 1
    lines = text.split("\n")
    return "\n".join(textwrap.fill(line, width, break_on_hyphens=False) for line in lines)


def ask(question: str) -> str:
    print(wrapped(question), end=" ", flush=True)
    if not (answer := sys.stdin.buffer.readline()):
        print()
        raise LightdError("failed", "no answer came, and nothing was changed; use a terminal")
    return answer.decode(errors="replace").strip()
