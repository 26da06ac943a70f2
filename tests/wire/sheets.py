"""Worldsemi's timings, typed in apart from `chips.py`, and a reader that holds a frame to them."""

import math
import re

ANY = math.inf
SHORT = {"T0H": (220, 380), "T1H": (580, 1600), "T0L": (580, 1600), "T1L": (220, 420)}
LONG = {"T0H": (220, 380), "T1H": (580, 1000), "T0L": (580, 1000), "T1L": (580, 1000)}
WS2812 = {"T0H": (200, 500), "T1H": (550, 850), "T0L": (650, 950), "T1L": (450, 750)}
WS2813 = {"T0H": (300, 450), "T1H": (750, 1000), "T0L": (300, ANY), "T1L": (300, ANY)}

SHEETS = {  # chip and one_bit: every timing that it must meet, and its reset in µs
    ("ws2811", None): ([SHORT], 280),
    ("ws2811", "1100"): ([LONG], 280),
    ("ws2812", None): ([WS2812], 50),
    ("ws2812b", None): ([SHORT], 280),
    ("ws2812b", "1100"): ([LONG], 280),
    ("ws2812b-v5", None): ([LONG], 280),
    ("ws2813", None): ([WS2813, SHORT], 300),
    ("ws2814", None): ([LONG], 280),
    ("ws2815", None): ([SHORT], 300),
    ("ws2815", "1100"): ([LONG | {"T1H": (580, 840), "T1L": (600, ANY)}], 300),
    ("ws2805", None): ([LONG | {"bit": (1250, ANY)}], 280),
}


def faults(sent, clock_hz, chip, one_bit=None):
    """What in these bytes is outside the chip's sheet."""
    timings, reset_us = SHEETS[chip, one_bit]
    tick_ns, line = 1e9 / clock_hz, "".join(f"{byte:08b}" for byte in sent)
    found = set()
    for high, low in set(re.findall("(1+)(0+)(?=1)", line)):
        bit = int(len(high) * tick_ns > 510)
        for name, ticks in ((f"T{bit}H", high), (f"T{bit}L", low), ("bit", high + low)):
            for least, most in (timing[name] for timing in timings if name in timing):
                if not least <= len(ticks) * tick_ns <= most:
                    found.add(name)
    rest_ticks = min(len(line) - len(line.lstrip("0")), len(line) - len(line.rstrip("0")))
    return found if rest_ticks * tick_ns > 1000 * reset_us else found | {"reset"}
