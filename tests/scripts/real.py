"""Runs a script on its real library, on the stand-in Pi: real.py SCRIPT [ARGUMENT...]

That Pi records SPI alone. So GPIO18 is moved to GPIO10, as a user would move the wire; a pin needs
no GPIO controller; and bits that are clocked out by hand go to the SPI bus when the script ends.
"""

import atexit
import os
import runpy
import sys
from types import SimpleNamespace

import _rpi_ws281x as ws
import spidev
from RPi import GPIO

set_pin = ws.ws2811_channel_t_gpionum_set
ws.ws2811_channel_t_gpionum_set = lambda channel, pin: set_pin(channel, 10 if pin == 18 else pin)

sys.modules["digitalio"] = SimpleNamespace(
    DigitalInOut=lambda pin: SimpleNamespace(_pin=pin, deinit=int),
    Direction=SimpleNamespace(OUTPUT=1),
)

DATA, CLOCK = 23, 24  # of a Blinkt
FRAME_BITS = 32 + 8 * 32 + 36
levels, bits, status = {}, [], 1


def output(pin, level):
    levels[pin] = bool(level)
    if pin == CLOCK and level:
        bits.append("01"[levels[DATA]])


@atexit.register
def finish():
    for start in range(0, len(bits), FRAME_BITS):
        bus = spidev.SpiDev(0, 0)
        frame = "".join(bits[start : start + FRAME_BITS]) + "0000"
        bus.writebytes(list(int(frame, 2).to_bytes(len(frame) // 8)))
        bus.close()
    sys.stdout.flush()
    os._exit(status)  # before any __del__: luma's crashes the real library


GPIO.output = output
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
status = 0
