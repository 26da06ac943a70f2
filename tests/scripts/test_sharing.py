"""Which strip each of a script's pins gets, as it makes them and lets them go."""

import pytest

from tests.pi import eventually
from tests.scripts.stage import Stage, still_strip

NEOPIXEL = "import neopixel\ndef make(pin): return neopixel.NeoPixel(pin, 8)\n"


@pytest.mark.parametrize(
    ("code", "strip", "pixel"),
    [
        ("import pi5neo; n = pi5neo.Pi5Neo('/dev/spidev3.0', 8); n.fill_strip(1, 2, 3);"
         "n.update_strip(0)", "rgbw", (2, 1, 3, 0)),
        ("from rpi5_ws2812.ws2812 import *; WS2812SpiDriver(3, 1, 8).write([2, 1, 4] * 8)",
         "rgbw", (2, 1, 4, 0)),
        ("from apa102_pi.driver.apa102 import *; a = APA102(spi_bus=4);"
         "a.leds = [255, 1, 2, 3] * 8; a.show()", "clocked", (1, 2, 3)),
        (NEOPIXEL + "make(6).fill((1, 2, 5))", "clocked", (5, 2, 1)),  # SPI4's data pin
        (NEOPIXEL + "other = make(18); make(10).fill(6)", "rgb", (0, 0, 6)),
        (NEOPIXEL + "other, named = make(18), make(10); other.fill(7)", "rgbw", (0, 0, 7, 0)),
    ],
)  # fmt: skip
def test_a_bus_or_a_pin_gets_the_strip_that_is_on_it(stage, code, strip, pixel):
    assert stage.play("-c", code).stderr == ""
    stage.ends_with(strip, [pixel] * 8)


def test_the_target_on_the_command_line_comes_first(stage):
    stage.play("-c", NEOPIXEL + "a, b = make(10), make(6); a.fill(1); b.fill(2)", target="rgbw")
    stage.ends_with("rgbw", [(0, 0, 1, 0)] * 8)
    stage.ends_with("clocked", [(2, 0, 0)] * 8)


def test_a_strip_stays_with_its_pin_when_another_goes(stage):
    code = "a, b = make(18), make(13); b.fill(1); a.deinit(); b.fill(2); make(21).fill(3)"
    assert stage.play("-c", NEOPIXEL + code).stderr == ""
    stage.ends_with("rgbw", [(0, 0, 2, 0)] * 8)
    stage.ends_with("rgb", [(0, 0, 3)] * 8)


def test_strips_that_are_made_anew_for_each_frame_stay_apart(stage):
    stage.play("-c", NEOPIXEL + "for level in (1, 2): make(18).fill(level); make(13).fill(9)")
    assert stage.sent("rgb", 2) == [[(0, 0, 1)] * 8, [(0, 0, 2)] * 8]


@pytest.mark.parametrize("method", ["forkserver", "spawn"])
def test_another_process_draws_on_the_same_strip(stage, method):
    code = f"""
import multiprocessing
first, second = make(18), make(13)
child = multiprocessing.get_context({method!r}).Process(target=second.fill, args=[4])
child.start(), child.join()
"""
    assert stage.play("-c", NEOPIXEL + code).stderr == ""
    assert stage.sent("rgbw") == [[(0, 0, 4, 0)] * 8]


@pytest.fixture(scope="module")
def one_strip(tmp_path_factory):
    pi = Stage(tmp_path_factory.mktemp("o"), "pi4", "--instant")
    try:
        pi.start(still_strip("rgb", "ws2812b", 8, 0))
        yield pi
    finally:
        pi.close()


WS281X = "s = rpi_ws281x.PixelStrip(8, pin); s.begin(); s[:] = pin; s.show()"
LET_GO = {
    "deinit": "s = make(pin); s.fill(pin); kept.append(s); s.deinit()",
    "the pin's deinit": "s = make(pin); s.fill(pin); kept.append(s); s.pin.deinit()",
    "replaced": "s = make(pin); s.fill(pin)",
    "in a cycle": "s = make(pin); s.me = s; s.fill(pin)",
    "_cleanup": WS281X + "; kept.append(s); s._cleanup()",
    "a replaced PixelStrip": WS281X,
    "free_pio": "pi5.neopixel_write(pin, [0, 0, pin] * 8); pi5.free_pio()",
    "close": "s = pi5neo.Pi5Neo(f'/dev/spidev{pin}.0', 8); s.fill_strip(0, 0, pin);"
    "s.update_strip(0); kept.append(s); s.close()",
    "cleanup": "s = APA102(bus_method='bitbang', mosi=pin); s.leds = [255, pin, 0, 0] * 8;"
    "s.show(); kept.append(s); s.cleanup()",
}


@pytest.mark.parametrize("how", LET_GO)
def test_a_program_may_change_its_pin(one_strip, how):
    code = f"""
import adafruit_raspberry_pi5_neopixel_write as pi5, pi5neo, rpi_ws281x
from apa102_pi.driver.apa102 import APA102
kept = []
for pin in (18, 10, 21, 18): {LET_GO[how]}
"""
    assert one_strip.play("-S", "-c", NEOPIXEL + code).stderr == ""

    def lit():
        return [frame[0][2] for frame in one_strip.sent("rgb") if frame[0][2]]

    eventually(lambda: lit() == [18, 10, 21, 18])
