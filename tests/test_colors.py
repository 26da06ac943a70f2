import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.parsing.colors import format_color, parse_color
from tests.support import is_safe_to_print


@pytest.mark.parametrize(
    ("written", "color"),
    [
        ("#ff8800", (255, 136, 0)),
        ("#F80", (255, 136, 0)),
        ("#ff880040", (255, 136, 0, 64)),
        (" Orange ", (255, 165, 0)),
        ("rebeccapurple", (0x66, 0x33, 0x99)),
        ("#255", (0x22, 0x55, 0x55)),
        ("999", (0x99, 0x99, 0x99)),
        ("ff8800", (255, 136, 0)),
        ("0xFF8800", (255, 136, 0)),
        ("255 136 0", (255, 136, 0)),
        ("255, 136, 0, 64", (255, 136, 0, 64)),
        ("(255, 136, 0)", (255, 136, 0)),
        ("RGB(255, 136, 0)", (255, 136, 0)),
        ("rgb(100% 50% 0%)", (255, 128, 0)),
        ("rgba(200, 100, 0, 0.5)", (100, 50, 0)),
        ("hsl(30, 100%, 50%)", (255, 128, 0)),
        ("hsl(-240deg 100% 25%)", (0, 128, 0)),  # CSS green
        ("hsv(240, 100%, 50%)", (0, 0, 128)),  # CSS navy
        ("Warm White", 2700),
        ("cool-white", 5500),
        ("daylight", 6500),
        ("light_blue", (173, 216, 230)),
        ("2700K", 2700),
        ("20000 k", 20000),
        ([1, 2, 3], (1, 2, 3)),
        ([1, 2, 3, 4], (1, 2, 3, 4)),
    ],
)
def test_ways_to_write_a_color(written, color):
    assert parse_color(written) == color


@pytest.mark.parametrize(
    "written",
    ["999K", "20001K", "#ff88", "", "blurple", [1, 2], [0, 0, 256], [True, 0, 0], 7, None],
)
def test_what_is_no_color(written):
    with pytest.raises(ValueError, match="is not a color; write"):
        parse_color(written)


@pytest.mark.parametrize(
    ("written", "fix"),
    [
        ("255", "#255 for the hex color #225555, or 255,255,255"),
        ("100", "100,100,100"),
        ("2700", '"2700K" for a temperature'),
        ("255 0", "three or four"),
        ("256,0,0", "from 0 to 255"),
        ("1.0 0.5 0", "whole levels"),
        ("rgb(300, 0, 0)", 'in place of "300"'),
        ("rgb(1.0, 0.5, 0)", "percent"),
        ("rgba(255, 0, 0, 128)", "an alpha from 0 to 1"),
        ("hsl(30, 1, 0.5)", "percent signs"),
        ("0xfff", "a CSS name"),
        ("oragne", 'write "orange" if'),
    ],
)
def test_what_could_be_misread_is_refused_with_the_fix(written, fix):
    with pytest.raises(ValueError) as refusal:
        parse_color(written)
    assert fix in str(refusal.value)


FUNCTIONS = st.from_regex(r"(rgb|hsl)a?\(([0-9.-]{0,4}%?[ ,/]){2,3}[0-9]{1,3}%?\)", fullmatch=True)


@given(
    st.text()
    | FUNCTIONS
    | st.from_regex(r"#[0-9a-f]{0,9}|\d{0,6}K")
    | st.lists(st.integers(-1, 256))
)
def test_anything_is_a_color_that_can_be_written_back_or_a_value_error(written):
    try:
        color = parse_color(written)
    except ValueError as error:
        assert is_safe_to_print(str(error))
        assert "; write" in str(error)
    else:
        assert parse_color(format_color(color)) == color
