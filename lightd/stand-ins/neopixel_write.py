"""Stands in for Blinka's lowest layer, which sends bytes as they are."""

from __future__ import annotations

from _lightd.levels import as_bytes
from _lightd.output import output_for

__all__ = ["neopixel_write"]


def neopixel_write(gpio: object, buf: object) -> None:
    output_for(gpio).show(lambda: as_bytes(buf), None)
