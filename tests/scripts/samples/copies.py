import copy
import pickle

import board
from neopixel import NeoPixel

pixels = NeoPixel(board.D10, 8)
pixels.fill((1, 2, 3))
for twin in (copy.deepcopy(pixels), pickle.loads(pickle.dumps(pixels))):
    twin[0] = (9, 9, 0)
    print(pixels[0], twin[0])
