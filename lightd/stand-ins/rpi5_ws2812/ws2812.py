"""This has a driver, which takes GRB levels, and the strip that it hands out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import namedtuple
from itertools import chain
from operator import attrgetter

from _lightd import if_it_loads, is_replaced
from _lightd.hardware import Bus
from _lightd.levels import as_bytes, dimmed, from_spi_bits, low_bytes
from _lightd.output import output_on_bus

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

__all__ = ["Color", "Strip", "WS2812SpiDriver", "WS2812StripDriver"]

Color = namedtuple("Color", "r g b")
_in_wire_order = attrgetter("g", "r", "b")


class WS2812StripDriver(ABC):
    @abstractmethod
    def write(self, colors: Any) -> None: ...

    @abstractmethod
    def clear(self) -> None: ...

    @abstractmethod
    def get_led_count(self) -> int: ...

    def get_strip(self) -> Strip:
        return Strip(self)


class WS2812SpiDriver(WS2812StripDriver):
    LED_ZERO, LED_ONE, PREAMBLE = 0b1100_0000, 0b1111_1100, 42

    def __init__(self, spi_bus: int, spi_device: int, led_count: int) -> None:
        self._lightd_output, self._led_count = output_on_bus(spi_bus), int(led_count)

    @property
    def _device(self) -> Bus:
        """Programs close it, since the library has no other way to let go of the bus."""
        return Bus(self._lightd_output, self.__send_bits, 6_500_000)

    def get_led_count(self) -> int:
        return self._led_count

    def write(self, buffer: Any) -> None:
        self._lightd_output.show(lambda: as_bytes(buffer), "GRB")

    def clear(self) -> None:
        self._lightd_output.show(lambda: bytes(3 * self._led_count), "GRB")

    def __send_bits(self, bits: Any) -> None:
        self._lightd_output.show(lambda: from_spi_bits(bits), "GRB")


_OWN_WRITE = WS2812SpiDriver.write


class Strip:
    def __init__(self, backend: Any) -> None:
        self._backend, self._led_count, self._brightness = backend, backend.get_led_count(), 1.0
        self._pixels = self._led_count * [Color(0, 0, 0)]

    def num_pixels(self) -> int:
        return int(self._led_count)

    def set_pixel_color(self, i: int, color: Color) -> None:
        try:
            self._pixels[i] = color
        except TypeError:  # a float
            self._pixels[int(i)] = color

    def set_all_pixels(self, color: Color) -> None:
        self._pixels = self._led_count * [color]

    def get_brightness(self) -> float:
        return self._brightness

    def set_brightness(self, brightness: float) -> None:
        self._brightness = min(1.0, max(float(brightness), 0.0))

    def show(self) -> None:
        if is_replaced(self._backend.write, _OWN_WRITE):
            self._backend.write(_as_rows(self.__draw()))
        else:
            self._backend._lightd_output.show(self.__draw, "GRB")

    def clear(self) -> None:
        self._pixels = self._led_count * [Color(0, 0, 0)]
        self._backend.clear()

    def __draw(self) -> bytes:
        levels = list(chain.from_iterable(map(_in_wire_order, self._pixels)))
        try:
            return bytes(levels).translate(dimmed(self._brightness))
        except (TypeError, ValueError):  # a fraction counts until it has been dimmed
            return low_bytes([level * self._brightness for level in levels])


def _as_rows(levels: bytes) -> Any:
    """As the library hands them to a driver: a numpy array, where there is numpy."""
    numpy = if_it_loads("numpy")
    if numpy:
        return numpy.frombuffer(bytearray(levels), numpy.uint8).reshape(-1, 3)
    return list(map(list, zip(levels[0::3], levels[1::3], levels[2::3])))
