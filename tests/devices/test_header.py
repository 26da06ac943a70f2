import pytest

from lightd.devices.board import Board
from lightd.devices.bootconfig import parse_boot_config
from lightd.devices.families import PI4, PI5
from lightd.devices.header import (
    crowded_by_spi0,
    pin_conflicts,
    short_of_dma,
    taken_pins,
    why_missing,
)

ON, ONE = "dtparam=spi=on", "dtoverlay=spi0-1cs"


def board(family, text=""):
    return Board(family=family, boot=parse_boot_config(text.replace(" ", "\n"), (), lambda _: ""))


def paths(nodes):
    return [f"/dev/spidev{node}" for node in nodes.split()]


@pytest.mark.parametrize(
    ("family", "text", "nodes", "pin"),
    [
        (PI4, "", "0.1 4.0", "GPIO7"),
        (PI5, "", "3.0 0.1", "GPIO7"),
        (PI4, "", "1.0 6.0", "GPIO20"),
        (PI4, "", "6.1 0.0 1.2", "GPIO20"),
        (PI4, "", "0.0 1.0 3.0 4.0 5.0", None),
        (PI4, "", "0.1 3.0", None),
        (PI4, "dtoverlay=spi0-2cs,cs1_pin=22", "0.1 4.0", None),
        (None, "", "1.0 6.0", None),
    ],
)
def test_buses_that_share_a_pin(family, text, nodes, pin):
    found = list(pin_conflicts(board(family, text), dict(zip("abcde", paths(nodes), strict=False))))
    assert [pin in why for _, why in found] == [True] * bool(pin)


@pytest.mark.parametrize(
    ("family", "text", "nodes", "lines"),
    [
        (PI4, "", "0.0", [ON]),
        (PI4, "", "0.0 3.1", [ON, "dtoverlay=spi3-2cs"]),
        (PI4, "", "4.0", ["dtoverlay=spi4-1cs"]),
        (PI4, "", "0.0 4.0", [ONE, "dtoverlay=spi4-1cs"]),
        (PI4, ON, "4.0", [ONE, "dtoverlay=spi4-1cs"]),
        (PI4, "dtoverlay=spi4-1cs", "0.0", [ONE]),
        (PI4, f"{ON} dtoverlay=spi4-1cs", "0.0 4.0", [ONE]),
        (PI4, f"{ONE} dtoverlay=spi4-2cs", "0.0 4.0", []),
        (PI5, "", "3.0 0.0", [ONE, "dtoverlay=spi3-1cs-pi5"]),
        (PI4, ONE, "0.1", []),
        (PI4, "dtoverlay=spi1-1cs", "6.0", []),
        (PI5, "", "6.0", []),
    ],
)
def test_the_lines_that_make_missing_devices_claim_no_pin_twice(family, text, nodes, lines):
    remedies = [why_missing(board(family, text), path, paths(nodes)) for path in paths(nodes)]
    assert list(dict.fromkeys(line for it in remedies for line in it.lines)) == lines


def test_a_config_txt_that_already_claims_gpio7_twice():
    assert crowded_by_spi0(board(PI4, f"{ON} dtoverlay=spi4-1cs")).lines == (ONE,)
    assert crowded_by_spi0(board(PI4, f"{ON} dtoverlay=spi4-1cs {ONE}")) is None


def test_gpio7_is_free_for_a_relay_only_with_one_chip_select():
    assert sorted(taken_pins(board(PI4, ON), paths("0.0"))) == [7, 8, 9, 10, 11]
    assert sorted(taken_pins(board(PI4, ONE), paths("0.0"))) == [8, 9, 10, 11]


@pytest.mark.parametrize(
    ("family", "text", "nodes", "short"),
    [
        (PI5, "", "0.0 1.0 2.0 3.0", False),
        (PI5, "", "0.0 1.0 2.0 3.0 5.0", True),
        (PI5, "dtoverlay=spi5-1cs-pi5", "0.0 1.0 2.0 3.0", True),
        (PI5, "dtparam=i2s=on", "0.0 1.0 2.0 3.0", True),
        (PI4, "", "0.0 1.0 3.0 4.0 5.0", False),
    ],
)
def test_a_pi_5_has_dma_for_four_buses(family, text, nodes, short):
    assert bool(short_of_dma(board(family, text), paths(nodes))) == short
