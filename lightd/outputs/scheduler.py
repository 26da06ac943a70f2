"""The scheduler keeps the strips moving: on a change, on a writer's report, and on one alarm."""

import asyncio
import functools
import math
import os
import time
from collections.abc import Collection

from lightd.alarm import Alarm
from lightd.inputs.turns import after_turn
from lightd.outputs.relay import Supply
from lightd.outputs.strip import Strip
from lightd.scene.scene import Scene


class Scheduler:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._strips: list[Strip] = []
        self._supplies: list[Supply] = []
        self._bell = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self.ring = functools.partial(os.eventfd_write, self._bell, 1)  # for a writer's thread
        self._alarm = Alarm(self._advance)
        self._poked = False
        asyncio.get_running_loop().add_reader(self._bell, self._hear)
        scene.on_change = self._poke

    def drive(self, strips: Collection[Strip], supplies: Collection[Supply]) -> None:
        self._strips, self._supplies = list(strips), list(supplies)
        self._poke()

    def _hear(self) -> None:
        os.eventfd_read(self._bell)
        self._advance()

    def _poke(self) -> None:
        """Not at once, so that what arrives together is shown together."""
        if not self._poked:
            self._poked = True
            after_turn(self._advance)

    def _advance(self) -> None:
        now, self._poked = time.monotonic(), True
        if now >= self._scene.expires:
            self._scene.expire(now)
        soonest = self._scene.expires
        for strip in self._strips:
            if strip.flights:
                strip.collect()
        for strip in self._strips:
            due = self._advance_together(strip, now) if strip.stack.mates else strip.due()
            if due <= now:
                strip.send(strip.render(now), now)
                due = strip.due()
            if strip.look_at <= now:
                strip.look(now)
                due = now
            if due < soonest:
                soonest = due
            if strip.look_at < soonest:
                soonest = strip.look_at
        for supply in self._supplies:
            soonest = min(soonest, supply.settle(now))
        self._poked = False
        if soonest < self._alarm.at:  # as a rule it is not, and this spares a frame the call
            self._alarm.by(soonest)

    def _advance_together(self, strip: Strip, now: float) -> float:
        """Strips that have a part of one new picture start together, but for any in trouble."""
        mates = strip.stack.mates
        crew = [
            it
            for it in self._strips
            if it.stack in mates and it.stack.changed and not it.error and now < it.lags_at
        ]
        if strip not in crew:
            return strip.due()
        if (due := max(it.due() for it in crew)) > now:
            return min(due, *(it.lags_at for it in crew))
        start = max(it.pacer.free_at for it in crew)
        for it, picture in [(it, it.render(now)) for it in crew]:
            it.send(picture, now, start)
        soonest = min(min(it.due(), it.look_at) for it in crew)
        return max(soonest, math.nextafter(now, math.inf))
