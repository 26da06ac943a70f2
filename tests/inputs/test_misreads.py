"""The warnings for a sender and a config that disagree, and no warning where they agree."""

import colorsys
import contextlib

import pytest

from lightd.inputs.network.outlet import PacketError
from tests import packets as p
from tests.inputs.network_bench import RECEIVERS, Bench
from tests.support import noise

DMX = ["sacn", "artnet"]
RED, GREEN, BLUE, BLACK = b"\xff\0\0", b"\0\xff\0", b"\0\0\xff", b"\0\0\0"


def rainbow(pixels, width=3):
    colors = (colorsys.hsv_to_rgb(at / pixels, 1, 255) for at in range(pixels))
    return b"".join(bytes(map(int, color)).ljust(width, b"\0") for color in colors)


def warnings(kind, pixels, packets, **keys):
    bench = Bench(kind, chip="apa102", pixels=pixels, **keys)
    for packet in packets:
        with contextlib.suppress(PacketError):  # what lies past the strip's end
            bench.send(packet)
    return bench.warnings


@pytest.mark.parametrize("kind", DMX)
@pytest.mark.parametrize(
    ("data", "padded_to"),
    [(RED * 200, 512), (GREEN * 400, 0), (BLUE * 200, 0), (rainbow(340), 512), (RED * 171, 0)],
    ids=["red", "green", "blue", "rainbow", "one more"],
)
def test_512_channels_to_a_universe(kind, data, padded_to):
    packets = p.frame(kind, data, each=512, padded_to=padded_to)
    (text,) = warnings(kind, len(data) // 3, packets)
    assert text.startswith(f"inputs.{kind}: 192.0.2.1 ")
    assert "set channels_per_universe = 512" in text
    assert warnings(kind, len(data) // 3, packets, channels_per_universe=512) == []


@pytest.mark.parametrize("kind", DMX)
@pytest.mark.parametrize(
    ("pixel", "each", "padded_to", "keys"),
    [
        (RED, 510, 0, {"channels_per_universe": 512}),
        (RED, 510, 512, {"channels_per_universe": 512}),
        (RED + b"\0", 510, 0, {"format": "rgbw"}),
        (RED, 450, 0, {}),
        (RED, 510, 0, {"channels_per_universe": 300}),
    ],
)
def test_other_numbers_of_channels_to_a_universe(kind, pixel, each, padded_to, keys):
    packets = p.frame(kind, pixel * 200, each=each, padded_to=padded_to)
    (text,) = warnings(kind, 200, packets, **keys)
    assert f"set channels_per_universe = {each}" in text


@pytest.mark.parametrize("kind", DMX)
def test_the_warning_outlasts_dark_frames_and_goes_when_the_sender_is_put_right_or_leaves(kind):
    bench = Bench(kind, pixels=200)
    for sequence, (pixel, each, warned) in enumerate(
        [(RED, 512, 1), (BLACK, 512, 1), (RED, 510, 0), (RED, 512, 1)]
    ):
        bench.send(*p.frame(kind, pixel * 200, sequence, each, padded_to=512))
        assert len(bench.warnings) == warned
    bench.send(after=61)
    assert bench.warnings == []


@pytest.mark.parametrize("kind", DMX)
def test_other_fixtures_in_the_same_universes_are_no_alarm(kind):
    assert warnings(kind, 100, p.frame(kind, (RED * 100).ljust(512, b"\7"), each=512)) == []
    data = (RED * 100).ljust(512, b"\7") + RED * 50
    assert warnings(kind, 150, p.frame(kind, data, each=512), channels_per_universe=300) == []


@pytest.mark.parametrize("kind", RECEIVERS)
@pytest.mark.parametrize("pixels", [8, 100, 600])
@pytest.mark.parametrize(("ours", "theirs"), [("rgb", "rgbw"), ("rgbw", "rgb")])
def test_pixels_of_another_size(kind, pixels, ours, theirs):
    width, keys = len(theirs), {"kind": 0} if kind == "ddp" else {}
    for data in (RED.ljust(width, b"\0") * pixels, rainbow(600, width)[: width * pixels]):
        packets = p.frame(kind, data, each=512 // width * width, **keys)
        (text,) = warnings(kind, pixels, packets, format=ours)
        assert f'set format = "{theirs}"' in text
        assert warnings(kind, pixels, packets, format=theirs) == []


@pytest.mark.parametrize("keys", [{}, {"format": "rgb"}])
@pytest.mark.parametrize(
    "data", [b"\0\0\0\xff" * 60, b"\xff\0\0\0" * 50, noise(1, 60, 4).tobytes()], ids=len
)
def test_rgbw_that_is_marked_as_rgb(data, keys):
    (text,) = warnings("ddp", 60, p.frame("ddp", data), **keys)
    assert 'set format = "rgbw"' in text


@pytest.mark.parametrize("kind", RECEIVERS)
@pytest.mark.parametrize("padded_to", [0, 512])
def test_a_sender_that_is_right_but_for_its_length_is_no_alarm(kind, padded_to):
    pictures = [(RED + GREEN + BLUE + BLACK) * 75, noise(2, 300, 3).tobytes()]
    for count in (1, 225, 299, 300, 301, 400, 600):
        pictures += [pixel * count for pixel in (RED, BLUE, BLACK, b"\x80" * 3)]
        pictures += [rainbow(count), (RED + GREEN + BLUE) * (count // 3)]
    for data in pictures:
        assert warnings(kind, 300, p.frame(kind, data, padded_to=padded_to)) == []
    for count in (225, 300, 400):
        for data in (rainbow(count, 4), noise(3, count, 4).tobytes()):
            packets = p.frame(kind, data, each=512, padded_to=padded_to, kind=0)
            assert warnings(kind, 300, packets, format="rgbw") == []
