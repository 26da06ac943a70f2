"""The command line. Each command names its handler, which is imported only when it runs."""

import argparse
import re
from collections.abc import Callable, Iterable
from typing import Any

from lightd import __version__
from lightd.protocol import DEFAULT_CONFIG, DEFAULT_SOCKET, FORMATS, MAX_FADE_S

PATTERNS = {
    "dies": "each die in turn, to check the order",
    "ruler": "a mark at every tenth pixel, to count them",
    "chase": "one pixel that runs from the first to the last",
    "ramp": "the dimmest levels, from black upwards",
    "white": "every die at full, within max_ma",
}


def _number(least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= float(text) <= most:
            raise argparse.ArgumentTypeError(f"{text!r} is not from {least:g} to {most:g}")
        return float(text)

    return number


def _brightness(text: str) -> float:
    try:
        level = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        level = -1
    if not 0 <= level <= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not from 0 to 1, or from 0% to 100%")
    return level


def _color(text: str) -> str | list[int]:
    """The shell's short forms. The daemon reads the rest, so that this command starts quickly."""
    if "," in text and all(part.strip().isdecimal() for part in text.split(",")):
        return [int(part[:9]) for part in text.replace(" ", "").split(",")]
    return f"#{text}" if re.fullmatch("[0-9a-fA-F]+", text) else text


def _port(text: str) -> int:
    if not text.isdecimal() or len(text) > 5 or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


class _Program(argparse.Action):
    """A command line of its own: whatever follows its first word is not read as options."""

    def __call__(
        self, parser: argparse.ArgumentParser, into: argparse.Namespace, words: Any, _: Any = None
    ) -> None:
        into.program = words[1:] if words[:1] == ["--"] else words
        if not into.program:
            parser.error("name a program to run, as in: lightd exec python3 strandtest.py")


_SECONDS = {"type": _number(0, MAX_FADE_S), "metavar": "SECONDS"}
_OPTIONS: dict[str, dict[str, object]] = {
    "-c --config": {
        "default": DEFAULT_CONFIG,
        "metavar": "FILE",
        "help": "the config file (default: %(default)s)",
    },
    "--socket": {
        "default": argparse.SUPPRESS,
        "metavar": "PATH",
        "help": f"the daemon's socket (default: $LIGHTD_SOCKET, else {DEFAULT_SOCKET})",
    },
    "--state-dir": {
        "metavar": "DIR",
        "help": "where settings are kept over a restart (default: $STATE_DIRECTORY, else nowhere)",
    },
    "--simulate": {"action": "store_true", "help": "use models of the SPI and GPIO devices"},
    "--json": {"action": "store_true", "help": "print JSON"},
    "--fix": {"action": "store_true", "help": "offer to edit config.txt and cmdline.txt"},
    "--yes": {"action": "store_true", "help": "with --fix: do not ask first"},
    "--target": {"metavar": "NAME", "help": "a strip or a segment (default: every strip)"},
    "--target one": {"metavar": "NAME", "help": "a strip or a segment (default: the only strip)"},
    "--fade": {**_SECONDS, "help": "change gradually, over this time"},
    "--layer": {"metavar": "NAME", "help": 'the layer (default: "default")'},
    "--priority": {
        "type": int,
        "metavar": "N",
        "help": '0 to 255; higher covers lower (default: 0 for layer "default", else 50)',
    },
    "--ttl": {**_SECONDS, "help": "remove the layer this long after the last write"},
    "--format": {
        "choices": FORMATS,
        "default": "rgb",
        "help": "3 bytes a pixel, 4, or one for each die (default: rgb)",
    },
    "--linear": {"action": "store_true", "help": "the values are linear light: leave gamma out"},
    "--fps": {
        "type": _number(0.01, 1000),
        "metavar": "N",
        "help": "frames a second (default: as fast as they come and can be shown)",
    },
    "--fps watch": {
        "type": _number(0.01, 1000),
        "metavar": "N",
        "help": "pictures a second, at most (default: 30)",
    },
    "--seconds": {
        **_SECONDS,
        "help": "stop after this long (default: at Ctrl-C on a terminal, else after a few)",
    },
    "--port": {
        "type": _port,
        "metavar": "N",
        "help": "the page's port on 127.0.0.1 (default: a free one)",
    },
    "program": {
        "action": _Program,
        "nargs": argparse.REMAINDER,
        "metavar": "COMMAND ...",
        "help": "the program and its own arguments, such as: python3 strandtest.py -c",
    },
    "color": {
        "type": _color,
        "metavar": "COLOR",
        "help": "a CSS name (orange), hex (ff8800), levels (255,136,0) or a temperature (2700K)",
    },
    "level": {"type": _brightness, "metavar": "LEVEL", "help": "0 to 1, or 0%% to 100%%"},
    "pattern": {
        "choices": PATTERNS,
        "metavar": "PATTERN",
        "help": "; ".join(f"{name}: {text}" for name, text in PATTERNS.items()),
    },
}
_CONFIG, _ONE, _LAYER = "-c --config", "--target one", ("--layer", "--priority", "--ttl")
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
        (_CONFIG, "--json", "--fix", "--yes", "--socket"),
    ),
    "blank": ("run:blank", "send black to every strip while no daemon is running", (_CONFIG,)),
    "status": (
        "status:status",
        "show the daemon's strips, layers and inputs",
        ("--json", "--socket"),
    ),
    "reload": ("control:reload", "make the daemon read its config file again", ("--socket",)),
    "fill": ("control:fill", "show one color", ("color", *_SET, *_LAYER)),
    "on": ("control:switch", "switch on, with the picture from before", _SET),
    "off": ("control:switch", "switch off, keeping the picture", _SET),
    "brightness": ("control:brightness", "dim or brighten", ("level", *_SET)),
    "release": ("control:release", "remove a layer, showing what is beneath", (*_SET, "--layer")),
    "stream": (
        "stream:stream",
        "show whole raw frames from standard input, as `ffmpeg -f rawvideo` writes them",
        (_ONE, "--format", "--linear", "--fps", *_LAYER, "--socket"),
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
        "ask what you see, then print the strip's chip, order and length",
        (_ONE, "--socket"),
    ),
    "watch": (
        "watch:watch",
        "draw live in the terminal what a strip shows",
        (_ONE, "--fps watch", "--socket"),
    ),
}


def build_parser(names: Iterable[str] = COMMANDS) -> argparse.ArgumentParser:
    """The parser for these commands. The man page and the shell's completion are made from it."""
    parser = argparse.ArgumentParser(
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
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.exit(2, parser.format_help())
    return arguments


def _add(parser: argparse.ArgumentParser, option: str) -> None:
    first, *more = option.split()  # a later word without a dash only tells two meanings apart
    names = [first, *(word for word in more if word.startswith("-"))]
    parser.add_argument(*names, **_OPTIONS[option])  # type: ignore[arg-type]
