"""An encoder turns die levels into an output's bytes, in one buffer that it keeps for life."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lightd.arrays import Bytes, Indices
from lightd.chips import CURRENT_STEPS, Clocked, Latched, OneWire
from lightd.config.models import StripConfig
from lightd.wire.timing import Timing, ends_with_ones

_LED_FRAME = 0b1110_0000
PIO_SLOTS = (1, 0, 2, 3)  # its driver takes four bytes a pixel, and swaps the first two


class Levels(NamedTuple):
    dies: Bytes  # a row for each die, in native order
    current: Bytes | None = None  # each pixel's 5-bit field; None is full current


class Indexed:
    """Levels that are still a sender's bytes and a table, which an encoder folds into its own."""

    current = None

    def __init__(self, rows: Bytes, table: Bytes) -> None:
        self.rows, self.table = rows, table  # a row for each pixel, with a byte for each die

    @property
    def dies(self) -> Bytes:
        return self.table.take(self.rows.T)


Orders = Sequence[tuple[range, str]]
"""Runs of a strip's pixels that have an order of their own. Where they overlap, the later wins."""


def slot_dies(strip: StripConfig, orders: Orders) -> Indices:
    """For each pixel, the die behind each of its slots on the wire."""
    dies = np.empty((strip.pixels, len(strip.wire_order)), np.intp)
    for pixels, order in ((range(strip.pixels), strip.wire_order), *orders):
        dies[pixels] = [strip.chip.initials.index(letter) for letter in order]
    return dies


class Encoder:
    def __init__(self, strip: StripConfig, timing: Timing, orders: Orders) -> None:
        self.frame: Bytes = np.zeros(timing.frame_bytes, np.uint8)
        self._pixels = np.arange(strip.pixels)[:: -1 if strip.reverse else 1]
        # For each pixel and slot on the wire, where its value lies in Levels and in Indexed.
        places, dies = self._pixels[:, None], slot_dies(strip, orders)[self._pixels]
        self._by_die = dies * strip.pixels + places
        self._by_pixel = places * len(strip.chip.dies) + dies

    def _slots(self, levels: Levels | Indexed) -> Bytes:
        # No index needs wrapping, but that is the quickest of numpy's ways to treat them.
        return levels.dies.take(self._by_die, None, None, "wrap")

    def encode(self, levels: Levels | Indexed) -> None:
        raise NotImplementedError


class OneWireEncoder(Encoder):
    def __init__(self, strip: StripConfig, timing: Timing, orders: Orders) -> None:
        super().__init__(strip, timing, orders)
        assert timing.patterns
        patterns = np.array([[int(bit) for bit in text] for text in timing.patterns], np.uint8)
        bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
        self._table = np.packbits(patterns[bits].reshape(256, -1), axis=1)
        shape = (strip.wire_pixels, len(strip.wire_order), self._table.shape[1])
        data = self.frame[timing.gap_bytes :][: np.prod(shape)].reshape(shape)
        data[:] = self._table[0]
        self._data = data[strip.skip :]
        self._folded: tuple[Bytes | None, Bytes] = None, self._table

    def encode(self, levels: Levels | Indexed) -> None:
        if isinstance(levels, Indexed):
            if levels.table is not self._folded[0]:
                self._folded = levels.table, self._table[levels.table]
            slots, table = levels.rows.take(self._by_pixel, None, None, "wrap"), self._folded[1]
        else:
            slots, table = self._slots(levels), self._table
        table.take(slots, 0, self._data, "wrap")


class ClockedEncoder(Encoder):
    def __init__(self, strip: StripConfig, timing: Timing, orders: Orders) -> None:
        super().__init__(strip, timing, orders)
        end = 4 + 4 * strip.wire_pixels
        words = self.frame[4:end].reshape(-1, 4)
        words[:, 0] = _LED_FRAME | CURRENT_STEPS
        self.frame[end : end + 4] = 0xFF * ends_with_ones(strip)
        self._words = words[strip.skip :]

    def encode(self, levels: Levels | Indexed) -> None:
        current = CURRENT_STEPS if levels.current is None else levels.current.take(self._pixels)
        self._words[:, 0] = _LED_FRAME | current
        self._words[:, 1:] = self._slots(levels)


class LatchedEncoder(Encoder):
    def __init__(self, strip: StripConfig, timing: Timing, orders: Orders) -> None:
        super().__init__(strip, timing, orders)
        self._data = self.frame.reshape(strip.wire_pixels, -1)[strip.skip :]

    def encode(self, levels: Levels | Indexed) -> None:
        self._data[:] = self._slots(levels)


class PioEncoder(Encoder):
    def __init__(self, strip: StripConfig, timing: Timing, orders: Orders) -> None:
        super().__init__(strip, timing, orders)
        slots = list(PIO_SLOTS[: len(strip.wire_order)])
        self._by_die = np.ascontiguousarray(self._by_die[:, slots])
        self._data = self.frame.reshape(-1, 4)[strip.skip :, : len(slots)]

    def encode(self, levels: Levels | Indexed) -> None:
        self._data[:] = self._slots(levels)


_ENCODERS = {OneWire: OneWireEncoder, Clocked: ClockedEncoder, Latched: LatchedEncoder}


def make_encoder(strip: StripConfig, timing: Timing, orders: Orders = ()) -> Encoder:
    kind = PioEncoder if strip.on_pio else _ENCODERS[type(strip.chip.protocol)]
    return kind(strip, timing, orders)
