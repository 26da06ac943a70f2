"""One strip's thread: sleeps until its picture changes, renders the newest state, and sends it.

Nothing queues. It renders with the scene's lock held, which also keeps a busy event loop from
taking the GIL back at each of numpy's pauses.
"""

import logging
import math
import threading
import time
from collections import deque
from typing import NamedTuple

import numpy as np

from lightd.color.render import Renderer
from lightd.color.shortcut import Shortcut
from lightd.daemon.clockwatch import ClockWatch
from lightd.devices.spi import Bus
from lightd.devices.supply import Supply
from lightd.errors import DeviceError, LightdError
from lightd.plan import StripPlan
from lightd.scene.stack import Stack
from lightd.text import quoted
from lightd.wire.encode import Levels, make_encoder
from lightd.wire.timing import MAX_FPS

log = logging.getLogger(__name__)

FADE_FPS = 100  # smooth to the eye, and easy on a Pi Zero
MAX_GRACE_S = 0.005  # the bus is kept free this long for a waiting client's next frame
FIRST_RETRY_S, LAST_RETRY_S = 0.05, 2.0


class Sent(NamedTuple):
    levels: Levels
    wire: bytes


class Output:
    def __init__(
        self, plan: StripPlan, stack: Stack, lock: threading.Lock, bus: Bus, supply: Supply | None
    ) -> None:
        config = plan.config
        self.plan, self.stack, self.supply = plan, stack, supply
        self.renderer = Renderer(config)
        self.clock = ClockWatch(plan.timing.wire_s)
        self.frames = 0
        self.rounds = 0  # of the thread's loop: the sign of life that the watchdog looks for
        self.error: LightdError | None = None
        self.sent: Sent | None = None
        self.ready = threading.Event()  # the first frame has gone out, or has failed to
        self._lock, self._bus, self._holder = lock, bus, config.bus
        self._shortcut = Shortcut(config, stack.palette, self.renderer)
        self._encoder = make_encoder(config, plan.timing)
        self._period_s = 1 / plan.max_fps
        self._grace_s = min(MAX_GRACE_S, self._period_s / 2)
        self._refresh_s = config.refresh_s or math.inf
        self._sent_at: deque[float] = deque(maxlen=MAX_FPS + 1)
        self._due = self._not_before = self._retry_at = 0.0
        self._retry_s = FIRST_RETRY_S
        self._dark_since: float | None = None
        self._stopping = False
        self._wake = threading.Lock()  # cheaper than an Event: releasing it wakes the thread
        self._thread = threading.Thread(target=self._run, name=f"spi{config.bus}", daemon=True)
        bus.prepare(config.device, self._encoder.frame, plan.timing.request_hz, config.chip.clocked)

    @property
    def powered(self) -> bool:
        return self.supply is None or self.supply.on_since is not None

    def fps(self, now: float) -> int:
        return sum(at > now - 1 for at in list(self._sent_at))

    def start(self) -> None:
        self.stack.on_change = self.poke
        if self.supply:
            self.supply.on_power[self._holder] = self._resend
        self._thread.start()

    def poke(self) -> None:
        try:  # noqa: SIM105  (on the frame path, where a context manager costs)
            self._wake.release()
        except RuntimeError:  # already poked
            pass

    def stop(self) -> bool:
        """False if the thread is stuck in the kernel, and so still has the bus."""
        self._stopping = True
        self.poke()
        if self._thread.is_alive():
            self._thread.join(3 + 3 * self.plan.timing.wire_s)
        if self.supply:
            self.supply.on_power.pop(self._holder, None)
        return not self._thread.is_alive()

    def blank(self, spare: int = 0) -> None:
        """With the thread stopped: send black, but for the first `spare` pixels on the wire."""
        config = self.plan.config
        levels = Levels(np.zeros((len(config.chip.dies), config.pixels), np.uint8))
        if spare and self.sent:
            places = np.arange(config.skip, config.wire_pixels)[:: -1 if config.reverse else 1]
            levels = self.sent.levels._replace(dies=self.sent.levels.dies * (places < spare))
        self._encoder.encode(levels)
        if self.supply is None or self.supply.begin(self._holder, False, time.monotonic()):
            self._retry_at = 0
            self._send(levels)
        if self.supply:
            self.supply.end(self._holder, hold=True)

    def _resend(self) -> None:
        self._due = 0
        self.poke()

    def _run(self) -> None:
        try:
            while not self._stopping:
                self.rounds += 1
                now = time.monotonic()
                due = self._not_before if self.stack.changed else max(self._due, self._not_before)
                if now < due:
                    self._wake.acquire(timeout=-1 if due == math.inf else due - now)
                else:
                    self._step()
        finally:
            self.ready.set()

    def _step(self) -> None:
        stack, supply = self.stack, self.supply
        with self._lock:
            now = time.monotonic()
            sole, brightness = stack.sole_layer(now), stack.brightness(now)
            levels = self._shortcut.levels(sole.pixels, brightness) if sole else None
            levels = levels or self.renderer.render(stack.light(now), brightness)
            change = stack.next_change(now)
            self._due = change + 1 / FADE_FPS if change == now else change
            on_since, lit = -math.inf, True
            if supply and (relay := self.plan.config.relay):
                lit = self.renderer.dithering or bool(levels.dies.any())
                on_since = supply.begin(self._holder, lit, now) or math.inf
                if now < on_since + relay.on_delay_s < math.inf:
                    supply.end(self._holder, hold=True)
                    self._due = self._not_before = on_since + relay.on_delay_s
                    return
            receipts = stack.settle()
            self._encoder.encode(levels)
        self._not_before = now + self._period_s
        if on_since < math.inf:  # else it is black and unpowered, which counts as shown
            self._send(levels)
            again = now if self.renderer.dithering else now + self._refresh_s
            self._due = min(self._due, self._retry_at if self.error else again)
        if receipts:  # else the next step of a dither or a fade would take every second slot
            self._due = max(self._due, time.monotonic() + self._grace_s)
        for receipt, shown in receipts:
            receipt(self.error if self.error and on_since < math.inf else shown)
        if supply:
            self._let_go_when_dark(supply, lit)
        if not self.ready.is_set():
            self.ready.set()

    def _let_go_when_dark(self, supply: Supply, lit: bool) -> None:
        now, relay = time.monotonic(), self.plan.config.relay
        assert relay
        self._dark_since = None if lit else self._dark_since or now
        off_at = self._dark_since + relay.off_delay_s if self._dark_since else math.inf
        supply.end(self._holder, hold=now < off_at)
        if now < off_at:
            self._due = min(self._due, off_at)

    def _send(self, levels: Levels) -> None:
        try:
            if self.error:
                if time.monotonic() < self._retry_at:
                    return
                self._bus.reopen()
            began = self.clock.begin()
            self._bus.send()
            self._sent_at.append(self.clock.end(began))
        except (OSError, DeviceError) as error:
            self._fail(error)
            return
        self.sent = Sent(levels, self._encoder.frame.tobytes())
        self.frames += 1
        if self.error:
            log.warning("strip %s has recovered and works again", quoted(self.plan.name))
            self.error, self._retry_s = None, FIRST_RETRY_S

    def _fail(self, error: OSError | DeviceError) -> None:
        cause = str(error)
        if isinstance(error, OSError):
            cause = f"writing to {self.plan.config.device} failed: {error.strerror}. See `dmesg`"
        message = f"strip {quoted(self.plan.name)}: {cause}; lightd keeps trying"
        if not self.error:
            log.error("%s", message)
        self.error = LightdError("device", message)
        self._retry_at = time.monotonic() + self._retry_s
        self._retry_s = min(2 * self._retry_s, LAST_RETRY_S)
