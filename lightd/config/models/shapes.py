"""The keys of segments and groups."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import (
    InstanceOf,
)
from pydantic import PlainValidator as Read

from lightd.config import values
from lightd.config.ledmap import GAP, MAX_FRAME_PIXELS, LedMap
from lightd.config.models.base import (
    MAX_PIXELS,
    Flag,
    Name,
    Names,
    Order,
    Pixels,
    Section,
)
from lightd.config.values import choice, whole

CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


class ShapeConfig(Section):
    """How a chain of pixels is laid out as a picture."""

    reverse: Flag = False
    width: Annotated[int, Read(whole(1, MAX_FRAME_PIXELS))] | None = None
    corner: Annotated[str, Read(choice(*CORNERS))] = "top-left"
    wiring: Annotated[str, Read(choice("rows", "columns"))] = "rows"
    serpentine: Flag = False
    tiles: Annotated[tuple[int, int], Read(values.tiles)] = (1, 1)
    map: InstanceOf[LedMap] | None = None


class GroupConfig(ShapeConfig):
    targets: Names


class SegmentConfig(ShapeConfig):
    strip: Name
    start: Annotated[int, Read(whole(0, MAX_PIXELS - 1))] = 0
    pixels: Pixels
    order: Order | None = None

    @property
    def stop(self) -> int:
        return self.start + self.pixels

    def leds(self) -> Sequence[int]:
        """The places on its strip that it draws on."""
        span = range(self.start, self.stop)[:: -1 if self.reverse else 1]
        if not self.map:
            return span
        return [span[led] for led in self.map.entries if GAP < led < self.pixels]
