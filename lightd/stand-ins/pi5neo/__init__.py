"""This stands in for Pi5Neo 1.1."""

from .pi5neo import EPixelType, LEDColor, Pi5Neo

__all__ = ["EPixelType", "LEDColor", "Pi5Neo"]
