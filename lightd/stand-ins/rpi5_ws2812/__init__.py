"""This stands in for rpi5-ws2812."""

__version__ = "0.1.2"
