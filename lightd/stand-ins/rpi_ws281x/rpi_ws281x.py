"""PixelStrip and its colors. Scripts call these once a pixel, so the common paths call little."""

from __future__ import annotations

import _rpi_ws281x as ws

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_new_int = int.__new__


class RGBW(int):
    """0xWWRRGGBB, from that number or from its parts."""

    def __new__(cls, r: Any, g: Any = None, b: Any = None, w: Any = None) -> RGBW:
        return _new_int(cls, r if g is None else _pack(r, g, b, w))

    w = property(lambda self: self >> 24 & 255)
    r = property(lambda self: self >> 16 & 255)
    g = property(lambda self: self >> 8 & 255)
    b = property(lambda self: self & 255)


def Color(red: Any, green: Any, blue: Any, white: Any = 0) -> RGBW:
    if type(red) is type(green) is type(blue) is type(white) is int:
        return _new_int(RGBW, white << 24 | red << 16 | green << 8 | blue)
    return _new_int(RGBW, _pack(red, green, blue, white))


def _pack(red: Any, green: Any, blue: Any, white: Any) -> int:
    """int() also widens numpy's small types, which a shift would overflow."""
    return int(white or 0) << 24 | int(red) << 16 | int(green) << 8 | int(blue)


class _LedData:
    """A channel's pixels as a list, on which an index that is outside does no harm."""

    def __init__(self, channel: Any) -> None:
        self._channel, self._led_array = channel, channel.leds

    def __len__(self) -> int:
        return len(self._led_array)

    def __iter__(self) -> Iterator[int]:
        yield from self._led_array

    def __getitem__(self, index: Any) -> Any:
        if type(index) is int and 0 <= index < len(self._led_array):
            return self._led_array[index]
        if isinstance(index, slice):
            return self._led_array[index].tolist()
        return ws.ws2811_led_get(self._channel, index)

    def __setitem__(self, index: Any, color: Any) -> None:
        """A slice takes one color, or one for each of its pixels."""
        try:
            if index >= 0:
                self._led_array[index] = color
        except (IndexError, TypeError):
            if isinstance(index, slice):
                single = not hasattr(color, "__len__")
                for number, at in enumerate(range(len(self._led_array))[index]):
                    self._led_array[at] = int(color if single else color[number])
            else:
                ws.ws2811_led_set(self._channel, index, color)


class PixelStrip(_LedData):
    _default_type = ws.WS2811_STRIP_GRB

    def __init__(
        self,
        num: int,
        pin: int,
        freq_hz: int = 800_000,
        dma: int = 10,
        invert: bool = False,
        brightness: int = 255,
        channel: int = 0,
        strip_type: Any = None,
        gamma: Any = None,
    ) -> None:
        if hasattr(strip_type, "__len__"):  # the table once stood here, and unicornhat's still does
            strip_type, gamma = None, strip_type
        self._leds = ws.new_ws2811_t()
        self._leds.freq, self._leds.dmanum = freq_hz, dma
        own = ws.ws2811_channel_get(self._leds, channel)
        self.size = own.count = int(num)
        own.gpionum, own.invert = pin, int(bool(invert))
        own.strip_type = int(self._default_type if strip_type is None else strip_type)
        ws.ws2811_channel_t_brightness_set(own, brightness)
        if gamma is not None:
            ws.ws2811_channel_t_gamma_set(own, gamma)
        super().__init__(own)
        self._led_data = _LedData(own)

    def begin(self) -> None:
        ws.ws2811_init(self._leds)

    def show(self) -> None:
        if not self._channel.output:
            raise RuntimeError("call begin() before show()")
        ws.ws2811_render(self._leds)

    def setPixelColor(self, n: int, color: int) -> None:
        self[n] = color

    def setPixelColorRGB(self, n: int, red: Any, green: Any, blue: Any, white: Any = 0) -> None:
        self.setPixelColor(n, Color(red, green, blue, white))

    def getPixelColor(self, n: int) -> Any:
        return self[n]

    def getPixelColorRGBW(self, n: int) -> RGBW:
        return RGBW(self[n])

    getPixelColorRGB = getPixelColorRGBW

    def getPixels(self) -> Any:
        return self[:]

    def numPixels(self) -> int:
        return len(self)

    def getBrightness(self) -> int:
        return int(self._channel.brightness)

    def setBrightness(self, brightness: float) -> None:
        ws.ws2811_channel_t_brightness_set(self._channel, brightness)

    def setGamma(self, gamma: Any) -> None:
        if hasattr(gamma, "__len__") and len(gamma) == 256:
            ws.ws2811_channel_t_gamma_set(self._channel, gamma)

    def _cleanup(self) -> None:
        ws.ws2811_fini(self._leds)


class Adafruit_NeoPixel(PixelStrip):
    pass
