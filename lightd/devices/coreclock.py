"""What config.txt does to the core clock, from which every Pi before the 5 divides SPI's.

The kernel works out the divider once, from the top rate. So a clock that drops on an idle Pi
stretches every pulse, and a one-wire strip reads zeros as ones.
"""

from typing import NamedTuple

from lightd.devices.bootconfig import BootConfig
from lightd.devices.families import PI4, PI5, Family, has_bluetooth

PI4_4K_MHZ = 550
# These give the header the full UART, whose baud rate does not follow the core clock.
_UART_SWAPS = ("disable-bt", "miniuart-bt", "pi3-disable-bt", "pi3-miniuart-bt")


class CoreClock(NamedTuple):
    top_mhz: int
    idle_mhz: int
    steady_mhz: int  # the rate at which to hold it
    flaw: str = ""  # why the settings cannot be trusted, whatever rates they seem to give

    @property
    def held(self) -> bool:
        return self.idle_mhz == self.top_mhz and not self.flaw

    @property
    def steady_lines(self) -> tuple[str, str]:
        return f"core_freq={self.steady_mhz}", f"core_freq_min={self.steady_mhz}"


def core_clock(family: Family, model: str, boot: BootConfig) -> CoreClock:
    if family == PI5:  # its SPI is on another chip, with a fixed clock
        return CoreClock(family.core_mhz, family.core_mhz, family.core_mhz)
    most = boot.number("core_freq") or boot.number("gpu_freq")
    least = boot.number("core_freq_min") or boot.number("gpu_freq_min")
    at_top = boot.number("force_turbo") or boot.number("core_freq_fixed")
    for_uart = _mini_uart_is_on(model, boot)

    if family == PI4:
        stock = PI4_4K_MHZ if boot.number("hdmi_enable_4kp60") else family.core_mhz
    else:
        stock = family.idle_mhz if for_uart and not (at_top or least) else family.core_mhz
    top = most or stock
    idle = top if at_top or for_uart else min(top, least or family.idle_mhz)

    if family == PI4 and top < family.core_mhz:  # owners report white strips with core_freq=250
        return CoreClock(top, idle, stock, f"a Pi 4 does not reliably keep to core_freq={top}")
    if least and least > top and not at_top:
        return CoreClock(top, idle, top, f"core_freq_min={least} is above the top rate, {top} MHz")
    # A rate that the owner chose stays. Otherwise the older boards are held low, which runs cooler.
    return CoreClock(top, idle, top if family == PI4 or most or least else family.idle_mhz)


def _mini_uart_is_on(model: str, boot: BootConfig) -> bool:
    """Then the firmware holds the clock, to keep the baud rate."""
    swapped = any(overlay.name in _UART_SWAPS for overlay in boot.loaded)
    return bool(boot.number("enable_uart")) and has_bluetooth(model) and not swapped
