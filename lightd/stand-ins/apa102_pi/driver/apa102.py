"""This stands in for the driver of apa102-pi."""

from __future__ import annotations

from functools import partial
from math import ceil

from _lightd.hardware import Bus
from _lightd.levels import FULL_CURRENT, low_bytes
from _lightd.output import Output, output_for, output_on_bus

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from typing import Any

__all__ = ["APA102", "RGB_MAP"]

# The library's names run against the wire, but for two that it has the wrong way round.
_ON_THE_WIRE = {"rgb": "BGR", "rbg": "GBR", "grb": "BRG", "bgr": "RGB", "gbr": "GRB", "brg": "RBG"}
RGB_MAP = {name: [1 + wire.index(it) for it in "RGB"] for name, wire in _ON_THE_WIRE.items()}


class APA102:
    LED_START = 0xE0

    def __init__(
        self,
        num_led: int = 8,
        order: str = "rgb",
        bus_method: str = "spi",
        spi_bus: int = 0,
        mosi: int | None = None,
        sclk: int | None = None,
        ce: int | None = None,
        bus_speed_hz: int = 8_000_000,
        global_brightness: float = 4,
    ) -> None:
        order, bus_method = order.lower(), bus_method.lower()
        self.check_input(bus_method, global_brightness, mosi, num_led, order, sclk, spi_bus, {})
        self.num_led, self.global_brightness = int(num_led), global_brightness
        self.rgb = RGB_MAP[order]
        self.leds = self.num_led * [self.LED_START, 0, 0, 0]
        self.use_bitbang, self.use_ce = bus_method == "bitbang", ce is not None
        select = f"select {ce}" if self.use_ce else 0
        output = output_for(mosi, select) if self.use_bitbang else output_on_bus(spi_bus, select)
        self.spi = Bus(output, partial(_show, output, "P" + _ON_THE_WIRE[order]), bus_speed_hz)

    @staticmethod
    def check_input(
        bus_method: str,
        global_brightness: float,
        mosi: object,
        num_led: int,
        order: str,
        sclk: object,
        spi_bus: object,
        spi_ports: object,
    ) -> None:
        if num_led < 1:
            raise ValueError(f"num_led is 1 or more, not {num_led}")
        if order not in RGB_MAP:
            raise ValueError(f"order is one of {', '.join(RGB_MAP)}, not {order!r}")
        if not 0 <= global_brightness <= FULL_CURRENT:
            raise ValueError(f"global_brightness is from 0 to 31, not {global_brightness}")

    def set_global_brightness(self, brigtness: float) -> None:
        """The argument is spelled as in the library. Pixels that are already set keep theirs."""
        self.global_brightness = brigtness

    def set_pixel(
        self, led_num: int, red: int, green: int, blue: int, bright_percent: float = 100
    ) -> None:
        if 0 <= led_num < self.num_led:
            leds, start, (red_at, green_at, blue_at) = self.leds, 4 * int(led_num), self.rgb
            leds[start] = 0xE0 | ceil(bright_percent * self.global_brightness / 100) & FULL_CURRENT
            leds[start + red_at], leds[start + green_at], leds[start + blue_at] = red, green, blue

    def set_pixel_rgb(self, led_num: int, rgb_color: int, bright_percent: float = 100) -> None:
        color = int(rgb_color)
        self.set_pixel(led_num, color >> 16 & 255, color >> 8 & 255, color & 255, bright_percent)

    def get_pixel(self, led_num: int) -> dict[str, float] | None:
        if not 0 <= led_num < self.num_led:
            return None
        pixel = self.leds[4 * int(led_num) :][:4]
        red, green, blue = (pixel[place] for place in self.rgb)
        percent = 100 * (pixel[0] & FULL_CURRENT) / self.global_brightness
        return {
            "red": red,
            "green": green,
            "blue": blue,
            "brightness": 0,
            "bright_percent": percent,
        }

    def get_pixel_rgb(self, led_num: int) -> dict[str, float] | None:
        pixel = self.get_pixel(led_num)
        if pixel is None:
            return None
        color = APA102.combine_color(pixel["red"], pixel["green"], pixel["blue"])
        return {"rgb_color": color, "brightness": 0, "bright_percent": pixel["bright_percent"]}

    def rotate(self, positions: int = 1) -> None:
        """Toward the first pixel."""
        start = int(positions) % self.num_led * 4
        self.leds = [*self.leds[start:], *self.leds[:start]]

    def show(self) -> None:
        self.clock_start_frame()
        self.send_to_spi(self.leds)
        self.clock_end_frame()

    def clock_start_frame(self) -> None:
        self.send_to_spi(bytes(4))

    def clock_end_frame(self) -> None:
        self.send_to_spi(bytes(4 + (self.num_led + 15) // 16))

    def send_to_spi(self, data: Any) -> None:
        self.spi.write(data)

    def clear_strip(self) -> None:
        for led_num in range(self.num_led):  # through set_pixel, which a subclass may remap
            self.set_pixel(led_num, 0, 0, 0)
        self.show()

    def cleanup(self) -> None:
        self.clear_strip()
        self.spi.deinit()

    def dump_array(self) -> None:
        print(self.leds)

    @staticmethod
    def combine_color(red: float, green: float, blue: float) -> int:
        return int(red) * 0x10000 + int(green) * 0x100 + int(blue)

    def wheel(self, wheel_pos: int) -> int:
        """From green through red and blue to green again, over 0 to 255."""
        position = min(int(wheel_pos), 255)
        third = (position >= 85) + (position >= 170)
        rise = 3 * (position - 85 * third)
        colors = (rise, 255 - rise, 0), (255 - rise, 0, rise), (0, rise, 255 - rise)
        return self.combine_color(*colors[third])


def _show(output: Output, order: str, data: Any) -> None:
    """The zeros around the pixels are the daemon's to send."""
    if len(data) >= 4 and data[0]:
        output.show(lambda: low_bytes(data), order)
