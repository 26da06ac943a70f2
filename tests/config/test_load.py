import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.config.load import load_config, parse_config
from lightd.config.models import (
    INPUT_MODELS,
    GroupConfig,
    MqttConfig,
    SegmentConfig,
    StripConfig,
    WebConfig,
)
from lightd.devices.board import Board
from lightd.errors import ConfigError
from lightd.layout import make_layouts
from lightd.plan import make_plan
from tests.support import (
    ROOT,
    config,
    is_safe_to_print,
    plan,
    section,
    segment,
    strip,
    strip_config,
    toml,
)

CLEAN = """# café
[strips.desk]
chip = "sk6812-rgbw"
pixels = 60
gamma = 2.5
order = "GRBW"
white = "add"
white_point = "WS"
startup = "off"
reverse = true
[segments.left]
strip = "desk"
pixels = 10
"""


def problems(text):
    with pytest.raises(ConfigError) as failure:
        plan(text)
    return failure.value.problems


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.toml")), ids=lambda p: p.name)
def test_every_shipped_config_loads_without_a_warning(path):
    loaded = load_config(str(path))
    assert make_plan(loaded, Board(bufsiz=1 << 20)).strips
    assert not loaded.warnings


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        *(CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        *(CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "  \n")),
        CLEAN.rstrip().encode(),
        CLEAN.replace("sk6812-rgbw", " SK6812 RGBW ").replace("GRBW", " grbw").encode(),
        CLEAN.replace('"add"', '" Add "').replace("WS", "ws ").replace("off", "OFF").encode(),
        CLEAN.replace("strips.", " Strips . ").replace("pixels", "PIXELS").encode(),
        CLEAN.replace("strips.desk", 'strips." desk "').encode(),
        CLEAN.replace("60", '" 60"').replace("2.5", '"2.5"').replace("true", '"True"').encode(),
    ],
)
def test_files_as_people_save_them_give_the_clean_result(data):
    assert parse_config(data, "test.toml") == config(CLEAN)


@pytest.mark.parametrize("header", ["küche", '"küche"'])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_non_ascii_names(header, encoding):
    text = strip(header) + segment("a", 0, 1, strip=" KÜCHE")
    loaded = parse_config(text.encode(encoding), "test.toml")
    assert list(loaded.strips) == ["küche"]
    assert loaded.segments["a"].strip == "küche"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("order = \u201cGRBW\u201d", "curly quotes"),
        ("order = GRBW", "unquoted word"),
        ("device = /dev/spidev0.0", "unquoted word"),
        ("white_point = 2700K", "unquoted word"),
        ("gamma = 2,2", "decimal point"),
        ("```toml", "code fence"),
        ("pixels = 5", "twice"),
        ("[strips.desk]", "twice"),
        ("reverse = True", "lower case"),
        ("startup = #ff8800", "needs quotes"),
        ('order = "GRBW', "not closed"),
        ("gamma: 2", "key = value"),
        ("\u00a0gamma = 2", "non-breaking"),
    ],
)
@pytest.mark.parametrize("end", ["", "\n"])
def test_what_is_not_toml_gets_the_line_and_the_cause(line, cause, end):
    (problem,) = problems(strip() + line + end)
    assert problem.startswith("test.toml: line 4: ")
    assert cause in problem


def test_empty_missing_and_unreadable_files(tmp_path):
    assert "an empty file" in problems("")[0]
    for path, cause in ((tmp_path / "none", "no such file"), (tmp_path, "Is a directory")):
        with pytest.raises(ConfigError, match=cause):
            load_config(str(path))


def test_all_errors_come_at_once_with_file_key_value_and_bounds():
    found = problems(
        strip(gamma=0, brigtness=1, relay={"pin": 99})
        + strip("shelf", chip="sk6812", device="/dev/spidev1.0")
        + segment("a", 3, 2)
        + section("inputs.dpp")
    )
    assert len(found) == 6
    assert "test.toml: strips.desk.gamma: found 0; allowed: a number from 0.5 to 5" in found
    for words in (
        'brigtness: unknown key (did you mean "brightness"?)',
        "strips.desk.relay.pin: found 99",
        'strips.shelf.chip: found "sk6812"; allowed: "sk6812-rgbw"',
        "start + pixels at most 4",
        'did you mean "ddp"',
    ):
        assert any(words in problem for problem in found), words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (strip(pixels=True), "found true"),
        (strip(pixels=20001), "1 to 20000"),
        (strip(pixels="1.000"), "whole number"),
        (strip() + "gamma = nan", "gamma: found NaN"),
        (strip(order="GRB"), "red, green, blue, white"),
        (strip(reset_us=79), "from 80"),
        (strip(clock_hz=2_399_999), "2.4 to 3.4 MHz"),
        (strip(clock_hz=3_400_001), "2.4 to 3.4 MHz"),
        (strip(chip="lc8822", clock_hz=17_000_000), "16.6 MHz"),
        (strip(pixels=60, skip=1, max_ma=60), "61 mA"),
        (strip(balance=[1] * 5), "at most 4"),
        (strip(die_ma=[1, 2]), "one for each"),
        (strip(white_point="#000"), "other than black"),
        (strip(relay={"pin": 10}), "a pin of SPI0"),
        (strip(relay={"pin": 7}), "a pin of SPI0"),
        (strip() + strip("b", device="/dev/spidev0.1"), "same bus"),
        (strip() + segment("Desk", 0, 1), "same name"),
        (strip() + segment("a", 0, 4, width=3), "divides its 4 pixels"),
        (strip() + segment("a", 0, 1, strip="dsk"), 'did you mean "desk"'),
        (strip() + section("inputs.ddp", targets=["x"]), 'targets: found "x"'),
        (strip() + section("inputs.ddp", allow=["x"]), "192.168.1.0/24"),
        (strip() + section("web", password_file="p", wled=True), "clients send none"),
        (strip() + section("web", password="a", password_file="p"), "keep one"),
        (strip() + section("web", password=""), "an empty one"),
        (strip(one_bit="1000"), '"1110" or "1100"'),
        (strip(pixels=200) + section("inputs.sacn", universe=63999), "end by 63999"),
        ('[strips.desk]\nchip = "lc8822"', "pixels: missing; it is required; allowed: a whole"),
        ('[strips]\nchip = "lc8822"', "[strips.desk]"),
        (strip('"a\\u001b"'), "printable"),
    ],
)
def test_a_wrong_value_is_named_with_what_is_allowed(text, words):
    (problem,) = problems(text)
    assert words in problem


@pytest.mark.parametrize(
    "lines",
    [
        "password = hunter2",
        'password = ["hunter2"]',
        'pasword = "hunter2"',
        'password = "hunter2"\npassword = "hunter2"',
        'password = "hunter2"',
    ],
)
@pytest.mark.parametrize(
    "start", ['[mqtt]\nhost = "mqtt://me:hunter2@broker"', "[web]\nwled = true"]
)
def test_no_error_shows_the_password(start, lines):
    text = strip() + f"{start}\n{lines}"
    assert "hunter2" not in "".join(problems(text))


def test_a_key_that_does_nothing_for_its_chip_is_a_warning():
    assert list(config(strip(hdr=True)).warnings) == [
        "strips.desk.hdr has no effect on a sk6812-rgbw; remove it"
    ]
    assert strip_config(chip="LC8822_WW", order="w").wire_order == "WWW"


VALUES = st.recursive(
    st.booleans()
    | st.integers(-9, 70000)
    | st.floats(-1, 1e9)
    | st.text("abGRBW#K0123. ", max_size=8),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.just("pin"), inner),
    max_leaves=4,
)
SECTIONS = {
    strip("b", device="spidev1.0"): StripConfig,
    "[segments.a]\n": SegmentConfig,
    '[groups.a]\ntargets = "desk"\n': GroupConfig,
    "[mqtt]\n": MqttConfig,
    "[web]\n": WebConfig,
    **{f"[inputs.{kind}]\n": model for kind, model in INPUT_MODELS.items()},
}


@given(st.data())
def test_any_value_for_any_key_gives_a_plan_or_a_config_error(data):
    header = data.draw(st.sampled_from(list(SECTIONS)))
    keys = data.draw(st.dictionaries(st.sampled_from(list(SECTIONS[header].model_fields)), VALUES))
    try:
        made = plan(strip() + header + "".join(f"{k} = {toml(v)}\n" for k, v in keys.items()))
        assert make_layouts(made.config)
    except ConfigError as error:
        assert all(line.startswith("test.toml: ") for line in error.problems)


@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=9))
def test_any_damage_gives_a_config_or_a_config_error(at, length, junk):
    data = CLEAN.encode()
    try:
        assert parse_config(data[:at] + junk + data[at + length :], "test.toml").strips
    except ConfigError as error:
        assert all(is_safe_to_print(line) for line in error.problems)
