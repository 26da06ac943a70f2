"""Prints the public names of each library, and of a strip made by it.

With an argument, also those that the library only imports.
"""

import sys
from importlib import import_module
from inspect import ismodule

import board


def package(module):
    return module.strip("_ ").partition(".")[0]


for module, make in {
    "_rpi_ws281x": None,
    "blinkt": None,
    "rpi_ws281x": lambda it: it.PixelStrip(8, 10),
    "neopixel": lambda it: it.NeoPixel(board.D10, 8),
    "neopixel_spi": lambda it: it.NeoPixel_SPI(board.SPI(), 8),
    "adafruit_dotstar": lambda it: it.DotStar(board.SCK, board.MOSI, 8),
    "pi5neo": lambda it: it.Pi5Neo(num_leds=8, quiet_mode=True),
    "pi5neo.pi5neo": lambda it: it.LEDColor(),
    "rpi5_ws2812.ws2812": lambda it: it.WS2812SpiDriver(0, 0, 8),
    "rpi5_ws2812.ws2812 ": lambda it: it.WS2812SpiDriver(0, 0, 8).get_strip(),
    "apa102_pi.driver.apa102": lambda it: it.APA102(8),
}.items():
    library = import_module(module.strip())
    for name, value in vars(library).items():
        home = getattr(value, "__module__", module) if callable(value) else module
        borrowed = name == "digitalio" or ismodule(value) or package(home) != package(module)
        inner = name[0] == "_" or "swig" in name.lower() or name == "spiPorts"
        if sys.argv[1:] or not (inner or borrowed):
            print(f"{module.strip()}.{name}")
    if make:
        strip = make(library)
        getattr(strip, "begin", int)()  # without it, the real rpi_ws281x crashes at exit
        print(*(f"{type(strip).__name__}().{name}" for name in dir(strip) if name[0] != "_"))
