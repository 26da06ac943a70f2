"""`lightd identify`, answered by a model of the strip that is really on the wire."""

import os
import pty
import re
import subprocess
import tomllib

import pytest

from tests.pi import LIGHTD
from tests.rig import wirecheck
from tests.support import plan, section, segment, strip

COLORS = {"R": "red", "G": "green", "B": "blue", "Y": "yellow", "A": "amber", "C": "cool"}


def look(pi, chip, order, length, skip):
    """The levels of each real LED, less any that serves as a level shifter."""
    transfer = pi.transfers()[-1]
    if chip == "ws2801":
        data = list(transfer.data)
    elif chip.startswith("lc"):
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
    return COLORS.get(letter, "warm" if chip in ("sk6812-wwa", "ws2805") else "white")


def answer_of_panel(question, leds, seats, tile):
    """`seats` has each LED's column and row, and `tile` the size of one panel."""
    (x, y), *others = [seat for seat, led in zip(seats, leds, strict=True) if any(led)]
    columns, rows = (1 + max(along) for along in zip(*seats, strict=True))
    for words, reply in [
        ("side by side", lambda: columns // tile[0]),
        ("above the other", lambda: rows // tile[1]),
        ("wide", lambda: tile[0]),
        ("in panel", lambda: f"{x // tile[0] + 1} from the left, {y // tile[1] + 1} " in question),
        ("corner", lambda: f"{'bottom' if y else 'top'} {'right' if x else 'left'}"),
        ("same row", lambda: others[0][1] == y),
        ("next to", lambda: abs(others[0][0] - x) + abs(others[0][1] - y) == 1),
    ]:
        if words in question:
            return ("no", "yes")[said] if isinstance(said := reply(), bool) else said
    return None


def interview(pi, chip, order, length, skip=0, words=(), panel=None):
    """The config that it prints."""
    command, pipe, said = [LIGHTD, "identify", *words], subprocess.PIPE, ""
    with subprocess.Popen(command, env=pi.env, stdin=pipe, stdout=pipe) as asker:
        while chunk := os.read(asker.stdout.fileno(), 4096).decode():
            said += chunk
            if said.endswith("] "):
                assert "Answer with" not in said
                leds = look(pi, chip, order, length, skip)
                reply = panel and any(map(any, leds)) and answer_of_panel(said, leds, *panel)
                reply = reply or answer(said, leds, chip, order)
                os.write(asker.stdin.fileno(), f"{reply}\n".encode())
                said = ""
    assert asker.returncode == 0
    return said[said.index("[strips.") :]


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
        ({"skip": 1}, "ws2805", "GRBCW", 25),
        ({"chip": "ws2801"}, "ws2801", "BRG", 50),
        ({"chip": "lc8822"}, "lc8822", "GBR", 72),
        ({"chip": "lc8822"}, "lc8822-nw", "WWW", 20),
        ({"chip": "lc8822-ww"}, "lc8822-w", "WWW", 60),
    ],
)
def test_it_finds_the_strip_whatever_the_config_says(pi, configured, chip, order, length):
    lights, skip = pi.start(strip(**{"pixels": 60} | configured)), configured.get("skip", 0)
    lights.fill("blue")
    found = tomllib.loads(interview(pi, chip, order, length, skip))["strips"]["desk"]
    assert (found["chip"], found["order"], found["pixels"]) == (chip, order, length)
    assert [layer["name"] for layer in lights.status()["strips"]["desk"]["layers"]] == ["default"]


def test_it_asks_again_after_nonsense_and_stops_at_the_end_of_input(pi):
    pi.start(strip(pixels=60))
    done = pi.run("identify", input="many\n1\npurple\n")
    assert (done.returncode, done.stdout.count("Answer with")) == (1, 2)
    assert "DIN" in pi.run("identify", input="0\n").stderr


def test_it_keeps_the_owners_keys_and_suits_a_ws2812b_that_it_cannot_tell_apart(make_pi):
    pi = make_pi("pi4")
    kept = {"max_ma": "1.5 A", "gamma": 2.4, "relay": {"pin": 17}, "startup": "warm white"}
    pi.start(strip('"Küche 🌙"', pixels=60, balance=[1, 1, 1, 0.5], **kept)).set(on=False)
    printed = interview(pi, "ws2812b", "GRB", 30)
    assert tomllib.loads(printed)["strips"]["Küche 🌙"].items() >= kept.items()
    assert "# For the old chip's dies, so left out: balance = [1, 1, 1, 0.5]" in printed
    timing = plan(printed).strips["Küche 🌙"].timing
    assert timing.patterns == ("1000", "1110")
    assert 8e6 * timing.gap_bytes / timing.clock_hz >= 280


HAT = [(3, 0), (2, 0), (1, 0), (0, 0), (3, 1), (2, 1), (1, 1), (0, 1)]
COLUMNS = [(0, 1), (0, 0), (1, 0), (1, 1), (2, 1), (2, 0)]


def tiled(*places):
    return [(3 * across + x, 2 * down + y) for across, down in places for x, y in COLUMNS]


@pytest.mark.parametrize(
    ("seats", "tile", "keys"),
    [
        (HAT, (4, 2), {"width": 4, "corner": "top-right", "wiring": "rows", "serpentine": False}),
        (
            tiled((0, 0), (1, 0), (0, 1), (1, 1)),
            (3, 2),
            {"width": 6, "corner": "bottom-left", "wiring": "columns", "serpentine": True}
            | {"tiles": [2, 2]},
        ),
        (tiled((0, 0), (1, 0), (1, 1), (0, 1)), (3, 2), None),
    ],
)
def test_it_prints_a_panels_keys(pi, seats, tile, keys):
    pi.start(strip(chip="ws2812b", pixels=60) + segment("sign", 0, 60, width=5, reverse=True))
    printed = interview(pi, "ws2812b", "GRB", len(seats), words=["--panel"], panel=(seats, tile))
    if keys:
        place = {"strip": "desk", "start": 0, "pixels": len(seats)}
        assert tomllib.loads(printed)["segments"] == {"sign": place | keys}
    else:
        assert "describe them in a map" in printed
    assert plan(printed).strips["desk"].config.pixels == len(seats)


def test_a_terminal_is_asked_about_a_matrix_for_each_strip_of_a_group(pi):
    two = strip("a", "ws2812b", 9) + strip("b", "ws2812b", 9, device="/dev/spidev1.0")
    pi.start(two + section("groups.wall", targets=["a", "b"]))
    keyboard, terminal = pty.openpty()
    answers = "2 g r b 4 no 2 r g b 6 yes 1 1 3 top-l yes no"
    os.write(keyboard, answers.replace(" ", "\n").encode() + b"\n")
    command = [LIGHTD, "identify", "--target", "wall"]
    said = subprocess.check_output(command, env=pi.env, stdin=terminal, text=True, timeout=60)
    os.close(keyboard)
    os.close(terminal)
    found = tomllib.loads(said[said.index("[strips.") :])
    assert [(it["order"], it["pixels"]) for it in found["strips"].values()] == [
        ("GRB", 4),
        ("RGB", 6),
    ]
    assert found["segments"]["b-panel"].items() >= {"width": 3, "serpentine": True}.items()
