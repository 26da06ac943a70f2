"""This notices a program that drives a strip past the daemon, as it does so, and says what to do.

| the program | is noticed |
|---|---|
| uses spidev, or Blinka's SPI | at its first transfer |
| opens the device as a file | as it opens it, from Python 3.8 |
| has C code open the device | within a second of frames, or as it ends |
| loads its own copy of a library that has a stand-in | as it imports it |

Every Python under `lightd exec` loads this, so it imports little until it has something to check.
"""

from __future__ import annotations

import atexit
import os
import sys
from importlib.machinery import PathFinder

from _lightd import FOLDER, warn

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from importlib.machinery import ModuleSpec
    from types import FrameType
    from typing import Any

# A copy of any other library is harmless: it is built on one that has a stand-in.
_DRIVERS = ("adafruit_dotstar", "apa102_pi", "blinkt", "neopixel_spi", "pi5neo", "rpi5_ws2812")
_C_DRIVER = "_rpi_ws281x"  # also inside a package
_TRANSFERS = ("readbytes", "writebytes", "writebytes2", "xfer", "xfer2", "xfer3")
# These open a bus long before they use it, if ever: `board.SPI()` is only handed to a stand-in.
_BLINKAS_SPI = "Adafruit_PureIO.spi"
_SPI_IOC_MESSAGE = 0x6B00  # an ioctl's type and number, which are its low 16 bits

_checked: set[str] = set()


def watch() -> None:
    if _ImportWatch not in sys.meta_path:
        sys.meta_path.insert(0, _ImportWatch)
        atexit.register(check_open_files)
        if hasattr(sys, "addaudithook"):
            sys.addaudithook(_audit)


def wire_of(path: str) -> str:
    """A bus has one data wire for all its devices: "spidev0" for "/dev/spidev0.1"."""
    return os.path.basename(path).partition(".")[0]


def check_open_files() -> None:
    """C code reports nothing, so look at what it holds."""
    if not (sys.is_finalizing() or "spidev" in sys.modules or _BLINKAS_SPI in sys.modules):
        descriptors = os.listdir("/proc/self/fd") if os.path.isdir("/proc/self/fd") else []
        for descriptor in descriptors:
            _check(_path_of(descriptor), None)


class _ImportWatch:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name == "spidev":
            return _with_watched_transfers(PathFinder.find_spec(name, path))
        if name in _DRIVERS or name.rpartition(".")[2] == _C_DRIVER:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin and not os.path.realpath(spec.origin).startswith(FOLDER):
                warn(
                    os.path.dirname(spec.origin),
                    f"the script finds {spec.origin} before lightd's {name.rpartition('.')[2]}, "
                    "and that drives the hardware itself; move it away",
                )
        return None


def _with_watched_transfers(spec: ModuleSpec | None) -> ModuleSpec | None:
    def exec_module(module: Any) -> None:
        load(module)
        real = getattr(module, "SpiDev", None)
        if hasattr(real, "fileno"):
            found = {it: _watched(getattr(real, it)) for it in _TRANSFERS if hasattr(real, it)}
            module.SpiDev = type("SpiDev", (module.SpiDev,), {**found, "__module__": "spidev"})

    loader: Any = spec and spec.loader
    if loader:
        load, loader.exec_module = loader.exec_module, exec_module
    return spec


def _watched(transfer: Callable[..., object]) -> Callable[..., object]:
    is_finalizing = sys.is_finalizing  # by then this module's names may be gone

    def watched(bus: Any, *args: object, **options: object) -> object:
        if not is_finalizing():
            _check(_path_of(bus.fileno()), sys._getframe(1))
        return transfer(bus, *args, **options)

    return watched


def _audit(
    event: str, args: tuple[Any, ...], is_finalizing: Callable[[], bool] = sys.is_finalizing
) -> None:
    """Python calls this often, and even as it shuts down, when this module's names may be gone."""
    if event not in ("open", "fcntl.ioctl") or is_finalizing():
        return
    if event == "open":
        path, _, flags = args
        if not isinstance(path, int) and flags & (os.O_WRONLY | os.O_RDWR):
            caller = sys._getframe().f_back
            if not caller or caller.f_globals.get("__name__") != _BLINKAS_SPI:
                _check(os.path.realpath(os.fsdecode(path)), caller)
    elif args[1] & 0xFFFF == _SPI_IOC_MESSAGE:
        _check(_path_of(args[0]), sys._getframe().f_back)


def _path_of(descriptor: int | str) -> str:
    try:
        return os.readlink(f"/proc/self/fd/{descriptor}")
    except FileNotFoundError:
        return ""


def _check(path: str, caller: FrameType | None) -> None:
    """Warn if this device shares a wire with a strip."""
    if path in _checked or not os.path.dirname(path).endswith("/dev"):
        return
    _checked.add(path)
    if not wire_of(path).startswith(("spidev", "leds")):
        return
    for name, device in _devices().items():
        if wire_of(device) == wire_of(path):
            file, line = _culprit(caller)
            who = f"{file}, line {line}," if file else "the program"
            warn(
                os.path.dirname(file) if "/" in file else path,
                f"{who} uses /dev/{os.path.basename(path)} itself, past lightd, and so garbles "
                f'strip "{name}", which is on that bus. If it is drawing on the strip, remove its '
                "own copy of the LED library, or send its frames with lightd's Client. If it has a "
                "screen or a sensor there, give the strip another bus, or on a Pi 5 any `pin`",
            )


def _devices() -> dict[str, str]:
    """Each strip's device, by the strip's name."""
    from _lightd.link import STATUS, Link, LostError

    link = Link()
    try:
        status = link.ask(STATUS)
    except LostError:
        return {}
    link.close()
    strips = {} if status.get("simulated") else status.get("strips", {})
    return {name: strip["device"] for name, strip in strips.items()}


def _culprit(frame: FrameType | None) -> tuple[str, int]:
    """The innermost file and line that is not one of Blinka's layers."""
    layers = ("Adafruit_PureIO", "adafruit_blinka", "adafruit_bus_device", "busio", "pathlib")
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in layers:
        frame = frame.f_back
    return (frame.f_code.co_filename, frame.f_lineno) if frame else ("", 0)
