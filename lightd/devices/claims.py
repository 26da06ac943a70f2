"""This module finds the GPIO pins that config.txt gives to sound cards, screens, buses and more.

It knows the common overlays, and takes any other's word for the pins that its parameters name.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lightd.devices.board import Board
from lightd.devices.bootconfig import Overlay
from lightd.devices.families import PI5, buses_of

_I2S, _SPI0 = (18, 19, 20, 21), (9, 10, 11)
_INTERFACES = {  # that `dtparam` switches on
    "i2c": (2, 3),
    "i2c_arm": (2, 3),
    "i2c1": (2, 3),
    "i2c_vc": (0, 1),
    "i2s": _I2S,
    "uart0": (14, 15),
    "uart0_console": (14, 15),
}
_SOUND_CARDS = (
    "(hifiberry|iqaudio|allo|justboom|audioinjector|audiosense|dionaudio|merus|googlevoicehat"
    "|seeed|respeaker|wm8960|max98357a|adau1977|adau7002|fe-pi|pisound|pifi|raspidac|i-sabre"
    "|akkordion|applepi|pibell|superaudio|i2s|rpi-(dac|digi|codec|proto|cirrus)|cirrus"
    "|proto-codec|ghost-amp|ezsound|tc358743-audio|dacberry|interludeaudio|mbed-dac"
    "|rra-digidac|ugreen-dabboard).*"
)
_ON_SPI0 = (
    "(pitft|piscreen|waveshare3|tft35|mhs35|ads7846|mcp2515-can).*|minipitft13|papirus"
    "|pifacedigital|rpi-tv|tpm-slb9670|waveshare-can-fd-hat-mode-b"
)
_SCREEN_CONTROL = {"dc_pin": 24, "reset_pin": 25}
# Overlays by their names: the pins that they always take, and those that a parameter can move.
# The first match counts.
_OVERLAYS: dict[str, tuple[Iterable[int], dict[str, int]]] = {
    "i2s-gpio28-31": ((), {}),
    "googlevoicehat.*": ((*_I2S, 16), {}),
    "seeed-can-fd-hat-v2": ((*_SPI0, 24, 25), {}),
    "seeed-can-fd-hat-v1": ((*_SPI0, *range(18, 22), 24, 25), {}),
    "waveshare-can-fd-hat-mode-a": ((*_SPI0, 16, 19, 20, 21, 25, 26), {}),
    "pisound": ((*_I2S, *_SPI0, 12, 13, 16, 17, 24, 25, 26), {}),
    "(rpi-)?cirrus-wm5102": ((*_I2S, *_SPI0, 7, 8, 17, 22, 27), {}),
    "chipdip-dac": ((*_I2S, 4, 5, 6, 12, 13, 24, 27), {}),
    "draws|udrc": ((*_I2S, 4, 13), {}),
    "hifiberry-digi-pro": ((*_I2S, 5, 6), {}),
    "hifiberry-amp100": ((*_I2S, 4, 17), {}),
    "merus-amp": ((*_I2S, 8, 14, 15, 17, 23), {}),
    _SOUND_CARDS: (_I2S, {}),
    "gc9a01": ((*_SPI0, 18, 25, 27), {}),
    "pitft(28|35)-.*": ((*_SPI0, 24, 25), {}),
    "piscreen": ((*_SPI0, 17, 22, 24, 25), {}),
    "mz61581": ((*_SPI0, 4, 15, 18, 25), {}),
    "tinylcd35": ((*_SPI0, 18, 24, 25), {}),
    "hy28.*": ((*_SPI0, 17), {"ledgpio": 18, "resetgpio": 25}),
    "(rpi|watterott)-display": ((*_SPI0, 23, 24, 25), {"backlight": 18}),
    "media-center": ((*_SPI0, 23, 24, 25), {"backlight": 12}),
    "adafruit18|adafruit-st7735r": (_SPI0, {"led_pin": 18, **_SCREEN_CONTROL}),
    "ssd13.*-spi|sh1106-spi|sainsmart18": (_SPI0, _SCREEN_CONTROL),
    "mcp2515-can[01]": (_SPI0, {"interrupt": 25}),
    "enc28j60|w5500": (_SPI0, {"int_pin": 25}),
    "qca7000": (_SPI0, {"int_pin": 23}),
    _ON_SPI0: (_SPI0, {}),
    "(vc4-kms-)?vga666": (range(2, 22), {}),
    "dpi18": (range(22), {}),
    "dpi18cpadhi": ((*range(10), *range(12, 18), *range(20, 26)), {}),
    "dpi24|vc4-kms-dpi-hyperpixel.*": (range(28), {}),
    "sdio(-pi5)?": (range(22, 28), {}),
    "w1-gpio(-pullup)?(-pi5)?": ((), {"gpiopin": 4}),
    "gpio-ir|gpio-ir-tx|pwm-ir-tx": ((), {"gpio_pin": 18}),
    "gpio-fan": ((), {"gpiopin": 12}),
    "gpio-shutdown": ((), {"gpio_pin": 3}),
    "gpio-poweroff": ((), {"gpiopin": 26}),
    "gpio-key": ((), {"gpio": 3}),
    "pps-gpio": ((), {"gpiopin": 18}),
    "pps-rp1": ((), {"pin": 18}),
    "pwm-gpio-fan": ((), {"fan_gpio": 18}),
    "gpio-led": ((), {"gpio": 19}),
    "gpio-hog": ((), {"gpio": 26}),
    "gpio-charger": ((), {"gpio": 4}),
    "goodix": ((), {"interrupt": 4, "reset": 17}),
    "ilitek251x|exc3000": ((), {"interrupt": 4}),
    "hdmi-backlight-hwhack-gpio": ((), {"gpio_pin": 17}),
    "dht11": ((), {"gpiopin": 4}),
    "pwm": ((), {"pin": 18}),
    "pwm-2chan": ((), {"pin": 18, "pin2": 19}),
    "pwm-gpio|pwm-pio|ws2812-pio": ((), {"gpio": 4}),
    "i2c(-rtc)?-gpio": ((), {"i2c_gpio_sda": 23, "i2c_gpio_scl": 24}),
    "sunfounder-pironman5": ((), {"ir_pins": 13}),
    "rpi-fw-uart": ((), {"txd0_pin": 20, "rxd0_pin": 21}),
    "rotary-encoder": ((), {"pin_a": 4, "pin_b": 17}),
    "uart0(-pi5)?": ((), {"txd0_pin": 14, "rxd0_pin": 15}),
    "uart1": ((), {"txd1_pin": 14, "rxd1_pin": 15}),
    "uart2|uart1-pi5": ((0, 1), {}),
    "uart3|uart2-pi5": ((4, 5), {}),
    "uart4|uart3-pi5": ((8, 9), {}),
    "uart5|uart4-pi5": ((12, 13), {}),
}
_PIN_PAIRS = {
    **dict.fromkeys(("audremap", "audremap-pi5"), (12, 13)),
    **dict.fromkeys(("i2c0", "i2c0-pi5"), (0, 1)),
    **dict.fromkeys(("i2c1", "i2c1-pi5"), (2, 3)),
    "i2c2-pi5": (4, 5),
    "i2c3-pi5": (6, 7),
    "i2c3": (4, 5),
    "i2c4": (8, 9),
    "i2c5": (12, 13),
    "i2c6": (22, 23),
}
_PIN_PARAMETER = re.compile(r"(\w+_)?(gpio|pin|gpiopin)[0-9]?|[\w-]+-(gpio|pin)|interrupt|penirq")
_LED_PARAMETERS = ("act_led_gpio", "pwr_led_gpio")


class Claim(NamedTuple):
    line: str  # of config.txt
    pins: frozenset[int]
    bus: int | None = None  # where the line does nothing but switch this SPI bus on


def pin_claims(board: Board) -> list[Claim]:
    claims = [*_by_settings(board), *_by_buses(board)]
    for overlay in board.boot.loaded:
        if not re.fullmatch("spi[0-9]-[0-3]cs(-pi5)?", overlay.name):
            claims.append(Claim(overlay.line, frozenset(_overlay_pins(overlay, board))))
    return [claim for claim in claims if claim.pins]


def _by_settings(board: Board) -> Iterator[Claim]:
    boot = board.boot
    for name, pins in _INTERFACES.items():
        if boot.is_on(name):
            yield Claim(f"dtparam={name}=on", frozenset(pins))
    for name in _LED_PARAMETERS:
        if re.fullmatch("[0-9]{1,2}", pin := boot.parameters.get(name, "")):
            yield Claim(f"dtparam={name}={pin}", frozenset([int(pin)]))
    if boot.number("enable_uart") and board.family != PI5:  # whose console has a socket of its own
        yield Claim("enable_uart=1", frozenset((14, 15)))
    for key, value in boot.settings:
        # A plain input or output is only the pin's state at boot, which suits a relay.
        if key == "gpio" and re.search(r"[=,]a[0-8]\b", value):
            yield Claim(f"gpio={value}", frozenset(_listed(value.partition("=")[0])))


def _by_buses(board: Board) -> Iterator[Claim]:
    for bus in buses_of(board.family):
        if selects := board.boot.spi_bus(bus).selects:
            lines = [it.line for it in board.boot.loaded if it.name.startswith(f"spi{bus}-")]
            taken = board.pins_taken(bus, selects)
            yield Claim(lines[-1] if lines else "dtparam=spi=on", frozenset(taken), bus)


def _overlay_pins(overlay: Overlay, board: Board) -> Iterator[int]:
    known = (it for names, it in _OVERLAYS.items() if re.fullmatch(names, overlay.name))
    fixed, movable = next(known, ((), {}))
    yield from fixed
    yield from (pin for key, pin in movable.items() if overlay.number(key) is None)
    pair = () if overlay.is_on("pins_none") else _PIN_PAIRS.get(overlay.name, ())
    for key in overlay.parameters:
        is_pin = key in movable or (_PIN_PARAMETER.fullmatch(key) and key not in _LED_PARAMETERS)
        if is_pin and (pin := overlay.number(key)) is not None:
            yield pin
        elif both := re.fullmatch("pins_([0-9]{1,2})_([0-9]{1,2})", key):
            pair = int(both[1]), int(both[2])
        elif (node := re.fullmatch("spi([0-9])-[0-2]", key)) and (bus := board.pins(int(node[1]))):
            yield from (bus.miso, bus.mosi, bus.sclk)
    yield from pair


def _listed(pins: str) -> Iterator[int]:
    """From a list such as 2,4-6."""
    for first, last in re.findall("([0-9]{1,2})(?:-([0-9]{1,2}))?", pins):
        yield from range(int(first), int(last or first) + 1)
