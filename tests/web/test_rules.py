"""The rules that need no daemon."""

import math
import socket

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.errors import LightdError
from lightd.inputs.web.guard import check_site
from lightd.inputs.web.password import Guesses
from lightd.inputs.wled import device, realtime, values


@pytest.fixture
def named_porch(monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "Porch")


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("192.168.1.7", None),
        ("192.168.1.7:80", "http://192.168.1.7"),
        ("[fe80::1]:8080", "http://[fe80::1]:8080"),
        ("localhost:8080", "http://localhost:8080"),
        ("porch", None),
        ("PORCH.local.", None),
        ("porch.local", "http://porch.local"),
    ],
)
def test_the_pis_own_names_are_let_in(named_porch, host, origin):
    assert check_site(host, origin) is None


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("site.example", None),
        ("site.example", "http://site.example"),
        ("porch.local.site.example", None),
        ("porch.site.example", None),
        ("127.0.0.1.site.example", None),
        ("kitchen.local", None),
        ("localhost; script-src *", None),
        ("", None),
        ("porch", "null"),
        ("porch", ""),
        ("porch", "http://porch:8080"),
        ("porch:8080", "http://porch"),
        ("porch", "https://porch"),
        ("porch", "http://porch.site.example"),
    ],
)
def test_another_site_is_not(named_porch, host, origin):
    with pytest.raises(LightdError) as refusal:
        check_site(host, origin)
    assert refusal.value.code == "forbidden"


def test_after_three_wrong_guesses_each_waits_a_second_more():
    guesses = Guesses()
    assert [guesses.book("a", 0)[1] for _ in range(8)] == [0, 0, 0, 1, 2, 3, 4, 5]
    with pytest.raises(LightdError, match="too many"):
        guesses.book("a", 0)
    assert guesses.book("b", 0)[1] == guesses.book("a", 60)[1] == 0


def test_right_passwords_never_wait_and_do_not_clear_the_record():
    guesses = Guesses()
    for _ in range(2):
        guesses.book("a", 0)
    for _ in range(100):
        line, wait_s = guesses.book("a", 0)
        guesses.refund(line)
        assert wait_s == 0
    assert [guesses.book("a", 0)[1] for _ in range(2)] == [0, 1]


def test_changing_address_gains_little():
    guesses = Guesses()
    assert sum(guesses.book(f"10.0.0.{n}", 0)[1] == 0 for n in range(24)) == 16 + 3
    with pytest.raises(LightdError):
        guesses.book("10.0.1.1", 0)


@pytest.mark.parametrize(
    ("value", "number"),
    [
        *{7: 7, 7.9: 7, 300: 255, -4: 0, math.inf: 255, "12": 12}.items(),
        *{"~10": 110, "~-10": 90, "~": 101, "~-": 99, "~-200": 0}.items(),
        *((value, None) for value in (True, None, "", "-", "r", math.nan, [1])),
    ],
)
def test_wleds_numbers(value, number):
    assert values.read_number(value, now=100) == number


@pytest.mark.parametrize(
    ("value", "color"),
    [
        ([1, 2, 3], (1, 2, 3)),
        ([1, 2, 3, 4, 5], (1, 2, 3, 4)),
        ([300], (255, 0, 0)),
        ("FF8000", (255, 128, 0)),
        ("ff800040", (255, 128, 0, 64)),
        ({"g": 9}, (10, 9, 30)),
        ({"w": 9}, (10, 20, 30, 9)),
        (2700, 2700),
        (0, (0, 0, 0)),
        *((value, None) for value in ([], {}, "red", "FF80", None, True, -1)),
    ],
)
def test_wleds_colors(value, color):
    assert values.read_color(value, now=[10, 20, 30]) == color


def test_every_speed_is_read_back_as_it_was_written():
    assert [values.sx_of(values.speed_of(sx)) for sx in range(256)] == list(range(256))
    assert values.speed_of(128) == 1


@pytest.mark.parametrize(
    ("items", "reds"),
    [
        ([[1], [2]], [1, 2, 0, 0, 0]),
        ([2, [1], [2], 0, "030000"], [3, 0, 1, 2, 0]),
        ([1, 3, [7], [8]], [0, 7, 7, 8, 0]),
        ([3, 10**30, [7], [8]], [0, 0, 0, 7, 7]),
        ([9, [7], 1], [0] * 5),
    ],
)
def test_painting_single_pixels(items, reds):
    values.paint(picture := np.zeros(5, "<u4"), items)
    assert picture.tolist() == reds


@given(st.lists(st.tuples(*[st.integers(0, 255)] * 4)))
def test_warls_gives_each_pixel_its_last_color(entries):
    packet = realtime.parse(bytes([1, 2, *(byte for entry in entries for byte in entry)]))
    shown = {
        at: tuple(color)
        for first, pixels in packet.runs
        for at, color in enumerate(pixels.values.tolist(), first)
    }
    assert shown == {entry[0]: entry[1:] for entry in entries}


def test_the_mac_comes_from_the_boards_serial_or_else_the_machine_id(monkeypatch):
    def mac(serial, machine_id):
        files = {"/proc/cpuinfo": f"Serial\t\t: {serial}\n", "/etc/machine-id": machine_id}
        monkeypatch.setattr(device, "read_text", lambda path: files.get(path, ""))
        return device.make_mac()

    assert mac("10000000abcd1234", "a") == mac("10000000abcd1234", "b") != mac("00000000ffff", "a")
    assert mac("0000000000000000", "a") != mac("0000000000000000", "b")
