"""Every option and argument of the commands, with its help."""

import argparse

from lightd.cli import values
from lightd.parsing.units import FPS, NUMBER, SECONDS
from lightd.protocol import DEFAULT_CONFIG, DEFAULT_SOCKET, FORMATS, MAX_FADE_S, MAX_SPEED

PATTERNS = {
    "dies": "each die in turn, to check the order",
    "ruler": "a mark at every tenth pixel, to count them",
    "chase": "one pixel that runs from the first to the last",
    "ramp": "the dimmest levels, from black upwards",
    "corners": "a matrix's corners and two of its edges, to check its layout",
    "white": "every die at full, within max_ma",
}
PRESET_ACTIONS = {
    "save": "keep the lights as they are",
    "apply": "bring them back",
    "delete": "forget them",
    "undo": "bring back what the last save or delete took away",
    "list": "print the names",
    "next": "step on to the next one",
    "previous": "step back",
    "cycle": "let these, or all, take turns",
    "stop": "end a cycle",
}
_COLORS = (
    "a name (orange, warm white), hex (ff8800), levels (255 136 0), a temperature (2700K), "
    "or 'hsl(30, 100%%, 50%%)'"
)
_TIME = {"type": values.ranged(SECONDS, 0, MAX_FADE_S), "metavar": "TIME"}

# A later word without a dash only tells two meanings of an option apart.
OPTIONS: dict[str, dict[str, object]] = {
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
    "--yes": {"action": "store_true", "help": "do not ask first"},
    "--loopback": {
        "action": "store_true",
        "help": "test the bus through a wire from MOSI to MISO, with the strip unplugged",
    },
    "--chip": {"metavar": "NAME", "help": "the strip's chip, such as ws2812b"},
    "--pixels all": {"metavar": "N", "help": "how many pixels the strip has"},
    "--max-ma": {"metavar": "CURRENT", "help": "what the supply can give: 2A, 500mA"},
    "--pin": {"metavar": "GPIO", "help": "the GPIO that the data wire is on"},
    "--web --no-web": {"nargs": 0, "help": "serve the page on your network"},
    "--loop": {"action": "store_true", "help": "start again at the end, until Ctrl-C"},
    "--font": {"metavar": "FILE", "help": "a font file, for letters that the built-in one lacks"},
    "--color one": {"nargs": "+", "metavar": "COLOR", "help": _COLORS},
    "--fps own": {
        "type": values.ranged(FPS, 0.01, 1000),
        "metavar": "N",
        "help": "frames a second, in place of the usual pace",
    },
    "file": {"metavar": "FILE", "help": "a PNG, JPEG, GIF or WebP"},
    "words": {"nargs": "+", "metavar": "WORDS", "help": "what to write"},
    "--target": {
        "action": "append",
        "metavar": "NAME",
        "help": "a strip, segment or group; may be repeated (default: every strip)",
    },
    "--brightness": {"type": values.fraction, "metavar": "LEVEL", "help": "0.4 or 40%%"},
    "--effect": {"metavar": "NAME", "help": 'an effect, or "none" to end one'},
    "--size": {"type": int, "metavar": "N", "help": "of the effect's pattern, in pixels"},
    "--value": {"type": values.fraction, "metavar": "LEVEL", "help": "how far progress has come"},
    "--take-over": {
        "action": "store_true",
        "help": "hide the stream or program that covers the light, until that ends",
    },
    "--undimmed": {"action": "store_true", "help": "show at full, even on a light that is off"},
    "--every": {**_TIME, "help": "with cycle: how long each preset shows"},
    "--target one": {
        "metavar": "NAME",
        "help": "a strip, segment or group (default: the only strip)",
    },
    "--fade": {**_TIME, "help": "change gradually, over this time: 2, 500ms, 30m"},
    "--layer": {"metavar": "NAME", "help": 'the layer (default: "default")'},
    "--priority": {
        "type": int,
        "metavar": "N",
        "help": '0 to 255; higher covers lower (default: 0 for layer "default", else 50)',
    },
    "--ttl": {**_TIME, "help": "remove the layer this long after the last write"},
    "--format": {
        "choices": FORMATS,
        "default": "rgb",
        "help": "bytes a pixel: 3 for rgb (the default), 4 for rgbw, one a die for native, "
        "6 for rgb16 (ffmpeg's rgb48le)",
    },
    "--linear": {"action": "store_true", "help": "the values are linear light: leave gamma out"},
    "--fps": {
        "type": values.ranged(FPS, 0.01, 1000),
        "metavar": "N",
        "help": "frames a second (default: as fast as they come and can be shown)",
    },
    "--fps watch": {
        "type": values.ranged(FPS, 0.01, 1000),
        "metavar": "N",
        "help": "pictures a second, at most (default: 30)",
    },
    "--seconds": {
        **_TIME,
        "help": "stop after this long (default: at Ctrl-C on a terminal, else after a few)",
    },
    "--port": {
        "type": values.port,
        "metavar": "N",
        "help": "the page's port on 127.0.0.1 (default: a free one)",
    },
    "program": {
        "action": values.Program,
        "nargs": argparse.REMAINDER,
        "metavar": "COMMAND ...",
        "help": "the program and its own arguments, such as: python3 strandtest.py -c",
    },
    "--pixels": {
        "type": values.stretch,
        "default": values.Stretch(),
        "metavar": "RANGE",
        "help": "only these, counted from 0: 3, or 10-19 with both ends; the rest stay as they are",
    },
    "--color": {
        "action": "append",
        "nargs": "+",
        "metavar": "COLOR",
        "help": f"{_COLORS}; repeat it to give an effect several",
    },
    "--speed": {
        "type": values.ranged(NUMBER, 0, MAX_SPEED),
        "metavar": "X",
        "help": "2 is twice as fast, 0.5 half, and 0 stands still",
    },
    "--panel": {
        "action": "store_true",
        "help": "the LEDs form a matrix: find its layout too (a terminal is asked anyway)",
    },
    "color": {"nargs": "+", "metavar": "COLOR", "help": _COLORS},
    "level": {
        "type": values.level,
        "nargs": "?",
        "metavar": "LEVEL",
        "help": "0.4 or 40%%; with a sign, a step: +10%%, -0.1 (default: print the brightness)",
    },
    "effect": {"nargs": "?", "metavar": "NAME", "help": "the effect (default: list them)"},
    "action": {
        "choices": PRESET_ACTIONS,
        "metavar": "ACTION",
        "help": "; ".join(f"{name}: {text}" for name, text in PRESET_ACTIONS.items()),
    },
    "preset": {
        "nargs": "*",
        "default": [],
        "metavar": "NAME",
        "help": "the preset's name, or for cycle several",
    },
    "pattern": {
        "choices": PATTERNS,
        "metavar": "PATTERN",
        "help": "; ".join(f"{name}: {text}" for name, text in PATTERNS.items()),
    },
}
