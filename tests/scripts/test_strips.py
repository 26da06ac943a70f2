"""Which LEDs a script's pixels reach, and with what levels, where no real library can say."""

import pytest

from tests.pi import eventually
from tests.scripts.stage import Stage, decode, still_strip
from tests.support import section, segment

OFF = (0, 0, 0)
NEOPIXEL = "import board, neopixel\n"
BARE = ["-S", "-c"]  # no site-packages: no lightd, no numpy, no Blinka


@pytest.mark.parametrize(
    ("target", "code", "pixel"),
    [
        ("rgbw", "neopixel.NeoPixel(board.D18, 8).fill((90, 90, 90))", (90, 90, 90, 0)),
        ("rgb", "neopixel.NeoPixel(board.D18, 8, bpp=4).fill((1, 2, 3, 10))", (12, 11, 13)),
        ("clocked", "neopixel.NeoPixel(board.D18, 8).fill((1, 2, 3))", (3, 2, 1)),
        ("rgb", "import blinkt as b; b.set_clear_on_exit(0); b.set_all(31, 62, 93); b.show()",
         (14, 7, 21)),
        ("clocked", "from neopixel_write import *; neopixel_write(board.D18, [1, 2, 3] * 8)",
         (3, 1, 2)),
        ("rgb", "from neopixel_write import *; neopixel_write(board.D18, [1, 2, 3, 4] * 8)",
         (5, 6, 7)),
    ],
)  # fmt: skip
def test_another_kind_of_strip_goes_by_the_names_of_the_colors(stage, target, code, pixel):
    assert stage.play(*BARE, NEOPIXEL + code, target=target).stderr == ""
    assert stage.sent(target) == [[pixel] * 8]


def test_the_old_neopixel_module_is_rgb_and_has_its_list(stage):
    code = """
from neopixel import *
strip = Adafruit_NeoPixel(8, 18, 800000, 5, False, 255)
strip.begin()
strip._led_data[0:3] = [Color(1, 2, 3), Color(4, 5, 6), 7]
strip._led_data[3] = Color(9, 0, 0)
strip.getPixels()[4] = 5
strip.setPixelColor(-1, 0xFFFFFF)
strip._led_data[8] = 0xFFFFFF
strip.show()
print(ws.WS2811_STRIP_GRB, RGBW, strip._led_data[:2])
"""
    assert stage.play(*BARE, code).stdout == "528384 RGBW [66051, 263430]\n"
    assert stage.sent("rgb") == [
        [(1, 2, 3), (4, 5, 6), (0, 0, 7), (9, 0, 0), (0, 0, 5), *[OFF] * 3]
    ]


def test_a_subclass_may_map_pixels_and_choose_its_own_names(stage):
    code = """
import neopixel, rpi_ws281x
class Backwards:
    _width = _count = _order = _levels = _draw = _output = None
    def __setitem__(self, index, color):
        self._width = self._count = self._order = self._levels = self._output = "mine"
        super().__setitem__(7 - index, color)
class Pixels(Backwards, neopixel.NeoPixel): pass
class Strip(Backwards, rpi_ws281x.PixelStrip): pass
Pixels(18, 8)[0] = 1
strip = Strip(8, 18)
strip.begin(), strip.setPixelColor(0, 1), strip.show()
"""
    stage.play(*BARE, code)
    assert stage.sent("rgb", 2) == [[*[OFF] * 7, (0, 0, 1)]] * 2


def test_numpy_numbers_and_floats_are_taken(stage):
    code = """
import numpy as np, neopixel, pi5neo, rpi_ws281x as rpi
color = np.array([200, 100, 50], np.uint8)
strip = rpi.PixelStrip(np.int64(8), 18, brightness=255.0)
strip.begin()
strip.setPixelColor(0 / 2, rpi.Color(*color))
strip.setPixelColorRGB(np.int8(1), 200.9, 100.2, 50.0)
strip[2] = float(0xC86432)
strip.setPixelColor(8.0, 1.0)
strip._led_data[3:] = np.full(5, 0xC86432)
strip.show()
pixels = neopixel.NeoPixel(18, 8, brightness=np.float32(0.5), auto_write=False)
pixels[0], pixels[1.0], pixels[np.int8(2)] = color, (200.9, 100.2, 50.0), np.int32(0xC86432)
pixels[3:5], pixels[5:] = tuple(color), np.tile(color, (3, 1))
pixels.brightness = 1
pixels.show()
"""
    stage.play("-c", code)
    assert stage.sent("rgb", 2) == [[(100, 200, 50)] * 8] * 2


def test_each_pin_gets_the_next_strip_and_counts_may_differ(stage):
    code = """
first, second = neopixel.NeoPixel(board.D18, 10), neopixel.NeoPixel(board.D13, 2)
third = neopixel.NeoPixel(board.D12, 8)
second.fill(0x000009), first.fill(0x000001), third.fill(0x000005), third.fill(0x000006)
neopixel.NeoPixel(board.D18, 10)[7:] = 0x000002
print(len(first), first[9])
"""
    stage.lights.fill("black", target="matrix")
    done = stage.play(*BARE, NEOPIXEL + code, target="clocked")
    assert done.stdout == "10 [0, 0, 1]\n"
    assert stage.sent("clocked", 2) == [[(1, 0, 0)] * 8, [*[OFF] * 7, (2, 0, 0)]]
    stage.ends_with("matrix", [(0, 0, 9)] * 2 + [OFF] * 62)
    shorter, longer, dropped = done.stderr.splitlines()
    assert 'has 2 pixels and "matrix" has 64' in shorter
    assert 'has 10 pixels and "clocked" has 8' in longer
    assert "no strip left for the script's pin 12" in dropped


def test_board_is_blinkas_where_that_loads(stage, tmp_path):
    code = "import board; from board import D4; print(board.__blinka__, board.I2C.__name__, D4)"
    assert stage.play("-c", code).stdout == "True I2C 4\n"
    (tmp_path / "board.py").write_text("raise RuntimeError('no lgpio')")
    code = f"""
import sys; sys.path.append({str(tmp_path)!r})
import board, neopixel_spi
neopixel_spi.NeoPixel_SPI(board.SPI(), 8).fill(3)
try: board.I2C()
except AttributeError as error: print(board.D27, board.SCK, error)
"""
    said = stage.play(*BARE, code).stdout
    assert said.startswith("27 11 board has no 'I2C'") and said.endswith("no lgpio\n")
    assert stage.sent("rgb") == [[(0, 0, 3)] * 8]


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    pi = Stage(tmp_path_factory.mktemp("h"), "pi4", "--instant")
    config = (
        still_strip("a", "ws2812b", 4, 0, order="BRG", gamma=2.8, max_ma=100)
        + still_strip("b", "ws2812b", 2, 3, order="BRG")
        + still_strip("c", "ws2805", 2, 4)
        + still_strip("d", "ws2801", 2, 5)
        + segment("end", 2, 2, "a", order="RGB", reverse=True)
        + section("groups.alike", targets=["b", "a"])
        + section("groups.unlike", targets=["b", "c"])
    )
    try:
        pi.lights = pi.start(config)
        yield pi
    finally:
        pi.close()


def paint(house, target, *colors, make="neopixel.NeoPixel(18, %d)"):
    code = f"import adafruit_dotstar, neopixel; {make % len(colors)}[:] = {list(colors)}"
    assert house.play(*BARE, code, target=target).stderr == ""


def test_the_configs_order_does_not_correct_twice(house):
    paint(house, "a", *[(1, 2, 3)] * 4)
    house.shows([(2, 1, 3)] * 2 + [(1, 3, 2)] * 2)  # a part with another order is made to match
    paint(house, "end", (4, 5, 6), (7, 8, 9))
    house.shows([(2, 1, 3), (2, 1, 3), (8, 7, 9), (5, 4, 6)])


def test_a_group_is_one_strip(house):
    paint(house, "alike", (1, 2, 3), (4, 5, 6), *[(7, 8, 9)] * 4)
    house.shows([(2, 1, 3), (5, 4, 6)], "spidev3.0")
    house.shows([(8, 7, 9)] * 2 + [(7, 9, 8)] * 2)
    paint(house, "unlike", *[(1, 2, 3)] * 4)
    house.shows([(3, 1, 2)] * 2, "spidev3.0")
    order = house.lights.status()["strips"]["c"]["order"]
    house.shows([tuple({"R": 1, "G": 2, "B": 3}.get(it, 0) for it in order)] * 2, "spidev4.0")


def test_bare_bytes_are_cut_to_the_strip_and_not_read_as_wider_pixels(house):
    code = "from neopixel_write import *; neopixel_write(18, bytearray(range(4 * 6)))"
    house.play(*BARE, code, target="alike")
    house.shows([(0, 1, 2), (3, 4, 5)], "spidev3.0")


def test_a_ws2801_is_no_dotstar(house):
    paint(house, "d", (1, 2, 3), (4, 5, 6), make="adafruit_dotstar.DotStar(11, 10, %d)")
    assert eventually(lambda: house.transfers("spidev5.0"))[-1].data == bytes([1, 2, 3, 4, 5, 6])


def test_brightness_layers_and_the_limit_apply_on_top(house):
    house.lights.set(target="b", brightness=0.5)
    paint(house, "b", *[(0, 0, 200)] * 2)
    house.shows([(0, 0, round(200 * 0.5**2.2))] * 2, "spidev3.0")
    house.lights.set(target="b", brightness=1)
    house.lights.fill("red", target="b", layer="alert")
    house.play(*BARE, NEOPIXEL + "neopixel.NeoPixel(18, 2).fill(9)", target="b")
    house.lights.release("alert")
    house.shows([(0, 0, 9)] * 2, "spidev3.0")
    paint(house, "a", *[(255, 255, 255)] * 4)
    (frame,) = decode(eventually(house.transfers), 4, 3)
    assert 90 < 4 + sum(map(sum, frame)) * 18 / 255 <= 100  # 1 mA a pixel, and 18 a die


HIDDEN = {
    "off": (lambda lights: lights.set(target="b", on=False), "b is off; switch it on with"),
    "at 0": (lambda lights: lights.set(target="b", brightness=0), "b is dimmed to 0%; raise it"),
    "a group is off": (lambda lights: lights.set(target="alike", on=False), "alike is off"),
    "covered": (
        lambda lights: lights.fill("red", target="b", layer="alert"),
        'b is covered by the layer "alert"; remove it with `lightd release --layer alert`',
    ),
}


@pytest.mark.parametrize("how", HIDDEN)
def test_a_script_and_a_stream_say_once_what_fill_says(house, how):
    hide, note = HIDDEN[how]
    code = "import _lightd.output as core; core.STATUS_LIFE_S = 0\n" + NEOPIXEL
    code += "for level in (0, 1, 2): neopixel.NeoPixel(18, 2).fill(level)"
    hide(house.lights)
    try:
        (script,) = house.play(*BARE, code, target="b").stderr.splitlines()
        stream = house.run("stream", "--target", "b", input=b"123456" * 3).stderr
        fill = house.run("fill", "red", "--target", "b").stderr
    finally:
        house.lights.release("alert")
        for name in ("b", "alike"):
            house.lights.set(target=name, on=True, brightness=1)
    assert note in script and script in fill and stream == fill


def test_a_script_that_draws_black_on_black_gets_no_note(house):
    house.lights.release(target="b")
    paint(house, "b", (0, 0, 0), (0, 0, 0))
    paint(house, "b", (0, 0, 0), (0, 0, 0))
