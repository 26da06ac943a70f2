"""These are the pin and the bus that a library's strip holds. The real ones are the daemon's."""

from __future__ import annotations

from _lightd import if_it_loads

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Self

    from _lightd.output import Output


class Pin:
    """A DigitalInOut that touches no hardware."""

    direction: object = None
    drive_mode: object = None
    pull: object = None
    value = False

    def __init__(self, pin: object, output: Output) -> None:
        self._pin, self._output = getattr(pin, "_pin", pin), output

    def __reduce__(self) -> tuple[object, ...]:
        return make_pin, (self._pin, self._output)

    def switch_to_output(self, value: bool = False, drive_mode: object = None) -> None:
        self.value = value

    def switch_to_input(self, pull: object = None) -> None:
        self.pull = pull

    def deinit(self) -> None:
        self._output.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()


def make_pin(pin: object, output: Output) -> Pin:
    """Where Blinka loads, the pin is also an instance of its DigitalInOut."""
    blinka = if_it_loads("digitalio")
    if not isinstance(getattr(blinka, "DigitalInOut", None), type):
        return Pin(pin, output)
    made: Pin = type("DigitalInOut", (Pin, blinka.DigitalInOut), {})(pin, output)
    made.direction, made.drive_mode = blinka.Direction.OUTPUT, blinka.DriveMode.PUSH_PULL
    return made


class Bus:
    """spidev's SpiDev and Blinka's SPI in one. Settings are taken and ignored."""

    def __init__(self, output: Output, send: Callable[[Any], None], speed_hz: int) -> None:
        self._output, self._send = output, send
        self.max_speed_hz = self.frequency = speed_hz
        self.mode = 0

    def write(self, data: Any) -> None:
        self._send(data)

    writebytes = writebytes2 = xfer = xfer2 = xfer3 = write

    def try_lock(self) -> bool:
        return True

    def configure(self, *_: object, **settings: object) -> None:
        pass

    open = unlock = configure

    def close(self) -> None:
        self._output.release()

    deinit = close
