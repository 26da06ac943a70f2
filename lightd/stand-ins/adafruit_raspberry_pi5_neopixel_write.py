"""This stands in for the Pi 5's twin of neopixel_write."""

from neopixel_write import _outputs, neopixel_write

__all__ = ["free_pio", "neopixel_write"]


def free_pio() -> None:
    for _, output in list(_outputs.values()):
        output.release()
