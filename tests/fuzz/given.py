"""What a person gives a command: answers and a config to `setup`, a file to `play`, and words."""

import contextlib
import io
from unittest import mock

from PIL import Image

from lightd.cli import font, pictures
from lightd.cli.setup.answers import Answers
from lightd.cli.setup.draft import Draft
from lightd.devices.board import Board
from lightd.devices.families import PI4, PI5
from lightd.errors import ConfigError, LightdError
from tests.fuzz.target import Target
from tests.fuzz.texts import as_typed

DESK = ("strips", "desk")
CONFIGS = [
    b'# mine\r\n[strips.Desk] # a\r\nChip = "ws2812b"\r\npixels = 60\r\ndevice = "spidev0.0"\r\n',
    b'strips.desk = { chip = "ws2812b", pixels = 60 }\n# [web]\n[segments.a]\nstrip = "desk"',
    '[web]\npassword = "€"\n# [strips.desk]\n'.encode("utf-16"),
]


def setup_answers(data):
    """One a line. If they are all taken, the config that they make must open."""
    chip, pixels, pin, supply, *_ = [*as_typed(data).split("\n"), *"???"]
    board = Board(family=PI5 if len(data) % 2 else PI4, bufsiz=1 << 20)
    answers = Answers(Draft("c.toml", CONFIGS[0], CONFIGS[0]), "Desk", board, may_ask=False)
    with contextlib.redirect_stdout(io.StringIO()):
        answers.ask_chip(chip)
        answers.ask_pixels(pixels)
        answers.ask_pin(pin)
        answers.ask_supply(supply)
    try:
        answers.strip()
    except ConfigError as error:
        raise AssertionError(f"every answer was taken, and yet: {error}") from None


def setup_edits(data):
    draft = Draft("c.toml", data, data).with_section(DESK).with_value(DESK, "pixels", 9)
    assert draft.value(DESK, "pixels") == 9
    assert draft.without(DESK, "pixels").value(DESK, "pixels") is None


def picture_file(data):
    """The limits are lowered, since the largest picture that is allowed takes seconds."""
    with (
        mock.patch.object(pictures, "open", lambda *_: io.BytesIO(data), create=True),
        mock.patch.multiple(pictures, MOST_PIXELS=10**6, MOST_PIXELS_IN_ALL=10**7),
        pictures.open_picture("a.gif") as picture,
    ):
        frames = pictures.fitted_frames(picture, "a.gif", 8, 4)
    assert frames and all(len(rgb) == 3 * 8 * 4 and seconds > 0.01 for rgb, seconds in frames)


def _file(kind, mode, count=1):
    first, *others = (
        Image.effect_mandelbrot((6, 5), (-2, -1, 1, 1), 9 + it) for it in range(count)
    )
    frames = {
        "save_all": True,
        "append_images": [it.convert(mode) for it in others],
        "duration": 40,
    }
    first.convert(mode).save(file := io.BytesIO(), kind, **(frames if others else {}))
    return file.getvalue()


def words(data):
    rows, _ = font.write(" ".join(as_typed(data).split()) or "a")
    assert len(rows) == font.ROWS and len(set(map(len, rows))) == 1


FILES = [("PNG", "RGBA", 2), ("PNG", "I;16"), ("GIF", "P", 3), ("JPEG", "RGB"), ("WEBP", "RGB", 2)]
ANSWERS = [b"ws2812b\n60 leds\nGPIO10\n2A", b"?\n?\nheader pin 19\n?", b"apa102\n144\n10\nnone"]
TARGETS = {
    "setup-answers": Target(setup_answers, ANSWERS, LightdError),
    "setup-edits": Target(setup_edits, CONFIGS, ConfigError),
    "picture-file": Target(picture_file, [_file(*it) for it in FILES], LightdError),
    "words": Target(words, ["Grüße, 21 °C… ½ ﬁ İ й 😀".encode()]),
}
