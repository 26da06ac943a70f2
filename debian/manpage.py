"""Prints the man page, from the argument parser."""

import argparse
from collections.abc import Iterator

from lightd import __version__
from lightd.cli.arguments import build_parser
from lightd.protocol import DEFAULT_CONFIG, DEFAULT_SOCKET

SECTIONS = {
    "FILES": {
        DEFAULT_CONFIG: "the config",
        "/etc/lightd/effects": "your own effects",
        DEFAULT_SOCKET: "the daemon's socket, open to the group lightd",
        "/var/lib/lightd": "the saved state",
        "/usr/share/doc/lightd": "the manual, which starts at README.md",
    },
    "EXIT STATUS": {
        "0": "done",
        "1": "it failed, or the doctor found an error",
        "2": "a mistake on the command line",
        "69": "the daemon or a device cannot be reached",
        "78": "a mistake in the config",
    },
}


def escaped(text: str) -> str:
    text = " ".join(text.split()).replace("\\", r"\e").replace("-", r"\-")
    text = text.replace("'", r"\(aq").replace("`", r"\(ga")
    return r"\&" + "".join(it if it.isascii() else rf"\[u{ord(it):04X}]" for it in text)


def entry(term: str, meaning: str) -> str:
    return f".TP\n\\fB{escaped(term)}\\fR\n{escaped(meaning)}"


def usage(parser: argparse.ArgumentParser) -> str:
    return escaped(parser.format_usage().removeprefix("usage: "))


def arguments(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if action.help and action.dest != "help":
            choices = "|".join(map(str, action.choices or ()))
            value = "" if action.nargs == 0 else action.metavar or choices or action.dest.upper()
            yield entry(f"{', '.join(action.option_strings)} {value}", action.help % vars(action))


def page(parser: argparse.ArgumentParser) -> Iterator[str]:
    yield f'.TH LIGHTD 1 "" "lightd {__version__}" "User Commands"\n.nh\n.ad l'
    yield ".SH NAME\nlightd \\- drive LED strips from a Raspberry Pi"
    yield f".SH SYNOPSIS\n{usage(parser)}"
    yield f".SH DESCRIPTION\n{escaped(parser.description)}"
    yield ".SH OPTIONS"
    yield from arguments(parser)
    yield ".SH COMMANDS"
    (commands,) = (it.choices for it in parser._actions if it.dest == "command")
    for name, command in commands.items():
        yield f".SS {name}\n{usage(command)}\n.PP\n{escaped(command.description)}"
        yield from arguments(command)
    for heading, entries in SECTIONS.items():
        yield f".SH {heading}"
        yield from (entry(*it) for it in entries.items())


if __name__ == "__main__":
    print(*page(build_parser()), sep="\n")
