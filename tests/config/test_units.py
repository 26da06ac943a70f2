import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.errors import ConfigError
from lightd.parsing import units
from tests.support import config, section, strip, strip_config


@pytest.mark.parametrize(
    ("parse", "texts", "value"),
    [
        (units.parse_seconds, ["0.5", "0,5", ".5s", "500ms", " 500 MS ", "500000\u00b5s"], 0.5),
        (units.parse_seconds, ["90m", "1.5h", "1h30m", "1 hour 30 min", "5.4e3"], 5400),
        (
            units.MILLIAMPS.parse,
            ["1500", "1.5 A", "1,5a", "1500mA", "1_500", "1.5\u00a0amps"],
            1500,
        ),
        (units.HERTZ.parse, ["3.2MHz", "3,2 mhz", "3200kHz", "3200000"], 3_200_000),
        (units.parse_fps, ["30", "30fps", "30 Hz"], 30),
        (units.parse_fraction, ["0.07", "0,070", "7%", "7 %"], 0.07),
        (units.parse_step, ["-10%", "-0.1", "\u221210 %"], -0.1),
    ],
)
def test_ways_to_write_an_amount(parse, texts, value):
    assert [parse(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    "text",
    ["", "s", "2A", "1:30", "1 30", "1m 30", "30s 1m", "1.2.3", "nan", "inf", "1e999", "10\u00b2"],
)
def test_what_is_no_time(text):
    with pytest.raises(ValueError, match="is not a time; write"):
        units.parse_seconds(text)


def test_what_could_be_misread_is_refused():
    with pytest.raises(ValueError, match=r"write 1500 or 1\.5"):
        units.MILLIAMPS.parse("1,500mA")
    with pytest.raises(ValueError, match="a step"):
        units.parse_fraction("+10%")


@given(st.text() | st.text("0123456789.,e+-_ msh%"))
def test_any_text_is_a_finite_number_or_a_value_error(text):
    try:
        assert math.isfinite(units.parse_seconds(text))
    except ValueError as error:
        assert "; write " in str(error)


def test_every_kind_of_key_takes_its_unit():
    relay = {"pin": 17, "on_delay_s": "50ms", "off_delay_s": "2m"}
    with_units = strip(max_ma="2A", die_ma="12mA", clock_hz="3.2MHz", reset_us="0.3ms", relay=relay)
    with_units += 'max_fps = "60Hz"\nbrightness = "40%"\nbalance = ["100%", "80%"]\n'
    relay = {"pin": 17, "on_delay_s": 0.05, "off_delay_s": 120}
    bare = strip(max_ma=2000, die_ma=12, clock_hz=3_200_000, reset_us=300, relay=relay)
    bare += "max_fps = 60\nbrightness = 0.4\nbalance = [1, 0.8]\n"
    assert config(with_units) == config(bare)


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ("pixels = 1.000", "pixels = 1.000 is read as 1, since a point marks decimals; write 1000"),
        ("pixels = 9\nmax_ma = 2.500", "max_ma = 2.500 is read as 2.5 mA"),
        ('pixels = 9\nmax_ma = "20.000 mA"', 'max_ma = "20.000 mA" is read as 20 mA'),
        ("pixels = 9\nmax_ma = 3", 'for amperes, write "3A"'),
        ("pixels = 9\nbalance = [0.5]", "every die"),
        ('pixels = 9.0\ngamma = 2.200\nrefresh_s = 1.500\nmax_ma = "2.000 A"', None),
    ],
)
def test_a_number_that_may_be_meant_otherwise_opens_with_a_warning(lines, warning):
    warnings = config(f'[strips.desk]\nchip = "lc8822"\n{lines}').warnings
    assert warning in warnings[0] if warning else not warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (strip(pixels=60) + "max_ma = 2.000", "found 2.000; a point marks decimals, so for 2000"),
        (strip(max_ma="2,000"), "write 2000 or 2"),
        (strip(max_ma="10W"), '"1.5A"'),
        (strip(clock_hz=3.2), '"3.2MHz"'),
        (strip(brightness=50), '"40%"'),
        (strip(white_point="300"), "kelvin from 1000"),
        (strip(white_point="add"), "kelvin from 1000"),
        (strip(startup="255"), "255,255,255"),
        (strip() + "max_ma = 2A", 'with its unit too: "2A"'),
        (strip() + section("inputs.ddp", delay_s="3s"), "from 0 to 2 s"),
    ],
)
def test_a_wrong_amount_is_named_with_the_fix(text, words):
    with pytest.raises(ConfigError) as failure:
        config(text)
    assert words in str(failure.value)


def test_one_gain_is_for_every_die():
    assert strip_config(balance=0.5).balance == (0.5,) * 4
    assert strip_config(balance=[0.5, 1]).balance == (0.5, 1)
