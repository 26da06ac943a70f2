"""sigrok's decoders are a second judge of the wire: they share no code with lightd.

Each transfer of a real daemon is drawn as a logic analyzer would have sampled it.
"""

import subprocess

import numpy as np
import pytest

from tests.support import noise, strip

COLORS = [(255, 0, 0), (0, 255, 0), (0, 0, 255), *map(tuple, noise(3, 9, 3).tolist())]
HEX = [f"#{bytes(color).hex()}" for color in COLORS]
SAMPLES_A_BIT = 4
# From the datasheets, in ns: how long a zero and a one are high.
PULSES = {
    "ws2812b": ((220, 380), (580, 1600)),
    "sk6812-rgbw": ((200, 400), (620, 1000)),
}
UNITS_NS = {"ns": 1, "\u03bcs": 1e3, "ms": 1e6}


@pytest.fixture
def decode(need, tmp_path):
    def annotations(transfer, decoders, rows):
        """The data line is channel 0, and the clock, which rises in the middle of a bit, is 1."""
        data = np.unpackbits(np.frombuffer(transfer.data, np.uint8)).repeat(SAMPLES_A_BIT)
        clock = np.resize(np.array([0, 0, 2, 2], np.uint8), len(data))
        (tmp_path / "samples").write_bytes((data | clock).tobytes())
        form = f"binary:numchannels=2:samplerate={round(SAMPLES_A_BIT * transfer.clock_hz)}"
        command = [need("sigrok-cli"), "-i", tmp_path / "samples", "-I", form]
        said = subprocess.check_output([*command, "-P", decoders, "-A", rows], encoding="utf-8")
        return [line.partition(": ")[2] for line in said.splitlines()]

    return annotations


def sent(pi, colors=COLORS, format="rgb", **keys):
    lights = pi.start(strip(pixels=len(colors), gamma=1, refresh_s=0, **keys))
    assert lights.frame(colors, format=format, wait=True)
    return pi.transfers()[-1]


@pytest.mark.parametrize(("chip", "encoding"), [("sk6812-rgb", 3), ("ws2812b", 4)])
def test_the_ws281x_decoder_reads_the_colors(pi, decode, chip, encoding):
    """It goes by the duty cycle, unlike a chip, so it cannot read a one of 1100 or 111000."""
    transfer = sent(pi, chip=chip, encoding=encoding)
    assert decode(transfer, "rgb_led_ws281x:din=0", "rgb_led_ws281x=rgb:reset") == [*HEX, "RESET"]


@pytest.mark.parametrize(
    ("chip", "board", "encoding"),
    [
        ("sk6812-rgbw", "pi5", 3),
        ("sk6812-rgbw", "pi4", 4),
        ("sk6812-rgbw", "pi3", 6),
        ("ws2812b", "pi5", 4),
    ],
)
def test_the_timing_decoder_finds_each_pulse_within_the_datasheet(
    make_pi, decode, chip, board, encoding
):
    format = "rgbw" if "rgbw" in chip else "rgb"
    colors = noise(4, 12, len(format))
    pi = make_pi(board)
    transfer = sent(pi, colors.tolist(), format, chip=chip, encoding=encoding)
    times = [it.split()[:2] for it in decode(transfer, "timing:data=0", "timing=time")]
    highs_ns = [float(number) * UNITS_NS[unit] for number, unit in times[::2]]
    zero, one = PULSES[chip]
    bits = [
        0 if zero[0] <= it <= zero[1] else 1 if one[0] <= it <= one[1] else it for it in highs_ns
    ]
    green_first = colors[:, [1, 0, 2, 3][: len(format)]]
    assert bits == np.unpackbits(green_first).tolist()


@pytest.mark.parametrize("chip", ["apa102", "sk9822", "lc8822"])
def test_the_spi_decoder_reads_a_clocked_chips_words(pi, decode, chip):
    transfer = sent(pi, chip=chip, hdr=False)
    polarity, phase = divmod(transfer.mode & 3, 2)
    spi = f"spi:mosi=0:clk=1:cpol={polarity}:cpha={phase}:wordsize=32"
    words = [int(word, 16) for word in decode(transfer, spi, "spi=mosi-data")]
    leds = [int.from_bytes(bytes([0xFF, blue, green, red])) for red, green, blue in COLORS]
    assert words[: len(leds) + 1] == [0, *leds]
    assert words[-1] == 0


def test_the_led_decoder_for_spi_reads_a_ws2801s_colors(pi, decode):
    transfer = sent(pi, chip="ws2801")
    assert decode(transfer, "spi:mosi=0:clk=1,rgb_led_spi", "rgb_led_spi") == HEX
