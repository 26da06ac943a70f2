"""Stands in for the Pi 5's twin of neopixel_write."""

from neopixel_write import neopixel_write

__all__ = ["free_pio", "neopixel_write"]


def free_pio() -> None:
    """No PIO was taken."""
