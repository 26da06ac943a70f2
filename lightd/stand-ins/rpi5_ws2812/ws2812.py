"""A driver, which takes GRB levels, and the strip that it hands out."""

from __future__ import annotations

from collections import namedtuple
from itertools import chain
from operator import attrgetter

from _lightd.levels import as_bytes, dimmed, low_bytes
from _lightd.output import output_on_bus

__all__ = ["Color", "Strip", "WS2812SpiDriver", "WS2812StripDriver"]

Color = namedtuple("Color", "r g b")
_in_wire_order = attrgetter("g", "r", "b")


class WS2812SpiDriver:
    def __init__(self, spi_bus: int, spi_device: int, led_count: int) -> None:
        self._output, self._led_count = output_on_bus(spi_bus), int(led_count)

    def get_led_count(self) -> int:
        return self._led_count

    def get_strip(self) -> Strip:
        return Strip(self)

    def write(self, buffer: object) -> None:
        self._output.show(lambda: as_bytes(buffer), "GRB")

    def clear(self) -> None:
        self.write(bytes(3 * self._led_count))


WS2812StripDriver = WS2812SpiDriver  # the library's base class, which scripts name in annotations


class Strip:
    def __init__(self, backend: WS2812SpiDriver) -> None:
        self._backend, self._led_count, self._brightness = backend, backend.get_led_count(), 1.0
        self.set_all_pixels(Color(0, 0, 0))

    def num_pixels(self) -> int:
        return self._led_count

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
        self._backend._output.show(self._draw, "GRB")

    def clear(self) -> None:
        self.set_all_pixels(Color(0, 0, 0))
        self.show()

    def _draw(self) -> bytes:
        levels = list(chain.from_iterable(map(_in_wire_order, self._pixels)))
        try:
            return bytes(levels).translate(dimmed(self._brightness))
        except (TypeError, ValueError):  # a fraction counts until it has been dimmed
            return low_bytes([level * self._brightness for level in levels])
