"""This is the list of colors that Adafruit's three strip classes have in common."""

from __future__ import annotations

from _lightd import is_replaced
from _lightd.levels import FULL_CURRENT, as_bytes, dimmed

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Self

    from _lightd.output import Output

_LEAST_CHANGE = 0.001  # of brightness; a smaller one is ignored
_LED_START = 0xE0  # the bits above a clocked chip's current
_HEADER = bytes(4)  # before a clocked strip's pixels


def one_wire_order(pixel_order: str | Sequence[int] | None, bpp: int) -> str:
    if not pixel_order:
        return "GRB" if bpp == 3 else "GRBW"
    if isinstance(pixel_order, str):
        return pixel_order
    return "".join("RGBW"[index] for index in pixel_order)


class PixelBuffer:
    """Keeps undimmed levels in wire order. In an order, P is a clocked chip's 5-bit current.

    Scripts subclass their strips, and may well have a `_width` of their own: hence the `__` names.
    """

    def __init__(
        self, output: Output, n: int, order: str, brightness: float, auto_write: bool
    ) -> None:
        _, places, _, _ = self.parse_byteorder(order)
        self.__output, self.__count, self.__order = output, int(n), order
        self.__width = len(order)
        self.__fourth = order.strip("RGB")[:1]
        self.__places = (*places, 0)[:4]
        self.__starts = list(range(0, self.__count * self.__width, self.__width))
        self.__levels = self.__pack(0) * self.__count
        self.__dimming = 1.0
        self.auto_write = False
        self.brightness = brightness
        self.auto_write = auto_write

    @staticmethod
    def parse_byteorder(byteorder: str) -> tuple[int, tuple[int, ...], bool, bool]:
        """The bytes in a pixel, their places, and whether a fourth is white, or a current."""
        if "".join(sorted(byteorder)) not in ("BGR", "BGRW", "BGPR") or "P" in byteorder[1:]:
            raise ValueError(f"pixel_order {byteorder!r} is no order of R, G and B, such as 'GRB'")
        places = tuple(byteorder.index(letter) for letter in "RGBWP" if letter in byteorder)
        return len(byteorder), places, "W" in byteorder, "P" in byteorder

    @property
    def n(self) -> int:
        return self.__count

    @property
    def bpp(self) -> int:
        return self.__width

    @property
    def byteorder(self) -> str:
        return self.__order

    @property
    def brightness(self) -> float:
        return self.__dimming

    @brightness.setter
    def brightness(self, value: float) -> None:
        value = max(0.0, min(float(value), 1.0))
        if abs(value - self.__dimming) >= _LEAST_CHANGE:
            self.__dimming = value
            if self.auto_write:
                self.show()

    def __len__(self) -> int:
        return self.__count

    def __repr__(self) -> str:
        return str([self[at] for at in range(len(self))])

    def __getitem__(self, index: int | slice) -> list[Any]:
        if isinstance(index, slice):
            return [self.__get(start) for start in self.__starts[index]]
        return self.__get(self.__starts[int(index)])

    def __setitem__(self, index: int | slice, color: Any) -> None:
        if isinstance(index, slice):
            single = _is_one_color(color)
            for number, start in enumerate(self.__starts[index]):
                self.__put(self.__levels, start, color if single else color[number])
        else:
            try:
                start = self.__starts[index]
            except TypeError:  # a float
                start = self.__starts[int(index)]
            self.__put(self.__levels, start, color)
        if self.auto_write:
            self.show()

    def fill(self, color: Any) -> None:
        self.__levels[:] = self.__pack(color) * self.__count
        if self.auto_write:
            self.show()

    def show(self) -> None:
        if not is_replaced(self._transmit, _OWN_TRANSMIT):
            self.__output.show(self.__draw, self.__order)
        elif self.__fourth == "P":
            self._transmit(bytearray(_HEADER) + self.__draw() + bytes((self.__count + 15) // 16))
        else:
            self._transmit(self.__draw())

    def _transmit(self, buffer: Any) -> None:
        """Subclasses replace this, to change the bytes on their way to the wire."""
        start = len(_HEADER) if self.__fourth == "P" else 0
        pixels = slice(start, start + len(self.__levels) if start else None)
        self.__output.show(lambda: as_bytes(buffer)[pixels], self.__order)

    def write(self) -> None:
        self.show()

    def deinit(self) -> None:
        self.fill(0)
        self.show()
        self.__output.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    def __draw(self) -> bytearray:
        wire = self.__levels.translate(dimmed(self.__dimming))
        if self.__fourth == "P":
            wire[::4] = self.__levels[::4]
        return wire

    def __get(self, start: int) -> list[float]:
        levels, (red, green, blue, fourth) = self.__levels, self.__places
        color: list[float] = [levels[start + red], levels[start + green], levels[start + blue]]
        if self.__fourth:
            level = levels[start + fourth]
            color.append(level if self.__fourth == "W" else (level & FULL_CURRENT) / FULL_CURRENT)
        return color

    def __pack(self, color: Any) -> bytearray:
        pixel = bytearray(self.__width)
        self.__put(pixel, 0, color)
        return pixel

    def __put(self, levels: bytearray, start: int, color: Any) -> None:
        fourth = None
        if type(color) is not tuple and (isinstance(color, int) or not hasattr(color, "__len__")):
            color = int(color)
            red, green, blue = color >> 16, color >> 8 & 255, color & 255
        elif len(color) == 3:
            red, green, blue = color
        elif len(color) == 4:
            red, green, blue, fourth = color if self.__fourth else (0, 0, 0, 0)
        else:
            raise ValueError(f"a color has 3 or 4 values, not {len(color)}")
        red_at, green_at, blue_at, fourth_at = self.__places
        if self.__fourth == "W":
            if fourth is None and red == green == blue:
                red, green, blue, fourth = 0, 0, 0, red
            levels[start + fourth_at] = int(fourth) if fourth else 0
        elif self.__fourth:
            current = FULL_CURRENT if fourth is None else int(fourth * FULL_CURRENT)
            levels[start] = _LED_START | current & FULL_CURRENT
        levels[start + red_at] = int(red)
        levels[start + green_at] = int(green)
        levels[start + blue_at] = int(blue)


_OWN_TRANSMIT = PixelBuffer._transmit


def _is_one_color(value: Any) -> bool:
    """Given to a slice, a list of numbers is a color each, but a short tuple of them is one."""
    if isinstance(value, tuple):
        return len(value) in (3, 4) and not any(hasattr(it, "__len__") for it in value)
    return not hasattr(value, "__len__")
