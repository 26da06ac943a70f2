"""What `pin` means on each board, and when six bits are chosen."""

import numpy as np
import pytest

from lightd.devices.board import Board
from lightd.devices.bootconfig import parse_boot_config
from lightd.devices.families import PI2, PI3, PI4, PI5, ZERO
from lightd.errors import ConfigError
from lightd.plan import make_plan
from lightd.wire.decode import decode
from lightd.wire.encode import Levels, make_encoder
from tests.support import config, strip


def plan(text, family=PI5, **board):
    return make_plan(config(text), Board(family=family, **board))


@pytest.mark.parametrize(
    ("family", "pin", "key"),
    [
        (PI3, 10, "0"),
        (PI4, 20, "1"),
        (PI4, 2, "3"),
        (PI5, 2, "2"),
        (PI5, 14, "5"),
        (PI5, 18, "pio18"),
        (PI5, 0, "pio0"),
    ],
)
def test_a_buses_data_pin_means_that_bus(family, pin, key):
    assert plan(strip(pin=pin), family).config.strips["desk"].key == key


@pytest.mark.parametrize(
    ("family", "text", "words"),
    [
        (PI4, strip(pin=18), "Move the data wire to GPIO10"),
        (PI3, strip(pin=2), "only a Pi 5"),
        (PI5, strip(pin=40), "the BCM number"),
        (PI5, strip(pin=18, device="/dev/spidev0.0"), "both pin and device"),
        (PI5, strip(pin=18, chip="apa102"), "only one-wire chips"),
        (PI5, strip(pin=18, chip="ws2805"), "three or four dies"),
        (PI5, strip(pin=18) + strip("b", pin=18), 'data pin of strip "desk"'),
        (PI5, strip() + strip("b", pin=10), 'data pin of strip "desk"'),
        (PI5, strip() + strip("b", chip="ws2812b"), "different numbers of dies"),
        (PI5, strip(pin=18) + strip("b", pin=20), "a pin of SPI1"),
        (PI5, strip(pin=18, relay={"pin": 18}), "relay.pin: found 18, the data pin"),
        (PI5, "".join(strip(f"s{n}", pin=n) for n in range(22, 27)), "at most 4"),
        (PI3, strip(encoding=6, device="/dev/spidev1.0"), "no DMA"),
        (PI3, strip(clock_hz="400kHz"), "400 kHz mode"),
    ],
)
def test_what_cannot_be_wired_is_refused(family, text, words):
    with pytest.raises(ConfigError, match=words):
        plan(text, family)


@pytest.mark.parametrize(
    ("family", "config_txt", "keys", "bits"),
    [
        (ZERO, "", {}, 6),
        (PI3, "", {"pixels": 165}, 6),
        (PI3, "", {"pixels": 166}, 4),  # 24 bytes each and two resets of 60: over 4096
        (PI3, "core_freq=250", {}, 4),
        (PI3, "core_freq=500", {}, 4),  # it may halve
        (PI3, "", {"chip": "ws2813"}, 4),
        (PI3, "", {"chip": "ws2812b"}, 4),  # a one must end in a short low
        (PI3, "", {"one_bit": "1110"}, 4),
        (PI3, "", {"clock_hz": "3MHz"}, 4),
        (PI3, "", {"device": "/dev/spidev1.0"}, 4),
        (PI2, "", {}, 4),
        (PI4, "", {}, 4),
        (PI5, "", {"encoding": 6}, 6),
    ],
)
def test_six_bits_are_chosen_where_they_help_and_fit(family, config_txt, keys, bits):
    boot = parse_boot_config(config_txt, {family.filter}, lambda name: "")
    timing = plan(strip(**keys), family, boot=boot).strips["desk"].timing
    assert timing.encoding == bits


@pytest.mark.parametrize(("family", "keys"), [(PI3, {}), (PI5, {"pin": 18, "order": "WBRG"})])
def test_watchers_see_what_was_encoded(family, keys):
    _, settings, timing, _ = plan(strip(skip=1, reverse=True, **keys), family).strips["desk"]
    levels = Levels(np.arange(0, 256, 16, np.uint8).reshape(4, 4) + 3)
    encoder = make_encoder(settings, timing)
    encoder.encode(levels)
    assert (decode(encoder.frame.tobytes(), settings, timing.clock_hz).dies == levels.dies).all()
