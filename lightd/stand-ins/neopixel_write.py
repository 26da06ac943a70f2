"""This stands in for Blinka's lowest layer, which sends bytes as they are."""

from __future__ import annotations

from _lightd.levels import as_bytes
from _lightd.output import Output, output_for, pin_name

__all__ = ["neopixel_write"]

_outputs: dict[str, tuple[object, Output]] = {}  # by pin, with what the script gave for it


def neopixel_write(gpio: object, buf: object) -> None:
    pin = pin_name(gpio)
    if pin not in _outputs or _outputs[pin][0] is not gpio:
        for other, (given, output) in list(_outputs.items()):
            if pin_name(given) != other:  # a DigitalInOut forgets its pin in deinit()
                output.release()
                _outputs.pop(other, None)
        _outputs[pin] = gpio, getattr(gpio, "_output", None) or output_for(gpio)
    _outputs[pin][1].show(lambda: as_bytes(buf), None)
