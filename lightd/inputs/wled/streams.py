"""WLED's "live" mode: the gate through which DDP and UDP realtime reach the strips."""

import asyncio
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lightd.color.pixels import Pixels, repeated
from lightd.ops.hub import Hub
from lightd.plan import Plan
from lightd.scene.layer import LayerOptions

LAYER, PRIORITY = "wled", 100  # as the network inputs have
SHOWN, HIDDEN_ONCE, HIDDEN = range(3)  # `lor`


class Streams:
    """As in WLED, there is one stream for all strips, and it ends everywhere at once."""

    def __init__(self, plan: Plan, hub: Hub, on_change: Callable[[], None]) -> None:
        self.override = SHOWN
        self._loop, self._hub, self._on_change = asyncio.get_running_loop(), hub, on_change
        self._covered: dict[str, bool] = {}  # the strips that have the layer, and if they were on
        self._is_held = False
        self._ends_at: float | None = None
        self._timer: asyncio.TimerHandle | None = None
        self.follow(plan)

    @property
    def is_live(self) -> bool:
        return self._ends_at is not None

    def follow(self, plan: Plan) -> None:
        self._strips = plan.config.strips
        self.lengths = {name: strip.pixels for name, strip in self._strips.items()}
        self._own_ddp = plan.config.inputs.get("ddp")

    def show(self, strip: str, pixels: Pixels, offset: int, timeout_s: float) -> None:
        """Raises LightdError if the strip has no room for a layer."""
        self._go_on(math.inf if self._is_held else timeout_s)
        if self.override == SHOWN:
            target = self._hub.scene.find(strip)
            if self._covered.get(strip) != target.on:
                self._blank(strip, PRIORITY, target.on)
            if not target.on:  # only an undimmed layer shows now, so the dimming is done here
                gain = np.float32(target.brightness ** self._strips[strip].gamma)
                pixels = Pixels(np.rint(pixels.values * gain).astype(np.uint8), pixels.kind)
            options = LayerOptions(LAYER, PRIORITY, undimmed=not target.on)
            self._hub.stream(strip, pixels, options, offset=offset)

    def hold(self) -> None:
        """`"live": true`: dark until the first frame, and no timeout after it."""
        self._is_held = True
        self._go_on(math.inf)
        if self.override == SHOWN:
            # The frames may come through [inputs.ddp], whose layer must then land on top.
            for strip in self.lengths.keys() - self._covered.keys():
                self._blank(strip, self._own_ddp.priority if self._own_ddp else PRIORITY, True)
            self._release_own_ddp()

    def end(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self.is_live and self.override == HIDDEN_ONCE:
            self.override = SHOWN
        self._timer, self._ends_at, self._is_held = None, None, False
        self._uncover()

    def end_all(self) -> None:
        """`"live": false`."""
        self.end()
        self._release_own_ddp()

    def set_override(self, override: int) -> None:
        self.override = override
        if override != SHOWN:
            self._uncover()

    def _blank(self, strip: str, priority: int, is_on: bool) -> None:
        options = LayerOptions(LAYER, priority, undimmed=not is_on)
        self._hub.stream(strip, repeated((0, 0, 0), self.lengths[strip]), options)
        self._covered[strip] = is_on

    def _uncover(self) -> None:
        if self._covered:
            self._covered.clear()
            self._hub.call({"op": "release", "layer": LAYER})
        self._on_change()

    def _release_own_ddp(self) -> None:
        if self._own_ddp:
            self._hub.call({"op": "release", "layer": "ddp"})

    def _go_on(self, timeout_s: float) -> None:
        """The end moves with every packet, so a timer that is early is left to run."""
        if not self.is_live:
            self._on_change()
        self._ends_at = self._loop.time() + timeout_s
        if self._ends_at < (self._timer.when() if self._timer else math.inf):
            if self._timer:
                self._timer.cancel()
            self._timer = self._loop.call_at(self._ends_at, self._check_end)

    def _check_end(self) -> None:
        self._timer = None
        if (left_s := (self._ends_at or 0) - self._loop.time()) > 0:
            self._go_on(left_s)
        else:
            self.end()


class DdpSink:
    """Takes the hub's place for the DDP listener."""

    def __init__(self, streams: Streams) -> None:
        self._streams = streams

    def stream(
        self, target: str, pixels: Pixels, options: LayerOptions, /, *, glide_s: float = 0
    ) -> None:
        self._streams.show(target, pixels, 0, options.ttl_s or math.inf)

    def call(self, fields: dict[str, Any]) -> dict[str, Any]:
        return {}  # it only ever releases its layer, which `Streams` sees to
