"""From a strip's stack to the bytes for its wire."""

from dataclasses import dataclass

import numpy as np

from lightd.color.pixels import EXACT, FRAME
from lightd.color.render import Renderer
from lightd.color.shortcut import Shortcut
from lightd.plan import StripPlan
from lightd.scene.stack import Stack
from lightd.wire.encode import Indexed, Levels, make_encoder


@dataclass(slots=True)
class Picture:
    levels: Levels | Indexed
    wire: bytes
    good_until: float  # unless the stack changes
    limit: float  # the factor by which max_ma dimmed it
    dithering: bool

    @property
    def lit(self) -> bool:
        return self.dithering or bool(self.levels.dies.any())


class Painter:
    def __init__(self, plan: StripPlan, stack: Stack) -> None:
        self.renderer = Renderer(plan.config)
        self._config, self._stack = plan.config, stack
        self._shortcut = Shortcut(plan.config, stack.converter, self.renderer)
        self._encoder = make_encoder(plan.config, plan.timing, plan.orders)

    def paint(self, now: float) -> Picture:
        stack, renderer = self._stack, self.renderer
        levels: Levels | Indexed | None = None
        composed, brightness = stack.composition(now), stack.brightness(now)
        is_sent = composed.rounding is FRAME or composed.rounding is EXACT
        if composed.sole and is_sent and not stack.ramps:
            levels = self._shortcut.levels(composed.sole.read(now), brightness)
        if not levels:
            light = stack.light(now)
            levels = renderer.render(light, brightness, composed.rounding, stack.left(now))
        good_until = now if renderer.dithering else stack.next_change(now)
        self._encoder.encode(levels)
        wire = self._encoder.frame.tobytes()
        return Picture(levels, wire, good_until, renderer.limit, renderer.dithering)

    def black(self, last: Picture | None, spare: int) -> bytes:
        """But for the first `spare` pixels on the wire, which stay as they were."""
        config = self._config
        levels = Levels(np.zeros((len(config.chip.dies), config.pixels), np.uint8))
        if spare and last:
            places = np.arange(config.skip, config.wire_pixels)[:: -1 if config.reverse else 1]
            levels = Levels(last.levels.dies * (places < spare), last.levels.current)
        self._encoder.encode(levels)
        return self._encoder.frame.tobytes()
