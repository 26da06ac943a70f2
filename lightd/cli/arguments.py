"""This module lists the commands. Each names its handler, which is imported only when it runs."""

import argparse
import re
from collections.abc import Iterable
from typing import Any, NoReturn

from lightd import __version__
from lightd.cli.options import OPTIONS, PATTERNS
from lightd.cli.values import Once

__all__ = ["COMMANDS", "PATTERNS", "build_parser", "parse_arguments"]

_CONFIG, _ONE = "-c --config", "--target one"
_LAYER = ("--layer", "--priority", "--ttl")
_SET = ("--target", "--fade", "--socket")
_LOOK = ("--color", "--speed", "--size", "--value")
_ON = ("--brightness", "--effect", *_LOOK, "--take-over", *_SET)
_SHOW = ("--loop", _ONE, "--linear", "--fps own", *_LAYER, "--socket")
_ANSWERS = ("--chip", "--pixels all", "--max-ma", "--pin", "--web --no-web")

Command = tuple[str, str, tuple[str, ...]]
"""Its handler, what it does, and its options."""

GROUPS: dict[str, dict[str, Command]] = {
    "every day": {
        "on": ("control:switch", "switch on, as it was or with another color or effect", _ON),
        "off": ("control:switch", "switch off, forgetting nothing", _SET),
        "toggle": ("control:switch", "switch off if anything is on, else on", _SET),
        "brightness": (
            "control:brightness",
            "dim or brighten, to a level or by a step",
            ("level", *_SET),
        ),
        "fill": (
            "control:fill",
            "show one color",
            ("color", *_SET, "--pixels", *_LAYER, "--undimmed"),
        ),
        "effect": (
            "control:effect",
            "run an effect, or list them",
            ("effect", *_LOOK, *_SET, *_LAYER, "--undimmed"),
        ),
        "preset": (
            "control:preset",
            "save the lights under a name, bring them back, or take turns",
            ("action", "preset", "--every", "--fade", "--socket"),
        ),
        "status": ("status:status", "show what each light is doing", ("--json", "--socket")),
    },
    "pictures and programs": {
        "play": ("play:play", "show a picture or an animation on a panel", ("file", *_SHOW)),
        "text": (
            "text:text",
            "scroll words across a panel",
            ("words", "--color one", "--font", *_SHOW),
        ),
        "stream": (
            "stream:stream",
            "show raw frames from standard input, such as ffmpeg's",
            (_ONE, "--format", "--linear", "--fps", *_LAYER, "--socket"),
        ),
        "exec": (
            "exec:run",
            "run a program written for another LED library",
            (_ONE, "--socket", "program"),
        ),
        "release": (
            "control:release",
            "remove a layer, showing what is beneath",
            (*_SET, "--layer"),
        ),
        "watch": (
            "watch:watch",
            "draw live in the terminal what a target shows",
            (_ONE, "--fps watch", "--socket"),
        ),
    },
    "setting up": {
        "setup": (
            "setup:setup",
            "ask about the strip, write the config, and get this Pi ready",
            (_CONFIG, _ONE, *_ANSWERS, "--yes", "--socket"),
        ),
        "doctor": (
            "doctor:doctor",
            "check this Pi against the config, and say how to fix it",
            (_CONFIG, "--json", "--fix", "--loopback", "--yes", "--socket"),
        ),
        "identify": (
            "identify:identify",
            "find a strip's chip and length, or a panel's layout, by eye",
            (_ONE, "--panel", "--socket"),
        ),
        "test": (
            "patterns:test",
            "show a test pattern, then leave the strip as it was",
            ("pattern", _ONE, "--seconds", "--socket"),
        ),
        "check": (
            "check:check",
            "validate the config and print its plan; opens no device",
            (_CONFIG, "--json"),
        ),
        "reload": ("control:reload", "make the daemon read its config again", ("--socket",)),
    },
    "the daemon": {
        "demo": (
            "demo:demo",
            "show simulated strips in the terminal and on a page; needs no Pi",
            ("--seconds", "--port"),
        ),
        "run": (
            "run:run",
            "run the daemon in the foreground",
            (_CONFIG, "--socket", "--state-dir", "--simulate"),
        ),
        "blank": ("run:blank", "send black to every strip while no daemon is running", (_CONFIG,)),
    },
}
COMMANDS = {name: command for group in GROUPS.values() for name, command in group.items()}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-[0-9.,]")  # so that -10% is no option

    def format_help(self) -> str:
        if self.prog != "lightd":
            return super().format_help()
        lines = [self.format_usage(), self.description or ""]
        for title, commands in GROUPS.items():
            lines += ["", f"{title}:", *(f"  {it:<11} {commands[it][1]}" for it in commands)]
        return "\n".join([*lines, "", self.epilog or "", ""])

    def error(self, message: str) -> NoReturn:
        if message.endswith("required: COLOR"):
            message += " (a shell takes # for a comment: write ff8800, or '#ff8800' in quotes)"
        super().error(message)


def build_parser(names: Iterable[str] = COMMANDS) -> argparse.ArgumentParser:
    """The parser for these commands. The man page and the shell's completion are made from it."""
    parser = _Parser(
        prog="lightd",
        description="Drives LED strips from a Raspberry Pi. Without one, try `lightd demo`.",
        epilog="`lightd COMMAND --help` says more.",
    )
    parser.add_argument("--version", action="version", version=f"lightd {__version__}")
    _add(parser, "--socket", dest="first_socket")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in names:
        handler, summary, options = COMMANDS[name]
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description)
        command.set_defaults(handler=handler)
        for option in options:
            _add(command, option)
    return parser


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    # Only the parser that is needed gets built, so that a command starts quickly.
    parser = build_parser(argv[:1] if argv and argv[0] in COMMANDS else COMMANDS)
    arguments, rest = parser.parse_known_args(argv)
    if arguments.command == "preset" and not any(word.startswith("-") for word in rest):
        arguments.preset = arguments.preset + rest  # argparse misses a NAME behind an option
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if arguments.command is None:
        parser.exit(2, parser.format_help())
    sockets = {getattr(arguments, it) for it in ("first_socket", "socket") if it in arguments}
    if len(sockets) > 1:
        parser.error("--socket is given twice; give it once")
    arguments.socket = next(iter(sockets), None)
    return arguments


def _add(parser: argparse.ArgumentParser, option: str, **settings: str) -> None:
    first, *more = option.split()
    names = [first, *(word for word in more if word.startswith("-"))]
    once = {"action": Once} if first.startswith("-") else {}
    parser.add_argument(*names, **once | OPTIONS[option] | settings)  # type: ignore[arg-type]
