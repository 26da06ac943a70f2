import random

import board
import neopixel
from adafruit_led_animation.animation.chase import Chase
from adafruit_led_animation.animation.comet import Comet
from adafruit_led_animation.animation.rainbowchase import RainbowChase
from adafruit_led_animation.animation.sparkle import Sparkle
from adafruit_led_animation.helper import PixelMap, PixelSubset

random.seed(1)
pixels = neopixel.NeoPixel(board.D10, 8, brightness=0.5)
halves = PixelMap(pixels, [(0, 4), (4, 8)])
for animation in (
    Comet(pixels, 0, (255, 40, 0), tail_length=4, bounce=True),
    Chase(PixelSubset(pixels, 2, 8), 0, 0x0080FF),
    RainbowChase(halves, 0, size=1, spacing=1),
    Sparkle(pixels, 0, (200, 200, 90), num_sparkles=2),
):
    for _ in range(5):
        animation.animate()
