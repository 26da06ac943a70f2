"""Scripts import these from here as well as from the package."""

from __future__ import annotations

import time
from dataclasses import dataclass
from enum import Enum
from itertools import chain
from operator import attrgetter

from _lightd.levels import low_bytes, rearrange
from _lightd.output import output_on_bus

__all__ = ["EPixelType", "LEDColor", "Pi5Neo"]

_parts = attrgetter("red", "green", "blue", "white")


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
        self.quiet_mode = quiet_mode
        self.__output = output_on_bus(str(spi_device).rpartition("spidev")[2].partition(".")[0])
        self.clear_strip()
        self.update_strip()

    def fill_strip(self, red: int = 0, green: int = 0, blue: int = 0, white: int = 0) -> None:
        self.led_state = [LEDColor(red, green, blue, white) for _ in range(self.num_leds)]

    def clear_strip(self) -> None:
        self.fill_strip()

    def set_led_color(self, index: int, red: int, green: int, blue: int, white: int = 0) -> bool:
        if index < 0 or index >= self.num_leds:
            return False
        try:
            self.led_state[index] = LEDColor(red, green, blue, white)
        except TypeError:  # a float
            self.led_state[int(index)] = LEDColor(red, green, blue, white)
        return True

    def set_led_color_object(self, index: int, color: LEDColor) -> bool:
        return self.set_led_color(index, *_parts(color))

    def get_led_color(self, index: int) -> LEDColor | None:
        inside = 0 <= index < self.num_leds
        return LEDColor(*_parts(self.led_state[int(index)])) if inside else None

    def update_strip(self, sleep_duration: float | None = 0.1) -> None:
        self.send_spi_data()
        if sleep_duration:
            time.sleep(sleep_duration)

    def send_spi_data(self) -> None:
        self.__output.show(self.__draw, self.pixel_type.value)

    def close(self) -> None:
        """The bus is the daemon's."""

    def __enter__(self) -> Pi5Neo:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear_strip()
        self.update_strip(None)

    def __draw(self) -> bytearray:
        levels = low_bytes(chain.from_iterable(map(_parts, self.led_state)))
        return rearrange(levels, "RGBW", self.pixel_type.value)
