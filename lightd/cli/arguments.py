"""The command line. Each command names its handler, which is imported only when it runs."""

import argparse
import re
from collections.abc import Iterable
from typing import Any, NoReturn

from lightd import __version__
from lightd.cli.options import OPTIONS, PATTERNS

__all__ = ["COMMANDS", "PATTERNS", "build_parser", "parse_arguments"]

_CONFIG, _ONE, _LAYER = "-c --config", "--target one", ("--layer", "--priority", "--ttl")
_ANSWERS = ("--chip", "--pixels all", "--max-ma", "--pin", "--web")
_SHOW = ("--loop", _ONE, "--linear", "--fps own", *_LAYER, "--socket")
_SET = ("--target", "--fade", "--socket")

# name: (handler, what it does, options)
COMMANDS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "run": (
        "run:run",
        "run the daemon in the foreground",
        (_CONFIG, "--socket", "--state-dir", "--simulate"),
    ),
    "demo": (
        "demo:demo",
        "show simulated strips in the terminal and on a page; needs no Pi",
        ("--seconds", "--port"),
    ),
    "check": (
        "check:check",
        "validate the config and print each strip's plan; opens no device",
        (_CONFIG, "--json"),
    ),
    "doctor": (
        "doctor:doctor",
        "check this Pi against the config, and say how to fix what is wrong",
        (_CONFIG, "--json", "--fix", "--loopback", "--yes", "--socket"),
    ),
    "setup": (
        "setup:setup",
        "ask about the strip, write the config, and get this Pi ready",
        (_CONFIG, _ONE, *_ANSWERS, "--yes", "--socket"),
    ),
    "blank": ("run:blank", "send black to every strip while no daemon is running", (_CONFIG,)),
    "status": (
        "status:status",
        "show the daemon's targets, layers and inputs",
        ("--json", "--socket"),
    ),
    "reload": ("control:reload", "make the daemon read its config file again", ("--socket",)),
    "fill": ("control:fill", "show one color", ("color", *_SET, "--pixels", *_LAYER)),
    "effect": (
        "control:effect",
        "run a built-in effect, or list them",
        ("effect", "--color", "--speed", *_SET, *_LAYER),
    ),
    "preset": (
        "control:preset",
        "save the lights as they are under a name, and bring them back",
        ("action", "preset", "--fade", "--socket"),
    ),
    "on": ("control:switch", "switch on, with the picture from before", _SET),
    "off": ("control:switch", "switch off, keeping the picture", _SET),
    "toggle": ("control:switch", "switch off if anything is on, else on", _SET),
    "brightness": (
        "control:brightness",
        "dim or brighten, to a level or by a step",
        ("level", *_SET),
    ),
    "release": ("control:release", "remove a layer, showing what is beneath", (*_SET, "--layer")),
    "stream": (
        "stream:stream",
        "show whole raw frames from standard input, as `ffmpeg -f rawvideo` writes them",
        (_ONE, "--format", "--linear", "--fps", *_LAYER, "--socket"),
    ),
    "play": (
        "play:play",
        "show a picture or an animation on a panel",
        ("file", *_SHOW),
    ),
    "text": (
        "text:text",
        "scroll words across a panel",
        ("words", "--color one", "--font", *_SHOW),
    ),
    "exec": (
        "exec:run",
        "run a program written for another LED library, through the daemon",
        (_ONE, "--socket", "program"),
    ),
    "test": (
        "patterns:test",
        "show a test pattern, then leave the strip as it was",
        ("pattern", _ONE, "--seconds", "--socket"),
    ),
    "identify": (
        "identify:identify",
        "ask what you see, then print a strip's chip, order and length, and a panel's layout",
        (_ONE, "--panel", "--socket"),
    ),
    "watch": (
        "watch:watch",
        "draw live in the terminal what a target shows",
        (_ONE, "--fps watch", "--socket"),
    ),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._negative_number_matcher = re.compile(r"-[0-9.,]")  # so that -10% is no option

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
    parser.set_defaults(socket=None)
    parser.add_argument("--version", action="version", version=f"lightd {__version__}")
    _add(parser, "--socket")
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
    return arguments


def _add(parser: argparse.ArgumentParser, option: str) -> None:
    first, *more = option.split()
    names = [first, *(word for word in more if word.startswith("-"))]
    parser.add_argument(*names, **OPTIONS[option])  # type: ignore[arg-type]
