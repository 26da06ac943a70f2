"""`lightd identify`, answered by a model of the strip that is really on the wire."""

import os
import re
import subprocess
import tomllib

import pytest

from tests.pi import LIGHTD
from tests.rig import wirecheck
from tests.support import strip

COLORS = {"R": "red", "G": "green", "B": "blue", "Y": "yellow", "A": "amber", "C": "cool"}


def look(pi, chip, order, length, skip):
    """The levels of each real LED, less any that serves as a level shifter."""
    transfer = pi.transfers()[-1]
    if chip.startswith("lc"):
        words = re.match(rb"\0*((?:[\xe0-\xff]...)*)", transfer.data, re.DOTALL)[1][:-4]
        data = [byte for at, byte in enumerate(words) if at % 4]
    else:
        data = [value for (value,) in wirecheck.decode_one_wire(transfer, 0, 1).pixels]
    leds = [data[at * len(order) : (at + 1) * len(order)] for at in range(skip + length)]
    return leds[skip:]


def answer(question, leds, chip, order):
    lit = [index for index, led in enumerate(leds) if any(led)]
    if "come after" in question:
        return len(leds) - 1 - lit[-1]
    if "How many" in question:
        return len(lit)
    if "Which white" in question:
        return {"ww": "warm", "nw": "neutral", "w": "cool"}[chip.partition("-")[2]]
    (letter,) = {order[slot] for led in leds for slot, level in enumerate(led) if level}
    return COLORS.get(letter, "warm" if chip == "sk6812-wwa" else "white")


@pytest.mark.parametrize(
    ("configured", "chip", "order", "length"),
    [
        ({}, "sk6812-rgbw", "GRBW", 60),
        ({}, "sk6812-rgb", "GRB", 60),
        ({}, "sk6812-rgby", "RGBY", 144),
        ({"order": "WBGR", "reverse": True, "brightness": 0.01}, "sk6812-wwa", "AWC", 37),
        ({"chip": "sc6812-rgbw", "pixels": 240}, "sc6812-rgba", "GRBA", 123),
        ({"chip": "ws2812b", "skip": 1}, "sk6812-rgbw", "WRGB", 30),
        ({"chip": "ws2812b", "max_ma": 100}, "ws2812b", "BRG", 10),
        ({"chip": "sk6812-wwa", "skip": 1}, "sk6812-rgb", "RGB", 9),
        ({"chip": "lc8822"}, "lc8822", "GBR", 72),
        ({"chip": "lc8822"}, "lc8822-nw", "WWW", 20),
        ({"chip": "lc8822-ww"}, "lc8822-w", "WWW", 60),
    ],
)
def test_it_finds_the_strip_whatever_the_config_says(pi, configured, chip, order, length):
    lights, skip = pi.start(strip(**{"pixels": 60} | configured)), configured.get("skip", 0)
    lights.fill("blue")
    pipe = subprocess.PIPE
    with subprocess.Popen([LIGHTD, "identify"], env=pi.env, stdin=pipe, stdout=pipe) as asker:
        said = ""
        while chunk := os.read(asker.stdout.fileno(), 4096).decode():
            said += chunk
            if said.endswith("] "):
                reply = answer(said, look(pi, chip, order, length, skip), chip, order)
                os.write(asker.stdin.fileno(), f"{reply}\n".encode())
                said = ""
    assert asker.returncode == 0
    found = tomllib.loads(said[said.index("[strips.") :])["strips"]["desk"]
    assert (found["chip"], found["order"], found["pixels"]) == (chip, order, length)
    assert [layer["name"] for layer in lights.status()["strips"]["desk"]["layers"]] == ["default"]


def test_it_asks_again_after_nonsense_and_stops_at_the_end_of_input(pi):
    pi.start(strip(pixels=60))
    done = pi.run("identify", input="many\n1\npurple\n")
    assert (done.returncode, done.stdout.count("Answer with")) == (1, 2)
    assert "DIN" in pi.run("identify", input="0\n").stderr
