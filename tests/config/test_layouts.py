import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lightd.config.load import load_config
from lightd.errors import ConfigError
from lightd.layout import make_layouts, shape_fields
from tests.support import config, plan, section, segment, strip

TWO = strip(pixels=6) + strip("shelf", chip="ws2812b", pixels=6, device="spidev1.0")
CORNERS = ["top-left", "top-right", "bottom-left", "bottom-right"]


def picture(loaded, name="a"):
    """For each pixel of a frame, the strip and LED that show it."""
    layout = make_layouts(loaded)[name]
    shown = [None] * layout.pixels
    for part in layout.parts:
        assert part.leds.tolist() == sorted(set(part.leds.tolist()))
        for led, pixel in zip(part.leds.tolist(), part.pixels.tolist(), strict=True):
            shown[pixel] = part.strip, led
    return shown


def leds(loaded, name="a"):
    return [place and place[1] for place in picture(loaded, name)]


def problem(load, *arguments, **keys):
    with pytest.raises(ConfigError) as failure:
        load(*arguments, **keys)
    (only,) = failure.value.problems
    return only


def group(targets, **keys):
    return section("groups.a", targets=targets, **keys)


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ({}, "0 1 2 / 3 4 5"),
        ({"serpentine": True}, "0 1 2 / 5 4 3"),
        ({"serpentine": True, "reverse": True}, "5 4 3 / 0 1 2"),
        ({"corner": "top-right"}, "2 1 0 / 5 4 3"),
        ({"corner": " Bottom Left", "serpentine": True}, "5 4 3 / 0 1 2"),
        ({"wiring": "columns", "serpentine": True}, "0 3 4 / 1 2 5"),
        ({"wiring": "columns", "corner": "bottom_right"}, "5 3 1 / 4 2 0"),
        ({"tiles": [2, 1], "serpentine": True}, "0 1 4 5 / 3 2 7 6"),
        ({"tiles": "2x2", "corner": "top-right"}, "1 0 3 2 / 5 4 7 6"),
    ],
)
def test_matrices_as_drawn_by_hand(keys, rows):
    wanted = [int(led) for led in rows.replace("/", "").split()]
    text = strip(pixels=8) + segment("a", 0, len(wanted), width=len(wanted) // 2, **keys)
    assert leds(config(text)) == wanted


@given(
    st.tuples(*[st.integers(1, 3)] * 4),
    st.sampled_from(CORNERS),
    st.sampled_from(["rows", "columns"]),
    st.booleans(),
)
def test_any_matrix_agrees_with_a_walk_along_its_wire(sizes, corner, wiring, serpentine):
    wide, high, across, down = sizes
    lines, length = (high, wide) if wiring == "rows" else (wide, high)
    wanted, led = {}, 2
    for tile in range(across * down):
        for line in range(lines):
            for step in range(length):
                along = length - 1 - step if serpentine and line % 2 else step
                x, y = (along, line) if wiring == "rows" else (line, along)
                x = wide - 1 - x if "right" in corner else x
                y = high - 1 - y if "bottom" in corner else y
                wanted[tile // across * high + y, tile % across * wide + x] = led
                led += 1
    keys = {"corner": corner, "wiring": wiring, "serpentine": serpentine, "tiles": [across, down]}
    text = strip(pixels=90) + segment("a", 2, len(wanted), width=wide * across, **keys)
    assert leds(config(text)) == [wanted[place] for place in sorted(wanted)]


@pytest.fixture
def mapped(tmp_path):
    def load(ledmap, text=None, **keys):
        data = ledmap if isinstance(ledmap, bytes) else json.dumps(ledmap).encode()
        (tmp_path / "ledmap.json").write_bytes(data)
        keys = {"strip": "desk", "map": "ledmap.json"} | keys
        (tmp_path / "c.toml").write_text(text or strip(pixels=20) + section("segments.a", **keys))
        return load_config(str(tmp_path / "c.toml"))

    return load


WLED = {"n": "küche", "width": 3, "height": 2, "map": [2, 1, 0, 3, -1, 4]}


@pytest.mark.parametrize(
    "saved",
    [
        WLED,
        json.dumps(WLED, indent=2).replace("\n", "\r\n").encode("utf-8-sig"),
        json.dumps(WLED, ensure_ascii=False).encode("utf-16"),
        json.dumps(WLED, ensure_ascii=False).encode("cp1252"),
        {"width": "3", "map": [2.0, "1", 0, 3, -7, 4]},
        {"height": 2, "map": WLED["map"]},
    ],
)
def test_a_map_counts_from_the_segments_start_and_has_a_pixel_for_each_entry(mapped, saved):
    loaded = mapped(saved, start=10)
    assert leds(loaded) == [12, 11, 10, 13, None, 14]
    fields = json.loads(json.dumps(shape_fields(loaded, "a")))
    assert [fields[key] for key in ("pixels", "leds", "width", "height")] == [6, 5, 3, 2]


def test_a_map_without_a_size_may_take_a_width_leave_leds_out_and_be_reversed(mapped):
    loaded = mapped({"map": [0, 1, 4, 3]}, pixels=6, width=2, reverse=True)
    assert (leds(loaded), make_layouts(loaded)["a"].width) == ([5, 4, 1, 2], 2)


def test_of_two_entries_for_one_led_the_later_wins_with_a_warning(mapped):
    loaded = mapped({"map": [0, 1, 0]})
    assert leds(loaded) == [None, 1, 0]
    assert "entries 0 and 2" in loaded.warnings[0]


def test_a_map_that_leaves_leds_out_gets_a_warning(mapped):
    (warning,) = mapped({"map": [4, 3, 2, 1, 0]}, pixels=9).warnings
    assert "names only 5 of its 9 LEDs" in warning and "LED 5" in warning
    assert not mapped(WLED).warnings


def test_configs_differ_when_only_their_maps_do(mapped):
    assert mapped({"map": [0, 1]}) == mapped({"map": [0, 1]}) != mapped({"map": [1, 0]})


@pytest.mark.parametrize(
    ("ledmap", "keys", "words"),
    [
        ({"map": [0, 1, 6]}, {"pixels": 6}, "entry 2 is 6; allowed: 0 to 5"),
        ({"map": [0, 20]}, {}, "entry 1 of"),
        ({"map": [0, 10**30]}, {"pixels": 2}, "entry 1 is 1000"),
        ({"map": [0, 1.5]}, {}, "entry 1 is 1.5"),
        ({"map": [True]}, {}, "entry 0 is true"),
        ({"map": [[0, 1]]}, {}, "entry 0 is [0, 1]"),
        ({"map": [-1]}, {}, "names no LED"),
        ({"leds": [0]}, {}, 'no list named "map"'),
        ([1, 1, 0], {}, "2d-gaps.json"),
        ({"map": [0] * 40_001}, {}, "allowed: 40000"),
        pytest.param(b" " * (1 << 20) + b'{"map": [0]}', {}, "1 MiB", id="large"),
        (WLED | {"height": 3}, {}, '6 entries, which do not fit "width" 3 and "height" 3'),
        ({"height": 9, "map": [0]}, {}, 'do not fit "height" 9'),
        (WLED | {"width": 0}, {}, '"width" is 0'),
        (WLED, {"width": 2}, "is 3 wide"),
        ({"map": [0, 1, 2]}, {"width": 2}, "divides the 3 entries"),
        (b'{"map": [0,\n07]}', {}, "line 2, column 2, entry 1"),
        (b'{"map": [0,07]}', {}, "write 7 for 07"),
        (b'{"map": [0, 1 2]}', {}, "a comma is missing"),
        (b'{"map": [0, 1, ]}', {}, "remove the comma"),
        (b'{"map": [0, 1', {}, "ends too soon"),
        (b'// a ring\n{"map": [0]}', {}, "remove this comment"),
        (b"", {}, "an empty file"),
        pytest.param(b"[" * 100_000, {}, "a ledmap looks like", id="deep"),
        (WLED, {"map": "old-ledmap.json"}, "no such file"),
    ],
)
def test_a_wrong_map_is_named_with_its_entry(mapped, ledmap, keys, words):
    found = problem(mapped, ledmap, **keys)
    assert words in found
    assert "ledmap.json" in found


def test_a_map_cannot_be_a_pipe_or_share_its_job(mapped, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not a plain file" in problem(mapped, WLED, map="pipe")
    assert "takes its place" in problem(mapped, WLED, serpentine=True)


def test_a_group_is_its_members_frames_end_to_end():
    text = TWO + segment("l", 0, 2) + segment("r", 3, 2, reverse=True)
    loaded = config(text + group(["R", "shelf", "l"]))
    shelf = [("shelf", led) for led in range(6)]
    assert picture(loaded) == [("desk", 4), ("desk", 3), *shelf, ("desk", 0), ("desk", 1)]
    assert shape_fields(loaded, "a")["targets"] == ["r", "shelf", "l"]
    assert shape_fields(loaded, "a")["strips"] == ["desk", "shelf"]


def test_panels_on_two_buses_may_be_laid_out_by_the_group_or_each_by_itself():
    side_by_side = {"width": 6, "tiles": [2, 1]}
    alike = config(TWO + group(["desk", "shelf"], serpentine=True, **side_by_side))
    assert leds(alike) == [0, 1, 2, 0, 1, 2, 5, 4, 3, 5, 4, 3]
    assert [name for name, _ in picture(alike)] == (["desk"] * 3 + ["shelf"] * 3) * 2
    each = segment("l", 0, 6, width=3) + segment("r", 0, 6, "shelf", width=3, corner="top-right")
    unlike = config(TWO + each + group(["l", "r"], **side_by_side))
    assert leds(unlike) == [0, 1, 2, 2, 1, 0, 3, 4, 5, 5, 4, 3]


def test_groups_and_maps(mapped):
    loaded = mapped({"map": [7, -1, 6]}, TWO + group(["desk", "shelf"], map="ledmap.json"))
    assert picture(loaded) == [("shelf", 1), None, ("shelf", 0)]
    assert len(make_layouts(loaded)["a"].parts) == 1
    woven = TWO + segment("even", 0, 3, map="ledmap.json") + segment("odd", 1, 3, map="ledmap.json")
    loaded = mapped({"map": [0, -1, 2]}, woven + group(["even", "odd"]))
    assert leds(loaded) == [0, None, 2, 1, None, 3]


def test_an_input_takes_a_group():
    text = TWO + group(["shelf", "desk"]) + section("inputs.ddp", targets=["A"])
    assert plan(text).inputs["ddp"].spans("rgb") == [("a", 0, 36, 3)]


def test_a_segments_order_reaches_its_strips_plan():
    strips = plan(TWO + segment("a", 1, 2, "shelf", order="rgb") + segment("b", 0, 6)).strips
    assert (strips["shelf"].orders, strips["desk"].orders) == (((range(1, 3), "RGB"),), ())


HUGE = "".join(strip(f"s{n}", pixels=20_000, device=f"spidev{n + 2}.0") for n in range(3))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (segment("a", 0, 6, width=3, tiles=[2, 1]), "3 wide and 2 high"),
        (segment("a", 0, 6, tiles=[2, 1]), "without width"),
        (segment("a", 0, 6, width=3, tiles=2), "such as [2, 1]"),
        (segment("a", 0, 6, width=3, corner="top"), '"bottom-right"'),
        (segment("a", 0, 6, order="RGB"), "red, green, blue, white"),
        (segment("a", 0, 3, order="RGBW") + segment("b", 2, 2, order="GRBW"), "the same pixels"),
        (segment("a", 0, 1) + segment("b", 0, 1, strip="a"), "which is a segment"),
        (group(["desk", "shelv"]), 'did you mean "shelf"'),
        (group(["desk", "Desk"]), "twice"),
        (group([]), "not empty"),
        (group(["a"]), "which is a group"),
        (group(["desk", "b"]) + segment("b", 4, 1), "overlap, at pixel 4"),
        (group(["desk", "shelf"], width=5), "divides its 12 pixels"),
        (group(["desk"]) + segment("A", 0, 1), "same name"),
        (group(["b"]) + segment("b", 0, 0), "segments.b.pixels"),
        (group(["s0", "s1", "s2"]) + HUGE, "allowed: 40000"),
        pytest.param(
            HUGE + "".join(section(f"groups.g{n}", targets=["s0"]) for n in range(51)),
            "allowed: 1000000",
            id="many groups",
        ),
        (
            group(["desk", "shelf"]) + section("inputs.ddp", targets="a", format="native"),
            "differ in their number of dies",
        ),
    ],
)
def test_a_wrong_shape_is_named_with_the_fix(text, words):
    assert words in problem(config, TWO + text)


def test_a_thousand_segments_work_and_their_errors_stay_short():
    names = [f"p{n}" for n in range(1000)]
    text = strip(pixels=1000) + "".join(segment(name, n, 1) for n, name in enumerate(names))
    loaded = config(text + group(names[::-1]) + section("inputs.ddp", targets=names))
    assert leds(loaded) == list(range(1000))[::-1]
    found = problem(config, text + group(["p7777"]))
    assert 'did you mean "p777"' in found
    assert len(found) < 200
    with pytest.raises(ConfigError) as failure:
        config(text.replace('"desk"', '"dsk"'))
    assert failure.value.problems[100:] == (
        "test.toml: there are more than these 100 errors; fix them to see the rest",
    )
