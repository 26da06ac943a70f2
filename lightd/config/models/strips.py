"""These models hold the keys of a strip, and of its relay."""

import math
from typing import Annotated, Any

from pydantic import PlainValidator as Read
from pydantic import (
    ValidationInfo,
    field_validator,
)

from lightd.chips import CLOCKED_CLOCK_HZ, MIN_RESET_US, ONE_WIRE_CLOCK_HZ, Chip
from lightd.config import values
from lightd.config.chipnames import NO_400_KHZ, NO_MIXED_DIES
from lightd.config.models.base import MAX_PIXELS, Flag, Order, Pixels, Section
from lightd.config.values import choice, listed, number, whole
from lightd.parsing.colors import Color
from lightd.parsing.units import FPS, FRACTION, HERTZ, MICROSECONDS, MILLIAMPS, SECONDS

Gpio = Annotated[int, Read(whole(0, 27, " (the BCM number, not the header's)"))]


def wire_order(order: str, chip: Chip, of_a_segment: bool = True) -> str:
    """An `order` with a letter for each slot. Raises ValueError unless it names each die."""
    if order == chip.initials and len(order) == 1:
        return chip.order
    if sorted(order) != sorted(chip.order):
        dies = ", ".join(die.name for die in chip.dies)
        allowed = f'the first letters of {dies} in any order, such as "{chip.order}"'
        is_mixed = {len(order), len(chip.order)} == {3, 4}
        raise ValueError(f"{allowed}; {NO_MIXED_DIES}" if is_mixed and of_a_segment else allowed)
    return order


def _means_400_khz(clock: object) -> bool:
    """The chip's own rate, or the SPI clock that gives it at 3 or 4 bits."""
    try:
        clock_hz = number(0, math.inf, HERTZ)(clock)
    except ValueError:
        return False
    return clock_hz == 400_000 or 1_200_000 <= clock_hz <= 1_700_000


class RelayConfig(Section):
    pin: Gpio
    active_low: Flag = False
    on_delay_s: Annotated[float, Read(number(0, 5, SECONDS))] = 0.05
    off_delay_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 2.0


class StripConfig(Section):
    """None stands for a default that comes from the chip or the board."""

    chip: Annotated[Chip, Read(values.chip)]
    pixels: Pixels
    device: Annotated[str, Read(values.device)] = "/dev/spidev0.0"
    pin: Gpio | None = None  # in place of `device`; see `plan.place_strips`
    order: Order | None = None
    skip: Annotated[int, Read(whole(0, MAX_PIXELS))] = 0
    reverse: Flag = False
    encoding: Annotated[str | int, Read(choice("auto", 3, 4, 6))] = "auto"
    one_bit: Annotated[str, Read(choice("1110", "1100"))] | None = None
    clock_hz: int | None = None
    clock_check: Flag = True
    reset_us: Annotated[float, Read(number(MIN_RESET_US, 100_000, MICROSECONDS))] | None = None
    end_frame: Annotated[str, Read(choice("ones", "zeros"))] | None = None
    max_fps: Annotated[float, Read(number(0.2, 1_000_000, FPS))] | None = None
    refresh_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 1.0
    brightness: Annotated[float, Read(number(0, 1, FRACTION))] = 1.0
    gamma: Annotated[float, Read(number(0.5, 5))] = 2.2
    balance: Annotated[tuple[float, ...], Read(listed(number(0, 1, FRACTION), "gains"))] = ()
    white: Annotated[str, Read(choice("subtract", "add", "none"))] = "subtract"
    white_point: Annotated[Color | None, Read(values.white_point)] = None
    dither: Flag = False
    hdr: Flag | None = None
    max_ma: Annotated[float, Read(number(0, 10_000_000, MILLIAMPS))] | None = None
    die_ma: Annotated[
        tuple[float, ...], Read(listed(number(0.1, 1000, MILLIAMPS), "currents"))
    ] = ()
    startup: Annotated[str | Color, Read(values.startup)] = "restore"
    shutdown: Annotated[str, Read(choice("off", "keep"))] = "off"
    relay: RelayConfig | None = None

    @field_validator("order")
    @classmethod
    def _order_names_each_die(cls, order: str, info: ValidationInfo) -> str:
        chip = info.data.get("chip")
        return wire_order(order, chip, of_a_segment=False) if chip else order

    @field_validator("clock_hz", mode="plain")
    @classmethod
    def _clock_suits_the_chip(cls, value: object, info: ValidationInfo) -> int:
        chip = info.data.get("chip")
        least, most = CLOCKED_CLOCK_HZ
        if chip and not chip.clocked:
            least, most = ONE_WIRE_CLOCK_HZ
            if info.data.get("encoding") == 6:
                least, most = least * 6 // 4, most * 6 // 4
            if _means_400_khz(value):
                raise values.AdviceError(NO_400_KHZ)
        span = f'{least / 1e6:g} to {most / 1e6:g} MHz, written as "3.2MHz"'
        why = f" ({span}); leave it out to have it planned"
        return whole(least, most, why, HERTZ)(value)

    @field_validator("balance", "die_ma")
    @classmethod
    def _one_for_each_die(cls, numbers: tuple[float, ...], info: ValidationInfo) -> Any:
        if chip := info.data.get("chip"):
            count, dies = len(chip.dies), ", ".join(die.name for die in chip.dies)
            if info.field_name == "balance" and len(numbers) > count:
                raise ValueError(f"at most {count}, for the dies {dies}")
            if info.field_name == "die_ma" and len(numbers) not in (1, count):
                raise ValueError(f"one number, or one for each of the dies {dies}")
            if len(numbers) == 1 and info.field_name == "balance":
                return numbers * count
        return numbers

    @field_validator("max_ma")
    @classmethod
    def _budget_covers_the_idle_draw(cls, max_ma: float, info: ValidationInfo) -> float:
        if {"chip", "pixels", "skip"} <= info.data.keys():
            idle_ma = info.data["chip"].idle_ma * (info.data["pixels"] + info.data["skip"])
            if max_ma < idle_ma:
                amperes = f'; for amperes, write "{max_ma:g}A"' if 0 < max_ma <= 100 else ""
                raise ValueError(
                    f"at least the {idle_ma:g} mA that this strip draws when idle{amperes}"
                )
        return max_ma

    @property
    def key(self) -> str:
        """Names the strip's output, whatever the strip is called: "0" for SPI0, or "pio18"."""
        return f"pio{self.pin}" if self.on_pio else str(self.bus)

    @property
    def on_pio(self) -> bool:
        return self.pin is not None

    @property
    def bus(self) -> int:
        """Only for a strip on SPI."""
        return int(self.device.removeprefix("/dev/spidev").partition(".")[0])

    @property
    def wire_order(self) -> str:
        return self.order or self.chip.order

    @property
    def wire_pixels(self) -> int:
        return self.skip + self.pixels
