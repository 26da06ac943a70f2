"""DDP and UDP realtime reach the strips through this gate, which is WLED's "live" mode."""

import math
import time
from collections.abc import Callable
from typing import Any

from lightd.alarm import Alarm
from lightd.color.pixels import Pixels, overlay, repeated
from lightd.ops.hub import Hub
from lightd.plan import Plan
from lightd.scene.layer import LayerOptions

LAYER, PRIORITY = "wled", 100  # as the network inputs have
SHOWN, HIDDEN_ONCE, HIDDEN = range(3)  # `lor`


class Streams:
    """As in WLED, there is one stream for all strips, and it ends everywhere at once."""

    def __init__(self, plan: Plan, hub: Hub, on_change: Callable[[], None]) -> None:
        self.override = SHOWN
        self._hub, self._on_change = hub, on_change
        self._covered: set[str] = set()  # the strips that have the layer
        self._is_held = False
        self._ends_at: float | None = None
        self._alarm = Alarm(self._check_end)
        self.follow(plan)

    @property
    def is_live(self) -> bool:
        return self._ends_at is not None

    def follow(self, plan: Plan) -> None:
        """A matrix that holds every LED is streamed to row by row, in place of the strips."""
        self._strips = {name: strip.pixels for name, strip in plan.config.strips.items()}
        self._own_ddp = plan.config.inputs.get("ddp")
        self.lengths = self._strips  # of the targets that make up WLED's run of pixels
        self.matrix: dict[str, int] | None = None
        self._picture: Pixels | None = None  # of the matrix
        for name, target in self._hub.scene.targets.items():
            _, pixels, width, parts = target.layout
            if width and sum(len(part.leds) for part in parts) == sum(self._strips.values()):
                self.lengths, self._parts = {name: pixels}, parts
                self.matrix = {"w": width, "h": pixels // width}
                break

    def show(
        self, target: str, pixels: Pixels, offset: int, timeout_s: float, sender: str | None
    ) -> None:
        """Raises LightdError if a strip has no room for a layer."""
        self._go_on(math.inf if self._is_held else timeout_s)
        if self.override != SHOWN:
            return
        options = LayerOptions(LAYER, PRIORITY, through_off=True, origin=sender)
        if not self.matrix:
            self._write(target, pixels, options, offset)
            return
        self._picture = values, kind = overlay(self._picture, pixels, offset, self.lengths[target])
        for strip, _, shown in self._parts:
            kinds = kind if isinstance(kind, int) else kind[shown]
            self._write(strip, Pixels(values[shown], kinds), options)

    def hold(self) -> None:
        """`"live": true`: dark until the first frame, and no timeout after it."""
        self._is_held = True
        self._go_on(math.inf)
        if self.override == SHOWN:
            # The frames may come through [inputs.ddp], whose layer must then land on top.
            priority = self._own_ddp.priority if self._own_ddp else PRIORITY
            options = LayerOptions(LAYER, priority, through_off=not self._own_ddp)
            for strip in self._strips.keys() - self._covered:
                self._write(strip, repeated((0, 0, 0), self._strips[strip]), options)
            self._release_own_ddp()

    def end(self) -> None:
        self._alarm.cancel()
        if self.is_live and self.override == HIDDEN_ONCE:
            self.override = SHOWN
        self._ends_at, self._is_held = None, False
        self._uncover()

    def end_all(self) -> None:
        """`"live": false`."""
        self.end()
        self._release_own_ddp()

    def set_override(self, override: int) -> None:
        self.override = override
        if override != SHOWN:
            self._uncover()

    def _write(self, strip: str, pixels: Pixels, options: LayerOptions, offset: int = 0) -> None:
        self._hub.stream(strip, pixels, options, offset=offset)
        self._covered.add(strip)

    def _uncover(self) -> None:
        self._picture = None
        if self._covered:
            self._covered.clear()
            self._hub.call({"op": "release", "layer": LAYER})
        self._on_change()

    def _release_own_ddp(self) -> None:
        if self._own_ddp:
            self._hub.call({"op": "release", "layer": "ddp"})

    def _go_on(self, timeout_s: float) -> None:
        if not self.is_live:
            self._on_change()
        self._ends_at = time.monotonic() + timeout_s
        self._alarm.by(self._ends_at)

    def _check_end(self) -> None:
        if self._ends_at and self._ends_at > time.monotonic():
            self._alarm.by(self._ends_at)
        else:
            self.end()


class DdpSink:
    """Takes the hub's place for the DDP listener."""

    def __init__(self, streams: Streams) -> None:
        self._streams = streams

    def stream(
        self, target: str, pixels: Pixels, options: LayerOptions, /, *, glide_s: float = 0
    ) -> None:
        self._streams.show(target, pixels, 0, options.ttl_s or math.inf, options.origin)

    def call(self, fields: dict[str, Any]) -> dict[str, Any]:
        return {}  # it only ever releases its layer, which `Streams` sees to
