"""Keeps the outputs moving: on a change, on a bus's report, and on its one timer."""

import asyncio
import math
import os
import time
from collections.abc import Collection

from lightd.daemon.output import Output
from lightd.devices.supply import Supply
from lightd.scene.scene import Scene


class Conductor:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._outputs: list[Output] = []
        self._supplies: list[Supply] = []
        self._loop = asyncio.get_running_loop()
        self._bell = os.eventfd(0, os.EFD_NONBLOCK | os.EFD_CLOEXEC)
        self._timer: asyncio.TimerHandle | None = None
        self._timer_at = math.inf
        self._poked = False
        self._loop.add_reader(self._bell, self._hear)
        scene.on_change = self._poke

    def lead(self, outputs: Collection[Output], supplies: Collection[Supply]) -> None:
        self._outputs, self._supplies = list(outputs), list(supplies)
        self._poke()

    def ring(self) -> None:
        """From a bus's thread."""
        os.eventfd_write(self._bell, 1)

    def _hear(self) -> None:
        os.eventfd_read(self._bell)
        self._advance()

    def _poke(self) -> None:
        """Not at once, so that what arrives together is shown together."""
        if not self._poked:
            self._poked = True
            self._loop.call_soon(self._advance)

    def _wake(self) -> None:
        self._timer_at = math.inf
        self._advance()

    def _advance(self) -> None:
        now, self._poked = time.monotonic(), True
        self._scene.expire(now)
        for output in self._outputs:
            output.collect()
        dues = self._dues()
        if ready := [output for output in dues if dues[output] <= now]:
            starts = [max(it.pacer.free_at for it in self._with_mates(one)) for one in ready]
            for output in ready:  # all before any is sent, so that a group's buses start together
                output.render(now)
            for output, start in zip(ready, starts, strict=True):
                output.send(now, start)
            dues = self._dues()
        self._poked = False
        times = [self._scene.expires, *dues.values(), *(it.settle(now) for it in self._supplies)]
        # That time moves with every frame, so a timer that is too early is left to run.
        if (soonest := min(times)) < self._timer_at:
            if self._timer:
                self._timer.cancel()
            self._timer, self._timer_at = self._loop.call_at(max(soonest, now), self._wake), soonest

    def _dues(self) -> dict[Output, float]:
        dues = {output: output.due() for output in self._outputs}
        return {one: max(dues[it] for it in self._with_mates(one)) for one in dues}

    def _with_mates(self, output: Output) -> list[Output]:
        """And those that have a part of the same new picture, unless a bus is failing."""
        if not (mates := output.stack.mates) or output.error:
            return [output]
        others = (it for it in self._outputs if it.stack in mates and it.stack.changed)
        return [output, *(it for it in others if not it.error)]
