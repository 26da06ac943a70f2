"""This stands in for the C layer of rpi_ws281x, which luma and Blinka call directly."""

from __future__ import annotations

import sys
from array import array
from functools import lru_cache
from operator import attrgetter

from _lightd.levels import low_bytes, rearrange
from _lightd.output import Output, output_for

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

WS2811_TARGET_FREQ = 800_000
WS2811_SUCCESS = 0
SK6812_SHIFT_WMASK = -0x10000000
# A type holds the shift, within 0xWWRRGGBB, of each wire byte: the fourth, then the first three.
WS2811_STRIP_RGB, SK6812_STRIP_RGBW = 0x100800, 0x18100800
WS2811_STRIP_RBG, SK6812_STRIP_RBGW = 0x100008, 0x18100008
WS2811_STRIP_GRB, SK6812_STRIP_GRBW = 0x081000, 0x18081000
WS2811_STRIP_GBR, SK6812_STRIP_GBRW = 0x080010, 0x18080010
WS2811_STRIP_BRG, SK6812_STRIP_BRGW = 0x001008, 0x18001008
WS2811_STRIP_BGR, SK6812_STRIP_BGRW = 0x000810, 0x18000810
WS2812_STRIP = SK6812_STRIP = WS2811_STRIP_GRB
SK6812W_STRIP = SK6812_STRIP_GRBW

_FAILURES = (  # from -1 down; never returned here, but scripts name them
    "GENERIC OUT_OF_MEMORY HW_NOT_SUPPORTED MEM_LOCK MMAP MAP_REGISTERS GPIO_INIT PWM_SETUP "
    "MAILBOX_DEVICE DMA ILLEGAL_GPIO PCM_SETUP SPI_SETUP SPI_TRANSFER"
)
_NO_PIXEL = 0xFFFFFFFF
_IN_MEMORY = "BGRW" if sys.byteorder == "little" else "WRGB"


class _Channel:
    def __init__(self) -> None:
        self.gpionum = self.invert = self.strip_type = self.brightness = 0
        self.rshift = self.gshift = self.bshift = self.wshift = 0
        self.gamma = bytes(range(256))
        self.leds = array("I")  # resized in place, since PixelStrip holds it too
        self.output: Output | None = None

    @property
    def count(self) -> int:
        return len(self.leds)

    @count.setter
    def count(self, count: int) -> None:
        self.leds[:] = (self.leds + array("I", [0]) * count)[:count]

    def show(self) -> None:
        if self.output:
            order = _order_of(self.strip_type or WS2811_STRIP_RGB)
            self.output.show(lambda: self._draw(order), order)

    def _draw(self, order: str) -> bytearray:
        wire = rearrange(self.leds.tobytes(), _IN_MEMORY, order)
        return wire.translate(_dimmed(self.brightness).translate(self.gamma))


class _Device:
    def __init__(self) -> None:
        self.freq = self.dmanum = self.render_wait_time = 0
        self.device = self.rpi_hw = None
        self.channel = _Channel(), _Channel()


@lru_cache(maxsize=None)
def _order_of(strip_type: int) -> str:
    fourth, *shifts = strip_type.to_bytes(4, "big")
    if strip_type & SK6812_SHIFT_WMASK:
        shifts.append(fourth)
    return "".join("BGRW"[shift // 8 % 4] for shift in shifts)


@lru_cache(maxsize=None)
def _dimmed(brightness: int) -> bytes:
    return bytes([level * (brightness + 1) >> 8 for level in range(256)])


def new_ws2811_t() -> _Device:
    return _Device()


def new_ws2811_channel_t() -> _Channel:
    return _Channel()


def delete_ws2811_channel_t(channel: _Channel) -> None:
    """Python frees it."""


def ws2811_channel_get(device: _Device, number: int) -> _Channel:
    return device.channel[number]


def ws2811_init(device: _Device) -> int:
    for number, channel in enumerate(device.channel):
        channel.leds[:] = array("I", [0]) * channel.count
        if channel.output:
            channel.output.release()
        shifts = (channel.strip_type or WS2811_STRIP_RGB).to_bytes(4, "big")
        channel.wshift, channel.rshift, channel.gshift, channel.bshift = shifts
        channel.output = output_for(channel.gpionum, number) if channel.count else None
    return WS2811_SUCCESS


def ws2811_render(device: _Device | None) -> int:
    for channel in device.channel if device else ():
        channel.show()
    return WS2811_SUCCESS


def ws2811_wait(device: _Device) -> int:
    """The daemon finishes a frame by itself."""
    return WS2811_SUCCESS


def ws2811_fini(device: _Device | None) -> None:
    for channel in device.channel if device else ():
        if channel.output:
            channel.output.release()


delete_ws2811_t = ws2811_fini


def ws2811_get_return_t_str(code: int) -> str:
    return "Success" if code == WS2811_SUCCESS else f"Error {code}"


def ws2811_led_get(channel: _Channel, index: int) -> int:
    return channel.leds[int(index)] if 0 <= index < len(channel.leds) else _NO_PIXEL


def ws2811_led_set(channel: _Channel, index: int, color: int) -> int:
    if index < 0:
        return -1
    try:
        channel.leds[index] = color
    except (IndexError, AttributeError):  # luma cleans up twice, then with None for its handles
        return -1
    except TypeError:  # a float
        if index >= len(channel.leds):
            return -1
        channel.leds[int(index)] = int(color)
    return 0


def ws2811_set_custom_gamma_factor(device: _Device, factor: float) -> None:
    power = factor if factor > 0 else 1
    for channel in device.channel:
        channel.gamma = bytes(int(255 * (level / 255) ** power + 0.5) for level in range(256))


def ws2811_channel_t_gamma_set(channel: _Channel, gamma: Any) -> None:
    if len(gamma) != 256:
        raise ValueError(f"a gamma table has 256 levels, not {len(gamma)}")
    channel.gamma = low_bytes(gamma)


def ws2811_channel_t_gamma_get(channel: _Channel) -> list[int]:
    return list(channel.gamma)


def ws2811_channel_t_brightness_set(channel: _Channel, brightness: float) -> None:
    if not 0 <= int(brightness) <= 255:
        raise OverflowError(f"brightness is from 0 to 255, not {brightness}")
    channel.brightness = int(brightness)


def _setter(field: str) -> Callable[[object, Any], None]:
    def set_field(owner: object, value: Any) -> None:
        is_number = isinstance(getattr(owner, field), int)
        setattr(owner, field, int(value) if is_number else value)

    return set_field


def _add_plain_accessors(prefix: str, *fields: str) -> None:
    for field in fields:
        globals().setdefault(f"{prefix}_{field}_get", attrgetter(field))
        globals().setdefault(f"{prefix}_{field}_set", _setter(field))


_add_plain_accessors(
    "ws2811_t", "freq", "dmanum", "render_wait_time", "channel", "device", "rpi_hw"
)
_add_plain_accessors("ws2811_channel_t", "gpionum", "invert", "count", "strip_type", "brightness")
_add_plain_accessors("ws2811_channel_t", "leds", "rshift", "gshift", "bshift", "wshift")
WS2811_RETURN_STATE_COUNT = -len(_FAILURES.split()) + 1
globals().update({f"WS2811_ERROR_{name}": ~at for at, name in enumerate(_FAILURES.split())})
__all__ = [name for name in dir() if "ws281" in name.lower() or name.startswith("SK6812")]
