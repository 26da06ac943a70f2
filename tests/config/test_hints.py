import re

import pytest

from lightd.errors import ConfigError
from tests.support import config, section, segment, strip


def problem(text):
    with pytest.raises(ConfigError) as failure:
        config(text)
    return failure.value.problems[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("leds led_count LED_COUNT num_leds numPixels n chain_count hardwareLedCount", '"pixels"'),
        ("color_order pixel_order colourOrder", '"order"'),
        ("max_amps max_a", 'max_ma = "2A"'),
        ("max_current maxpwr current_limit power_limit_ma max_watts max-ma", "max_ma"),
        ("gpio LED_PIN data_pin clock_pin LED_DMA LED_CHANNEL", "GPIO10, pin 19"),
        ("invert LED_INVERT inverted", "74AHCT125"),
        ("LED_FREQ_HZ baudrate rate auto_write", "; remove it"),
        ("type strip_type LED_STRIP neopixel bpp", "chip"),
        ("refresh_ms", 'refresh_s = "2ms"'),
        ("clock_mhz", 'clock_hz = "2MHz"'),
        ("relay_pin", "relay = { pin"),
        ("width serpentine height", "[segments."),
    ],
)
def test_a_key_from_elsewhere_gets_the_right_key_or_what_to_do(keys, words):
    for key in keys.split():
        found = problem(strip(**{key: 2}))
        assert words in found.partition("unknown key")[2], key
        assert "max_fps" not in found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (strip() + segment("a", 0, 4, zigzag=True), '"serpentine"'),
        (strip() + segment("a", 0, 4, height=2), "give only width"),
        (strip() + section("groups.a", strips=["desk"]), '"targets"'),
        (strip() + section("groups.a", targets="desk", pixels=4), "as long as its targets"),
        (strip(relay={"pin": 17, "invert": True}), '"active_low"'),
        (strip() + section("mqtt", host="a", user="b"), '"username"'),
        (strip() + section("inputs.ddp", delay_ms=80), 'delay_s = "80ms"'),
        (strip() + section("inputs.ddp", universe=1), "only sacn and artnet"),
        (strip() + section("inputs.e131"), '"sacn"'),
        (strip(LED_FREQ_HZ=400000), "400 kHz mode is not supported"),
        (strip(frequency="400 kHz"), "400 kHz mode is not supported"),
        (strip(khz400=True), "400 kHz mode is not supported"),
        (strip() + segment("a", 0, 4, chip="ws2812b"), "cannot share one wire"),
        (strip() + section("schedule.a", time="7:00"), '"at"'),
        (strip() + section("schedule.a", at="7:00", off=True), "on = false"),
        (strip() + section("sensors.a", pin=4, timeout=5), '"hold_s"'),
        (strip() + section("location", lat=5), '"latitude"'),
        (strip() + section("timers.a"), '"schedule"'),
        (strip() + section("ddp"), "[inputs.ddp]"),
        (strip() + section("wled"), "wled = true"),
        ("LED_COUNT = 60", "[strips.desk]. There, write pixels"),
        ("[neopixel my_led]\npin: PA1", "[strips.desk]"),
    ],
)
def test_keys_in_other_places(text, words):
    assert words in problem(text)


@pytest.mark.parametrize(
    ("name", "offered"),
    [
        ("SK6812", "sk6812-rgbw sk6812-rgby sk6812-rgba sk6812-wwa sk6812-rgb"),
        ("DotStar", "sk9822 apa102"),
        ("NEO_GRBW", "sk6812-rgbw ws2814"),
        ("SK6812W_STRIP", "sk6812-rgbw"),
        ("sk6812-rgbww", "sk6812-rgbw"),
        ("sk6821-rgbw", "sk6812-rgbw"),
        ("WS2812B-RGBW", "sk6812-rgbw sc6812-rgbw ws2814"),
        ("WS2812B-ECO", "ws2812b"),
        ("ws2812c", "ws2812 ws2812b ws2812b-v5"),
        ("ws2182b", "ws2812b"),
        ("apa102c", "apa102"),
        ("ws2805-rgbcct", "ws2805"),
    ],
)
def test_a_family_or_a_variant_gets_its_own_chips_and_identify(name, offered):
    advice = problem(strip(chip=name)).partition(";")[2]
    assert re.findall(r'"([a-z]+[0-9][^"]*)"', advice) == offered.split()
    assert "`lightd identify`" in advice


@pytest.mark.parametrize(
    ("name", "words"),
    [
        *((name, "does not know") for name in ("ws2810", "ws2803", "apa106", "sk6822", "lc8812")),
        *((name, "is not supported") for name in ("HD108", "hd-108 rgb", "ws2816b", "LPD8806")),
        ("apa102-rgbw", "no supported chip"),
    ],
)
def test_no_chip_is_suggested_for_its_spelling_alone(name, words):
    found = problem(strip(chip=name))
    assert words in found
    assert "did you mean" not in found
