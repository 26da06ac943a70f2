import numpy as np
from rpi5_ws2812.ws2812 import Color, WS2812SpiDriver

driver = WS2812SpiDriver(spi_bus=0, spi_device=0, led_count=8)
strip = driver.get_strip()
strip.set_all_pixels(Color(200, 100, 51))
strip.set_pixel_color(-1, Color(r=1, g=255, b=3))
strip.show()
strip.set_brightness(0.3)
strip.show()
strip.set_pixel_color(2, Color(3.9, 100.5, 7))
strip.show()
strip.set_brightness(2)
print(strip.get_brightness(), strip.num_pixels(), driver.get_led_count())
strip.clear()
driver.write(np.arange(24, dtype=np.uint8).reshape(3, 8).T)
