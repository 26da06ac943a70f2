"""Warnings for what is valid, but does nothing or is unlikely to be meant. Each is "cause; fix"."""

import re
from collections.abc import Iterator

from lightd.chips import CHIPS
from lightd.config.models import Config, ShapeConfig, StripConfig
from lightd.config.shapes import MATRIX_KEYS, unmapped_leds
from lightd.config.source import Decimal
from lightd.text import quoted

# Where a point before three digits may mark thousands. In seconds or a gain it hardly does.
_LARGE_KEYS = {"pixels", "skip", "start", "width", "max_ma", "reset_us", "clock_hz", "white_point"}
_LARGE_KEYS |= {"port", "wled_udp_port", "universe", "start_channel"}
_CHIP_KEYS = frozenset().union(*(chip.keys for chip in CHIPS.values()))
_THOUSANDS = re.compile(r"\+?([1-9][0-9]{0,2})\.([0-9]{3}) ?(?:ma|us|hz)?", re.IGNORECASE)


def as_thousands(key: str, value: object) -> int | None:
    """What a value such as 1.000 means where the point groups digits, as in much of Europe."""
    written = value.written if isinstance(value, Decimal) else value
    match = isinstance(written, str) and _THOUSANDS.fullmatch(written.strip())
    return int(match[1] + match[2]) if match and key in _LARGE_KEYS else None


def doubts(config: Config) -> Iterator[str]:
    for name, strip in config.strips.items():
        yield from _strip(f"strips.{name}", strip)
    for kind, shapes in (("segments", config.segments), ("groups", config.groups)):
        for name, shape in shapes.items():
            yield from _shape(f"{kind}.{name}", shape)
    yield from unmapped_leds(config)
    if (web := config.web) and not web.wled and "wled_udp_port" in web.model_fields_set:
        yield "web.wled_udp_port has no effect without wled; add wled = true, or remove it"


def _strip(place: str, strip: StripConfig) -> Iterator[str]:
    for key in sorted(strip.model_fields_set & (_CHIP_KEYS - strip.chip.keys)):
        yield f"{place}.{key} has no effect on a {strip.chip.name}; remove it"
    if strip.max_ma and strip.max_ma < min(strip.die_ma or strip.chip.die_ma):
        yield (
            f"{place}.max_ma is {strip.max_ma:g} mA, less than one die draws; "
            f'for amperes, write "{strip.max_ma:g}A"'
        )


def _shape(place: str, shape: ShapeConfig) -> Iterator[str]:
    for key in () if shape.width else MATRIX_KEYS:
        if getattr(shape, key) != ShapeConfig.model_fields[key].default:
            yield f"{place}.{key} has no effect without width; add the row length"
    if shape.map:
        last = {led: index for index, led in enumerate(shape.map.entries)}
        for index, led in enumerate(shape.map.entries):
            if led >= 0 and last[led] != index:
                yield (
                    f"{place}.map: entries {index} and {last[led]} of {quoted(shape.map.path, 200)}"
                    f" both name LED {led}, which shows the later; make the other -1"
                )
                break
