import adafruit_dotstar as dotstar
import board

for options in ({}, {"pixel_order": dotstar.GRB, "brightness": 0.6, "baudrate": 1_000_000}):
    with dotstar.DotStar(board.SCK, board.MOSI, 8, **options) as dots:
        dots.fill((250, 120, 3))
        dots[1] = (255, 128, 17, 0.5)
        dots[2] = 0x808080
        dots[3:5] = [(9, 99, 199, 0.1), (255, 255, 255, 0)]
        print(dots, dots.n, dots.bpp, dots.byteorder)
