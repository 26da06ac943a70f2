"""How `watch` and `check` draw a layout."""

import re

import pytest

from lightd.cli.drawing import describe, draw
from lightd.cli.wiring import draw_wiring
from lightd.layout import make_layouts
from tests.support import config, section, segment, strip


@pytest.fixture(autouse=True)
def terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")


def glyphs(lines):
    return [re.sub("\x1b.*?m", "", line) for line in lines]


def wiring(text, name):
    return [line.strip() for line in draw_wiring(make_layouts(config(text))[name])][1:]


def test_a_gap_is_left_blank():
    assert glyphs(draw(bytes(12), 2, gaps={1})) == ["██  ", "████"]
    assert describe(bytes(6), None, gaps={0}) == "------ 000000"


@pytest.mark.parametrize(
    ("pixels", "width"), [(64 * 32, 64), (200 * 99, 200), (300, 1), (9999, None)]
)
def test_a_large_picture_is_drawn_to_its_far_end_within_the_terminal(pixels, width):
    tail = pixels // 10
    lines = draw(bytes(3 * (pixels - tail)) + b"\1\2\3" * tail, width)
    assert len(lines) <= 22
    assert max(map(len, glyphs(lines))) < 80
    assert "2;1;2;3m" in lines[-1]


def test_check_numbers_the_leds_as_they_are_seen():
    keys = {"width": 3, "corner": "top-right", "wiring": "columns", "serpentine": True}
    assert wiring(strip(pixels=8) + segment("hat", 2, 6, **keys), "hat") == ["6 5 2", "7 4 3"]
    two = strip("a", pixels=2) + strip("b", pixels=2, device="/dev/spidev1.0")
    two += section("groups.wall", targets=["b", "a"], width=2, serpentine=True)
    assert wiring(two, "wall") == ["a0 a1", "b1 b0"]


def test_check_draws_arrows_where_numbers_would_not_fit():
    text = strip(pixels=120) + segment("wide", 0, 120, width=60, serpentine=True)
    assert wiring(text, "wide") == ["o" + 58 * ">" + "v", "#" + 59 * "<"]
