"""The datasheets, as data. A chip that speaks a known protocol is one more row in CHIPS."""

import re
from typing import Literal, NamedTuple


class Die(NamedTuple):
    name: str
    xy: tuple[float, float] | None = None  # CIE 1931; None for a primary or a neutral white
    lumens: float = 1.0  # matters only where whites are mixed


class OneWire(NamedTuple):
    bounds_ns: dict[str, tuple[int, int]]
    four_bit_ones: tuple[str, ...]  # SPI patterns for a one, best first; a zero is 1000
    reset_us: int


class Clocked(NamedTuple):
    end_frame: Literal["ones", "zeros"]
    hdr: bool  # whether the 5-bit field sets a steady current


class Chip(NamedTuple):
    name: str
    dies: tuple[Die, ...]  # in native order
    order: str  # the dies' initials, a letter for each slot on the wire
    protocol: OneWire | Clocked
    die_ma: tuple[float, ...]  # one slot at full level
    idle_ma: float  # one dark pixel

    @property
    def initials(self) -> str:
        return "".join(die.name[0] for die in self.dies).upper()

    @property
    def clocked(self) -> bool:
        return isinstance(self.protocol, Clocked)


MIN_RESET_US = 80
ONE_WIRE_CLOCK_HZ = (2_400_000, 3_400_000)  # beyond these, chips misread the bits outright
CLOCKED_CLOCK_HZ = (100_000, 16_600_000)  # clock high and low must each last over 30 ns
CURRENT_STEPS = 31  # of a clocked chip's 5-bit field
WHITE_BINS_K = {"BW": 7000, "NW": 4150, "WS": 2950, "GW": 2550}

# Buyers cannot tell the vendors apart, so each bound is the strictest in any of their sheets.
_BOUNDS_NS = {
    "T0H": (200, 400),
    "T1H": (620, 1000),
    "T0L": (800, 20_000),
    "T1L": (200, 20_000),
    "period": (1200, 21_000),
}
_SK6812 = OneWire(_BOUNDS_NS, ("1100", "1110"), reset_us=100)
_WS2812B = OneWire(_BOUNDS_NS | {"T0H": (220, 380)}, ("1110",), reset_us=280)
_LC8822 = Clocked("ones", hdr=True)

_RGB = (Die("red"), Die("green"), Die("blue"))
_WHITE = Die("white")
_YELLOW = Die("yellow", (0.545, 0.454))  # the 585 nm end of its range
_AMBER = Die("amber", (0.569, 0.4235), 1.5)  # the middle of the WWA sheet's bin
_WWA = (Die("warm", (0.4405, 0.4053), 6), Die("cool", (0.3135, 0.3237), 6), _AMBER)
_SK_MA, _SC_MA, _LC_MA = (12, 12, 12, 12), (8, 8, 8, 16.5), (19, 19, 19)
_LC_IDLE_MA = 0.0005

CHIPS = {
    chip.name: chip
    for chip in (
        Chip("sk6812-rgbw", (*_RGB, _WHITE), "GRBW", _SK6812, _SK_MA, 1),
        Chip("sk6812-rgby", (*_RGB, _YELLOW), "GRBY", _SK6812, _SK_MA, 1),
        Chip("sk6812-rgba", (*_RGB, _AMBER), "GRBA", _SK6812, _SK_MA, 1),
        Chip("sc6812-rgbw", (*_RGB, _WHITE), "GRBW", _SK6812, _SC_MA, 1),
        Chip("sc6812-rgby", (*_RGB, _YELLOW), "GRBY", _SK6812, _SC_MA, 1),
        Chip("sc6812-rgba", (*_RGB, _AMBER), "GRBA", _SK6812, _SC_MA, 1),
        Chip("sk6812-wwa", _WWA, "CAW", _SK6812, _SK_MA[:3], 1),
        Chip("sk6812-rgb", _RGB, "GRB", _SK6812, _SK_MA[:3], 1),
        Chip("lc8822", _RGB, "BGR", _LC8822, _LC_MA, _LC_IDLE_MA),
        # The black-body points for 3000, 4000 and 6150 K: the middles of the three ranges.
        Chip("lc8822-ww", (Die("white", (0.4369, 0.4041)),), "WWW", _LC8822, (19,), _LC_IDLE_MA),
        Chip("lc8822-nw", (Die("white", (0.3805, 0.3768)),), "WWW", _LC8822, (19,), _LC_IDLE_MA),
        Chip("lc8822-w", (Die("white", (0.3194, 0.3293)),), "WWW", _LC8822, (19,), _LC_IDLE_MA),
        # Look-alikes, without a sheet of their own here: currents are their relatives'.
        Chip("ws2812b", _RGB, "GRB", _WS2812B, (18, 18, 18), 1),
        Chip("sk9822", _RGB, "BGR", Clocked("zeros", hdr=True), _LC_MA, _LC_IDLE_MA),
        # The APA102's 5-bit field is a 440 Hz PWM, which flickers.
        Chip("apa102", _RGB, "BGR", Clocked("zeros", hdr=False), _LC_MA, _LC_IDLE_MA),
    )
}


def find_chip(name: str) -> Chip | None:
    """Look a chip up whatever its case and punctuation."""
    wanted = re.sub(r"[\W_]", "", name.lower())
    return next((chip for chip in CHIPS.values() if chip.name.replace("-", "") == wanted), None)
