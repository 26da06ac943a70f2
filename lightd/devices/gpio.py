"""One output pin: through RPi.GPIO where that works, and through gpiod where it does not."""

import itertools
import os
from typing import Protocol

from lightd.devices.board import Board
from lightd.devices.families import PI5
from lightd.errors import DeviceError


class Pin(Protocol):
    def set(self, high: bool) -> None: ...

    def close(self) -> None: ...


class _RegisterPin:
    def __init__(self, pin: int, high: bool) -> None:
        from RPi import GPIO

        self._gpio, self._pin = GPIO, pin
        GPIO.setwarnings(False)  # the pin is still an output from the last run, on purpose
        GPIO.setmode(GPIO.BCM)
        GPIO.setup(pin, GPIO.OUT, initial=int(high))

    def set(self, high: bool) -> None:
        self._gpio.output(self._pin, int(high))

    def close(self) -> None:
        """Keeps driving the pin: RPi.GPIO's cleanup() would leave it floating."""


class _KernelPin:
    def __init__(self, pin: int, high: bool) -> None:
        import gpiod
        from gpiod.line import Direction, Value

        self._levels = (Value.INACTIVE, Value.ACTIVE)
        path, self._offset = find_line(pin)
        settings = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=self._levels[high])
        self._request = gpiod.request_lines(path, {self._offset: settings}, consumer="lightd")

    def set(self, high: bool) -> None:
        self._request.set_value(self._offset, self._levels[high])

    def close(self) -> None:
        self._request.release()


def find_line(pin: int) -> tuple[str, int]:
    """A pin's chip and offset. Chip numbers move between kernels, so it goes by name.

    Some pins are named for another use (ID_SDA, TXD1): those are counted from GPIO17.
    """
    import gpiod

    failure = OSError(f"no GPIO chip has a line named GPIO{pin}")
    paths = sorted(f"/dev/{name}" for name in os.listdir("/dev") if name.startswith("gpiochip"))
    for named, path in itertools.product((pin, 17), paths):
        try:
            with gpiod.Chip(path) as chip:
                return path, chip.line_offset_from_id(f"GPIO{named}") + pin - named
        except FileNotFoundError:
            continue
        except OSError as error:
            failure = error
    raise failure


def open_pin(pin: int, high: bool, board: Board) -> Pin:
    """Make the pin an output that has the given level from its first moment."""
    backends: dict[str, type[_RegisterPin | _KernelPin]] = {"gpiod": _KernelPin}
    if board.family != PI5:
        backends = {"RPi.GPIO": _RegisterPin, **backends}
    failures: dict[str, Exception] = {}
    for name, backend in backends.items():
        try:
            return backend(pin, high)
        except Exception as error:  # rpi-lgpio, which goes by the same name, has errors of its own
            failures[name] = error
    fix = "Check that no other program or overlay uses the pin, and that this user is in group gpio"
    if isinstance(failures["gpiod"], ImportError):
        fix = "Install python3-libgpiod with apt or, in lightd's checkout, pip install '.[pi]'"
    causes = "; ".join(f"{name}: {error}" for name, error in failures.items())
    raise DeviceError(f"cannot drive the relay on GPIO{pin} ({causes})", fix)
