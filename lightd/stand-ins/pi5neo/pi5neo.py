"""Scripts import these from here as well as from the package."""

from __future__ import annotations

import time
from dataclasses import dataclass
from enum import Enum
from functools import partial
from itertools import chain
from operator import attrgetter

from _lightd import is_replaced
from _lightd.hardware import Bus
from _lightd.levels import from_spi_bits, low_bytes, rearrange
from _lightd.output import Output, output_on_bus

__all__ = ["EPixelType", "LEDColor", "Pi5Neo"]

_parts = attrgetter("red", "green", "blue", "white")
_ZERO, _ONE = 0xC0, 0xF8  # the SPI byte for each bit
_BITS = [bytes(_ONE if level << at & 128 else _ZERO for at in range(8)) for level in range(256)]


class EPixelType(Enum):
    RGB, GRB, RGBW, GRBW = "RGB", "GRB", "RGBW", "GRBW"


@dataclass
class LEDColor:
    red: int = 0
    green: int = 0
    blue: int = 0
    white: int = 0


class Pi5Neo:
    def __init__(
        self,
        spi_device: str = "/dev/spidev0.0",
        num_leds: int = 10,
        spi_speed_khz: int = 800,
        pixel_type: EPixelType = EPixelType.GRB,
        quiet_mode: bool = False,
    ) -> None:
        self.num_leds, self.pixel_type = int(num_leds), EPixelType(pixel_type)
        self.quiet_mode, self.spi_speed = quiet_mode, spi_speed_khz * 1024 * 8
        self.bytes_per_led = 8 * len(self.pixel_type.value)
        self.raw_data = bytearray(self.num_leds * self.bytes_per_led)
        self.led_state = [LEDColor() for _ in range(self.num_leds)]
        self.__open(spi_device)  # a subclass's open_spi_device may only set the bus up
        if self.open_spi_device(spi_device):
            self.clear_strip()
            self.update_strip()

    def open_spi_device(self, device_path: str) -> bool:
        self.spi.close()
        self.__open(device_path)
        return True

    def fill_strip(self, red: int = 0, green: int = 0, blue: int = 0, white: int = 0) -> None:
        self.led_state = [LEDColor(red, green, blue, white) for _ in range(self.num_leds)]

    def clear_strip(self) -> None:
        self.fill_strip(0, 0, 0, 0)

    def set_led_color(self, index: int, red: int, green: int, blue: int, white: int = 0) -> bool:
        if index < 0 or index >= self.num_leds:
            return False
        try:
            self.led_state[index] = LEDColor(red, green, blue, white)
        except TypeError:  # a float
            self.led_state[int(index)] = LEDColor(red, green, blue, white)
        return True

    def set_led_color_object(self, index: int, color: LEDColor) -> bool:
        return Pi5Neo.set_led_color(self, index, *_parts(color))

    def get_led_color(self, index: int) -> LEDColor | None:
        inside = 0 <= index < self.num_leds
        return LEDColor(*_parts(self.led_state[int(index)])) if inside else None

    def update_strip(self, sleep_duration: float | None = 0.1) -> None:
        self.raw_data = self.__encode()
        self.send_spi_data()
        if sleep_duration:
            time.sleep(sleep_duration)

    def send_spi_data(self) -> None:
        self.spi.xfer3(self.raw_data)

    @staticmethod
    def byte_to_bitstream(byte: int) -> list[int]:
        return list(_BITS[int(byte) & 255])

    def color_to_spi_bitstream(
        self, pixel_type: EPixelType, red: int, green: int, blue: int, white: int = 0
    ) -> list[int]:
        bits = dict(zip("RGBW", map(self.byte_to_bitstream, (red, green, blue, white))))
        return [bit for letter in pixel_type.value for bit in bits[letter]]

    def rgb_to_spi_bitstream(self, red: int, green: int, blue: int) -> list[int]:
        return self.color_to_spi_bitstream(EPixelType.GRB, red, green, blue)

    def rgbw_to_spi_bitstream(self, red: int, green: int, blue: int, white: int) -> list[int]:
        return self.color_to_spi_bitstream(EPixelType.GRBW, red, green, blue, white)

    def close(self) -> None:
        self.spi.close()

    def __enter__(self) -> Pi5Neo:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear_strip()
        self.update_strip(sleep_duration=None)
        self.close()

    def __open(self, path: str) -> None:
        output = output_on_bus(str(path).rpartition("spidev")[2].partition(".")[0])
        self.spi = Bus(output, partial(_show, output, self.pixel_type.value), self.spi_speed)

    def __encode(self) -> bytearray:
        colors = map(_parts, self.led_state)
        own_colors = is_replaced(self.color_to_spi_bitstream, _OWN_COLORS)
        if own_colors or self.byte_to_bitstream is not _OWN_BYTES:
            pixels = (self.color_to_spi_bitstream(self.pixel_type, *color) for color in colors)
            return bytearray(chain.from_iterable(pixels))
        levels = rearrange(low_bytes(chain.from_iterable(colors)), "RGBW", self.pixel_type.value)
        return bytearray().join(map(_BITS.__getitem__, levels))


_OWN_COLORS, _OWN_BYTES = Pi5Neo.color_to_spi_bitstream, Pi5Neo.byte_to_bitstream


def _show(output: Output, order: str, bits: object) -> None:
    output.show(lambda: from_spi_bits(bits), order)
