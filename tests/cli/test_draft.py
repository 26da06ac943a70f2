"""Setup's edits to a config keep every line that they need not change, byte for byte."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.cli.setup.draft import Draft
from lightd.errors import ConfigError
from tests.support import ROOT

DESK = ("strips", "küche")
BEFORE = """# Küche, 5 €
[strips.küche]  # by the door
Chip = "ws2812b"   # the reel says so
pixels = 60
device = "/dev/spidev0.0"  # or 0.1

# The page:
[web]
password = "sesame"

# One part:
[segments.left]
strip = "küche"
pixels = 3"""
AFTER = """# Küche, 5 €
[strips.küche]  # by the door
Chip = "ws2813"   # the reel says so
pixels = 60
pin = 18
# device = "/dev/spidev0.0"  # or 0.1

# The page:
# [web]
# password = "sesame"

# One part:
[segments.left]
strip = "küche"
pixels = 3
"""


def draft(data):
    return Draft("c.toml", data, data)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
def test_it_stays_as_its_editor_saved_it(codec, end):
    edited = draft(BEFORE.replace("\n", end).encode(codec)).with_value(DESK, "chip", "ws2813")
    edited = edited.without(DESK, "device").with_value(DESK, "pin", 18).without((), "web")
    assert edited.data == AFTER.replace("\n", end).encode(codec)


@pytest.mark.parametrize(
    "text",
    [
        '[strips]\ndesk = { chip = "ws2812b", pixels = 6 } # mine\n',
        'strips.desk.chip = "ws2812b" # mine\nstrips.desk.pixels = 6\n',
        '[strips.desk]\nchip = "ws2812b" # mine\npixels = 6\n[socket]\n[strips.desk.relay]\npin=4',
        '[STRIPS.Desk]\n  chip = "ws2812b"\n  pixels = 6\n  balance = [\n 1, # mine\n 1]\n',
        '[strips.desk]\nchip = "ws2812b" # mine\n# [web]\npixels = 6\n',
    ],
)
def test_other_ways_to_write_a_strip(text):
    place = ("strips", "desk")
    edited = draft(text.encode()).with_value(place, "pixels", 9).with_value(place, "max_ma", "2A")
    config = edited.with_section(("web",)).config()
    (strip,) = config.strips.values()
    assert (strip.pixels, strip.max_ma, config.web.port) == (9, 2000, 80)
    assert b"# mine" in edited.data


def test_the_page_goes_on_and_off_in_the_shipped_config_without_a_trace():
    shipped = (ROOT / "config/lightd.toml").read_bytes()
    with_page = draft(shipped).with_section(("web",))
    assert with_page.data == shipped.replace(b"# [web]", b"[web]")
    assert with_page.without((), "web").data == shipped


LINES = [
    *("[strips.desk]", "[STRIPS.desk.relay]", "[strips]", "[web]", "# [web]", "[[strips]]", ""),
    *("pixels = 6 # a", "desk.pixels = 6", "desk = { pixels = 6 }", "strips = 1", "pin = 4", "# b"),
    *('chip = """\nx"""', "Pixels = [\n1, # c\n]", "web = {}", "web.port = 1", "max_ma = 1.0"),
]


@given(st.lists(st.sampled_from(LINES), max_size=6, unique=True))
def test_any_file_gets_just_the_change_or_is_refused(lines):
    place, text = ("strips", "desk"), "\n".join(lines)
    try:
        edited = draft(text.encode()).with_section(place).with_value(place, "pixels", 9)
        edited = edited.with_value(place, "max_ma", "2A").without(place, "pin").without((), "web")
    except ConfigError:
        return
    assert (edited.value(place, "pixels"), edited.value(place, "max_ma")) == (9, "2A")
    assert [it for it in ("# a", "# b") if it in text and it.encode() not in edited.data] == []
