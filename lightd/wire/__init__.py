"""From die levels to SPI bytes and back, and the timing that makes them legal."""
