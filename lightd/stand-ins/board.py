"""This gives way to Blinka's `board`. Where that is missing or has no pins, it offers a few."""

from __future__ import annotations

import os
import sys
from importlib.util import module_from_spec

from _lightd import find_hidden


class Pin:
    def __init__(self, number: int) -> None:
        self.id = number

    def __repr__(self) -> str:
        return str(self.id)


class SPI:
    """Enough to hand to a strip."""

    def deinit(self) -> None:
        pass

    def __enter__(self) -> SPI:
        return self

    def __exit__(self, *_: object) -> None:
        pass


def _give_way() -> str:
    """Put the next `board` on the path in this one's place. Returns why not, if it cannot."""
    spec = find_hidden(__name__)
    if not (spec and spec.loader and spec.has_location):
        return "Adafruit-Blinka is not installed"
    this, real = sys.modules[__name__], module_from_spec(spec)
    sys.modules[__name__] = real
    try:
        spec.loader.exec_module(real)
        if getattr(real, "board_id", None) == "GENERIC_LINUX_PC":
            raise NotImplementedError("this computer has no pins")
    except Exception as error:
        sys.modules[__name__] = this
        return f"{spec.origin} did not load: {' '.join(str(error).split())}"
    return ""


def __getattr__(name: str) -> object:
    raise AttributeError(f"board has no {name!r}, because {_reason}")


_pins = {f"D{number}": Pin(number) for number in range(28)}
_pins.update(MISO=_pins["D9"], MOSI=_pins["D10"], SCK=_pins["D11"], SCLK=_pins["D11"])
globals().update(_pins)
__all__ = ["SPI"]
__all__.extend(_pins)
_reason = _give_way()
# A script's own folder of this name needs no __init__.py, and its modules still import.
__path__ = [
    it for it in (os.path.join(folder, __name__) for folder in sys.path) if os.path.isdir(it)
]
