import sys
from ast import literal_eval

import board

library, *settings = sys.argv[1:]
for options in map(literal_eval, settings):
    if library == "neopixel":
        from neopixel import NeoPixel

        pixels = NeoPixel(board.D10, 8, **options)
    else:
        from neopixel_spi import NeoPixel_SPI

        pixels = NeoPixel_SPI(board.SPI(), 8, **options)
    pixels.fill((200, 100, 50))
    pixels[0] = 0x123456
    pixels[-1] = (90, 90, 90)
    pixels[1] = [1, 2, 3, 4]
    pixels[2:4] = [(255, 0, 9), 0x404040]
    pixels[4:7:2] = (5, 60, 250)
    pixels.brightness = 0.37
    pixels.brightness = 0.3705
    pixels.auto_write = False
    pixels.brightness = 7
    pixels[3] = (11, 22, 33)
    pixels.show()
    print(pixels, pixels[-2], pixels[1:3], len(pixels), pixels.n, pixels.bpp, pixels.byteorder)
    print(pixels.brightness, list(pixels) == pixels[:])
    for index, color in ((8, 0), (-9, 0), (0, (256, 0, 0)), (0, (1, 2)), (0, 1 << 24), (0, -1)):
        try:
            pixels[index] = color
        except (IndexError, ValueError) as error:
            print(type(error).__name__)
    if library == "neopixel":
        with pixels as same:
            same.write()
    else:
        pixels.deinit()
