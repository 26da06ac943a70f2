import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.parsing.colors import format_color, parse_color


@pytest.mark.parametrize(
    ("written", "color"),
    [
        ("#ff8800", (255, 136, 0)),
        ("#F80", (255, 136, 0)),
        ("#ff880040", (255, 136, 0, 64)),
        (" Orange ", (255, 165, 0)),
        ("rebeccapurple", (0x66, 0x33, 0x99)),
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


@given(st.text() | st.from_regex(r"#[0-9a-f]{0,9}|\d{0,6}K") | st.lists(st.integers(-1, 256)))
def test_anything_is_a_color_that_can_be_written_back_or_a_value_error(written):
    try:
        color = parse_color(written)
    except ValueError as error:
        assert str(error).isprintable()
    else:
        assert parse_color(format_color(color)) == color
