"""The Pi itself: board facts, SPI buses and GPIO pins, or models of them."""
