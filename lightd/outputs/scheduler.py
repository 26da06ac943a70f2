"""Keeps the outputs moving: on a change, on a bus's report, and on its one timer."""

import asyncio
import functools
import math
import os
import time
from collections.abc import Collection

from lightd.devices.supply import Supply
from lightd.inputs.turns import after_turn
from lightd.outputs.strip import Output
from lightd.scene.scene import Scene


class Scheduler:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._outputs: list[Output] = []
        self._supplies: list[Supply] = []
        self._loop = asyncio.get_running_loop()
        self._bell = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self.ring = functools.partial(os.eventfd_write, self._bell, 1)  # for a bus's thread
        self._timer: asyncio.TimerHandle | None = None
        self._timer_at = math.inf
        self._poked = False
        self._loop.add_reader(self._bell, self._hear)
        scene.on_change = self._poke

    def lead(self, outputs: Collection[Output], supplies: Collection[Supply]) -> None:
        self._outputs, self._supplies = list(outputs), list(supplies)
        self._poke()

    def _hear(self) -> None:
        os.eventfd_read(self._bell)
        self._advance()

    def _poke(self) -> None:
        """Not at once, so that what arrives together is shown together."""
        if not self._poked:
            self._poked = True
            after_turn(self._advance)

    def _wake(self) -> None:
        self._timer_at = math.inf
        self._advance()

    def _advance(self) -> None:
        now, self._poked = time.monotonic(), True
        if now >= self._scene.expires:
            self._scene.expire(now)
        soonest = self._scene.expires
        for output in self._outputs:
            if output.flights:
                output.collect()
        for output in self._outputs:
            due = self._advance_together(output, now) if output.stack.mates else output.due()
            if due <= now:
                output.send(output.render(now), now)
                due = output.due()
            if due < soonest:
                soonest = due
        for supply in self._supplies:
            soonest = min(soonest, supply.settle(now))
        self._poked = False
        if soonest < self._timer_at:  # it moves with every frame, so an early timer is left to run
            if self._timer:
                self._timer.cancel()
            self._timer, self._timer_at = self._loop.call_at(max(soonest, now), self._wake), soonest

    def _advance_together(self, output: Output, now: float) -> float:
        """The buses that have a part of one new picture start together, unless one is failing."""
        mates = output.stack.mates
        crew = [
            it for it in self._outputs if it.stack in mates and it.stack.changed and not it.error
        ]
        if output not in crew:
            return output.due()
        if (due := max(it.due() for it in crew)) > now:
            return due
        start = max(it.pacer.free_at for it in crew)
        for it, picture in [(it, it.render(now)) for it in crew]:
            it.send(picture, now, start)
        return max(min(it.due() for it in crew), math.nextafter(now, math.inf))
