"""Replaces every public method of a library's strip, and prints which of them each call reaches."""

import inspect
import sys

import board

reached = set()


def spy(base):
    def reporting(name):
        def method(self, *args, **options):
            reached.add(name)
            return getattr(super(made, self), name)(*args, **options)

        return method

    hooks = ("_transmit", "__setitem__", "__getitem__")
    names = [it for it, _ in inspect.getmembers(base, inspect.isfunction)]
    made = type("Spy", (base,), {it: reporting(it) for it in names if it[0] != "_" or it in hooks})
    return made


def use(strip, *calls):
    print("made", sorted(reached))
    for call in calls:
        reached.clear()
        exec(f"strip.{call}", globals(), {"strip": strip})
        print(call, sorted(reached))


def adafruit(base, *wiring):
    class Halved(spy(base)):
        def _transmit(self, buffer):
            print(type(buffer).__name__, buffer.hex())
            super()._transmit(bytearray(it if it >= 0xE0 else it // 2 for it in buffer))

    calls = ["fill((9, 90, 200))", "__setitem__(1, 0x102030)", "show()", "deinit()"]
    use(Halved(*wiring, 8), *calls)


library = sys.argv[1]
if library == "rpi_ws281x":
    from rpi_ws281x import PixelStrip

    calls = ["begin()", "setPixelColor(0, 9)", "setPixelColorRGB(1, 1, 2, 3)", "getPixelColor(0)"]
    calls += ["getPixelColorRGB(0)", "getPixelColorRGBW(0)", "getPixels()", "numPixels()", "show()"]
    use(spy(PixelStrip)(8, 18), *calls)
elif library == "neopixel":
    from neopixel import NeoPixel

    adafruit(NeoPixel, board.D10)
elif library == "neopixel_spi":
    from neopixel_spi import NeoPixel_SPI

    adafruit(NeoPixel_SPI, board.SPI())
elif library == "adafruit_dotstar":
    from adafruit_dotstar import DotStar

    adafruit(DotStar, board.SCK, board.MOSI)
elif library == "pi5neo":
    from pi5neo import LEDColor, Pi5Neo  # noqa: F401

    class Swapped(spy(Pi5Neo)):
        def color_to_spi_bitstream(self, pixel_type, red, green, blue, white=0):
            return super().color_to_spi_bitstream(pixel_type, blue, green, red, white)

    calls = ["fill_strip(1, 2, 3)", "set_led_color_object(1, LEDColor(9))", "update_strip(0)"]
    calls += ["raw_data.__setitem__(0, 0xF8)", "send_spi_data()", "__exit__(0, 0, 0)"]
    use(Swapped(num_leds=8, quiet_mode=True), *calls)
elif library == "rpi5_ws2812":
    from rpi5_ws2812.ws2812 import Color, Strip, WS2812SpiDriver, WS2812StripDriver  # noqa: F401

    class Backwards(spy(WS2812SpiDriver)):
        def write(self, buffer):
            print(buffer.shape, buffer.dtype)
            super().write(buffer[::-1] // 2)

    class Screen(WS2812StripDriver):
        write, clear, get_led_count = print, print, lambda self: 2

    calls = ["set_pixel_color(1, Color(10, 20, 30))", "show()", "clear()"]
    use(spy(Strip)(Backwards(0, 0, 8)), *calls)
    use(Screen().get_strip(), *calls)
else:
    from apa102_pi.driver.apa102 import APA102

    calls = ["set_pixel_rgb(1, 0x102030)", "get_pixel_rgb(1)", "wheel(9)", "show()", "cleanup()"]
    use(spy(APA102)(8), *calls)
