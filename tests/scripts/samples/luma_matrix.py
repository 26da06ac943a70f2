from luma.core.render import canvas
from luma.led_matrix.device import UNICORN_HAT, ws2812

device = ws2812(width=8, height=8, mapping=UNICORN_HAT)
with canvas(device) as draw:
    draw.rectangle((1, 1, 6, 5), outline="orange", fill="navy")
device.contrast(200)
