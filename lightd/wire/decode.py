"""This model of a strip reads bytes as its chips would. It shares no table with the encoder."""

import numpy as np

from lightd.arrays import Bytes
from lightd.chips import CURRENT_STEPS, Clocked, Latched
from lightd.config.models import StripConfig
from lightd.wire.encode import Levels, Orders, slot_dies

SAMPLE_NS = 510  # midway between the longest zero and the shortest one


def decode(frame: bytes, strip: StripConfig, clock_hz: float, orders: Orders = ()) -> Levels:
    data = np.frombuffer(frame, np.uint8)
    if strip.on_pio:
        current, slots = None, data.reshape(-1, 4)[:, [1, 0, 2, 3][: len(strip.wire_order)]]
    elif isinstance(strip.chip.protocol, Clocked):
        words = data[np.argmax(data > 0) :][: 4 * strip.wire_pixels].reshape(-1, 4)
        current, slots = words[:, 0] & np.uint8(CURRENT_STEPS), words[:, 1:]
    elif isinstance(strip.chip.protocol, Latched):
        current, slots = None, data.reshape(strip.wire_pixels, -1)
    else:
        current, slots = None, _sample_pulses(data, clock_hz).reshape(strip.wire_pixels, -1)
    shown = np.arange(strip.skip, strip.wire_pixels)[:: -1 if strip.reverse else 1]
    dies = np.empty((len(strip.chip.dies), strip.pixels), np.uint8)
    dies[slot_dies(strip, orders), np.arange(strip.pixels)[:, None]] = slots[shown]
    return Levels(dies, None if current is None else current[shown])


def _sample_pulses(data: Bytes, clock_hz: float) -> Bytes:
    """A chip looks at the line a fixed time after each rising edge."""
    line = np.unpackbits(data)
    rises = np.flatnonzero(line[1:] > line[:-1]) + 1
    return np.packbits(line[rises + int(SAMPLE_NS * clock_hz / 1e9)])
