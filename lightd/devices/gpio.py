"""This module drives a relay's pin, and reads a button's or a sensor's.

An output goes through RPi.GPIO where that works, and through gpiod where it does not. An input
always goes through gpiod, which hands its edges over on a descriptor.
"""

import contextlib
import errno
import itertools
import os
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple, Protocol

from lightd.devices.board import Board
from lightd.devices.families import PI5
from lightd.errors import DeviceError

_KERNEL_DEBOUNCE = timedelta(milliseconds=5)  # so that a spike on a long wire wakes nobody
_MAX_EDGES = 1024  # at one read; far more than the kernel keeps
_INSTALL = "Install python3-libgpiod with apt or, in lightd's checkout, pip install '.[pi]'"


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


class Edge(NamedTuple):
    active: bool
    at_s: float


class InputPin:
    """It is pulled toward its idle level. All but `close` raise DeviceError."""

    def __init__(self, pin: int, active_low: bool) -> None:
        self._pin = pin
        with self._explained():
            import gpiod
            from gpiod import line

            path, self._offset = find_line(pin)
            settings = gpiod.LineSettings(
                direction=line.Direction.INPUT,
                edge_detection=line.Edge.BOTH,
                bias=line.Bias.PULL_UP if active_low else line.Bias.PULL_DOWN,
                active_low=active_low,
                debounce_period=_KERNEL_DEBOUNCE,
            )
            self._request = gpiod.request_lines(path, {self._offset: settings}, consumer="lightd")
        self.fd: int = self._request.fd

    def is_active(self) -> bool:
        with self._explained():
            return bool(self._request.get_value(self._offset).value)

    def edges(self) -> list[Edge]:
        """Those that are waiting, oldest first."""
        edges: list[Edge] = []
        with self._explained():
            while len(edges) < _MAX_EDGES and self._request.wait_edge_events(0):
                edges += [
                    Edge(event.event_type is event.Type.RISING_EDGE, event.timestamp_ns / 1e9)
                    for event in self._request.read_edge_events()
                ]
        return edges

    def close(self) -> None:
        self._request.release()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        cause = f"cannot read GPIO{self._pin}"
        try:
            yield
        except ImportError:  # gpiod 1, which Debian 12 has, lacks `line`
            raise DeviceError(f"{cause} (it needs gpiod 2)", _INSTALL) from None
        except OSError as error:
            fixes: dict[int | None, str] = {
                errno.EBUSY: "Stop the program or remove the overlay that has it (`gpioinfo` "
                "names it), or use another pin",
                errno.EACCES: "Add this user to group gpio: sudo usermod -aG gpio USER",
            }
            fix = fixes.get(error.errno, "Check that this is a Pi, and has a /dev/gpiochip0")
            raise DeviceError(f"{cause} ({error.strerror or error})", fix) from None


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
        fix = _INSTALL
    causes = "; ".join(f"{name}: {error}" for name, error in failures.items())
    raise DeviceError(f"cannot drive the relay on GPIO{pin} ({causes})", fix)
