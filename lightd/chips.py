"""The datasheets, as data. A chip that speaks a known protocol is one more row in CHIPS."""

import re
from typing import Literal, NamedTuple


class Die(NamedTuple):
    name: str
    xy: tuple[float, float] | None = None  # CIE 1931; None for a primary or a neutral white
    lumens: float = 1.0  # matters only where whites are mixed


Bounds = dict[str, tuple[int, int]]
"""The least and the most that each pulse may last, in ns."""


class OneWire(NamedTuple):
    bounds_ns: Bounds
    four_bit_ones: tuple[str, ...]  # SPI patterns for a one, best first; a zero is 1000
    reset_us: int
    three_bits: bool = False  # whether every part of this name takes 100 and 110
    revision_ns: Bounds | None = None  # of parts with the same name that want the other one


class Clocked(NamedTuple):
    end_frame: Literal["ones", "zeros"]
    hdr: bool  # whether the 5-bit field sets a steady current


class Latched(NamedTuple):
    """Clocked levels and nothing else. The chip shows them when the clock pauses."""

    reset_us: int


class Chip(NamedTuple):
    name: str
    dies: tuple[Die, ...]  # in native order
    order: str  # the dies' initials, a letter for each slot on the wire
    protocol: OneWire | Clocked | Latched
    die_ma: tuple[float, ...]  # one slot at full level
    idle_ma: float  # one dark pixel
    in_series: bool = False  # one current runs through the dies, so a pixel draws their highest

    @property
    def initials(self) -> str:
        return "".join(die.name[0] for die in self.dies).upper()

    @property
    def clocked(self) -> bool:
        return not isinstance(self.protocol, OneWire)

    @property
    def has_colors(self) -> bool:
        return self.dies[:3] == _RGB

    @property
    def keys(self) -> frozenset[str]:
        """Of the config keys that only some chips use, those that this one does."""
        for_dies = {4: ("white", "white_point"), 5: ("white",)}.get(len(self.dies), ())
        return frozenset((*_PROTOCOL_KEYS[type(self.protocol)], *for_dies))


_PROTOCOL_KEYS = {
    OneWire: ("encoding", "one_bit", "reset_us"),
    Clocked: ("end_frame", "hdr"),
    Latched: ("reset_us",),
}


MIN_RESET_US = 80
ONE_WIRE_CLOCK_HZ = (2_400_000, 3_400_000)  # beyond these, chips misread the bits outright
CLOCKED_CLOCK_HZ = (100_000, 16_600_000)  # clock high and low must each last over 30 ns
CURRENT_STEPS = 31  # of a clocked chip's 5-bit field
WHITE_BINS_K = {"BW": 7000, "NW": 4150, "WS": 2950, "GW": 2550}

_ANY_NS = 20_000  # for a low that has no upper bound; far longer would be a reset


def _bounds(*pulses: tuple[int, int]) -> Bounds:
    return dict(zip(("T0H", "T0L", "T1H", "T1L", "period"), pulses, strict=False))


# Buyers cannot tell the SK6812's vendors apart, so each bound is the strictest in their sheets.
_SK_NS = _bounds((200, 400), (800, _ANY_NS), (620, 1000), (200, _ANY_NS), (1200, 21_000))
# Worldsemi has two timings that no pattern fits at once: a one ends in a short low, or a long one.
_SHORT_NS = _bounds((220, 380), (580, 1600), (580, 1600), (220, 420))
_LONG_NS = _bounds((220, 380), (580, 1000), (580, 1000), (580, 1000))
_WS2812_NS = _bounds((200, 500), (650, 950), (550, 850), (450, 750))
_WS2812B_NS = _SK_NS | {"T0H": (220, 380), "T1L": (220, 420)}  # an SK6812 sells by this name too
_WS2813_NS = _bounds((300, 450), (300, _ANY_NS), (750, 1000), (300, _ANY_NS))
_WS2815B_NS = _LONG_NS | {"T1H": (580, 840), "T1L": (600, _ANY_NS)}

_SK6812 = OneWire(_SK_NS, ("1100", "1110"), 100, three_bits=True)
_LONG = OneWire(_LONG_NS, ("1100",), 280)
_WS2805 = OneWire(_LONG_NS | {"period": (1250, 2000)}, ("1100",), 280)
_WS2811 = OneWire(_SHORT_NS, ("1110",), 280, revision_ns=_LONG_NS)
_WS2812 = OneWire(_WS2812_NS, ("1100",), 280)  # 50 would do, but later parts sell by this name
_WS2812B = OneWire(_WS2812B_NS, ("1110",), 280, revision_ns=_LONG_NS)
_WS2813 = OneWire(_WS2813_NS, ("1110",), 300)  # the Mini has the short timing: never 3 bits
_WS2815 = OneWire(_SHORT_NS, ("1110",), 300, revision_ns=_WS2815B_NS)
_WS2801 = Latched(600)  # the sheet asks for over 500
_APA102 = Clocked("zeros", hdr=False)  # its 5-bit field is a 440 Hz PWM, which flickers
_LC8822 = Clocked("ones", hdr=True)

_RGB = (Die("red"), Die("green"), Die("blue"))
_WHITE = Die("white")
_YELLOW = Die("yellow", (0.545, 0.454))  # the 585 nm end of its range
_AMBER = Die("amber", (0.569, 0.4235), 1.5)  # the middle of the WWA sheet's bin
_WWA = (Die("warm", (0.4405, 0.4053), 6), Die("cool", (0.3135, 0.3237), 6), _AMBER)
# A WS2805 drives whatever LEDs the strip has. These are the usual ones: 2700 K and daylight.
_TWO_WHITES = (Die("warm", (0.4599, 0.4106)), Die("cool", (0.3127, 0.3290)))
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
        # The rest are at second hand, or borrow a relative's current: see docs/timing.md.
        Chip("ws2811", _RGB, "RGB", _WS2811, (19,) * 3, 1),
        Chip("ws2812", _RGB, "GRB", _WS2812, (18.5,) * 3, 1),
        Chip("ws2812b", _RGB, "GRB", _WS2812B, (18,) * 3, 1),
        Chip("ws2812b-v5", _RGB, "GRB", _LONG, (18,) * 3, 1),
        Chip("ws2813", _RGB, "GRB", _WS2813, (18,) * 3, 1),
        Chip("ws2814", (*_RGB, _WHITE), "RGBW", _LONG, (19,) * 4, 1),
        Chip("ws2815", _RGB, "GRB", _WS2815, (13.5,) * 3, 2.1, in_series=True),
        Chip("ws2805", (*_RGB, *_TWO_WHITES), "RGBWC", _WS2805, (12,) * 5, 1),
        Chip("ws2801", _RGB, "RGB", _WS2801, (20,) * 3, 1),
        Chip("sk9822", _RGB, "BGR", Clocked("zeros", hdr=True), _LC_MA, _LC_IDLE_MA),
        Chip("apa102", _RGB, "BGR", _APA102, _LC_MA, _LC_IDLE_MA),
        # No figure says whether its 5-bit field is a current or a PWM.
        Chip("hd107s", _RGB, "BGR", _APA102, (17,) * 3, 1),
    )
}


def find_chip(name: str) -> Chip | None:
    """Look a chip up whatever its case and punctuation."""
    wanted = re.sub(r"[\W_]", "", name.lower())
    return next((chip for chip in CHIPS.values() if chip.name.replace("-", "") == wanted), None)
