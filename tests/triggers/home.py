"""Triggers with the real hub and scene, in a time that passes only when a test says so."""

import asyncio
import os
import time
from datetime import datetime
from types import SimpleNamespace

from lightd.devices.gpio import Edge
from lightd.lights.settings import configure
from lightd.ops.hub import Hub
from lightd.triggers import Triggers, contact
from lightd.triggers.clock import Clock
from tests import support


class Pin:
    def __init__(self):
        self.fd = os.eventfd(0, os.EFD_NONBLOCK)
        self.active, self.waiting, self.reads = False, [], 0

    def set(self, active):
        self.active = active
        self.waiting.append(Edge(active, time.monotonic()))
        os.eventfd_write(self.fd, 1)

    def is_active(self):
        return self.active

    def edges(self):
        edges, self.waiting, self.reads = self.waiting, [], self.reads + 1
        if edges:
            os.eventfd_read(self.fd)
        return edges

    def close(self):
        os.close(self.fd)


class Home:
    def __init__(self, monkeypatch):
        self.now, self.pins = 1000.0, {}
        self.loop, self.clock = asyncio.new_event_loop(), Clock()
        self.loop.set_exception_handler(lambda _, it: self.bugs.append(it))
        self.bugs, self.triggers = [], None
        monkeypatch.setattr(time, "monotonic", lambda: self.now)
        monkeypatch.setattr(self.clock, "now", lambda: self.now + self._lead_s)
        monkeypatch.setattr(contact, "InputPin", self._open_pin)

    def start(self, text, at="2027-01-04 12:00"):
        """4 January 2027 is a Monday."""

        def start():
            backend = SimpleNamespace(status=None, picture=None, reload=None)
            self.hub = Hub(support.scene(text), backend)
            self.triggers = Triggers(self.hub, simulate=False, clock=self.clock)
            self.triggers.switch(support.plan(text))

        self._lead_s = datetime.fromisoformat(at).timestamp() - self.now
        self._run(start)

    def reload(self, text):
        self._run(lambda: configure(self.hub.scene, support.config(text), {}, self.now))
        self._run(lambda: self.triggers.switch(support.plan(text)))

    def boot(self, text, at):
        """The triggers start again, with the lights as they were and the clock at this time."""
        self._run(self.triggers.close)
        self.wait(0.001)
        cut_at, self._lead_s = self.clock.now(), datetime.fromisoformat(at).timestamp() - self.now
        self.hub.downtime.end(cut_at, self.clock.now())
        self.triggers = self._run(lambda: Triggers(self.hub, simulate=False, clock=self.clock))
        self._run(lambda: self.triggers.switch(support.plan(text)))

    def close(self):
        self._run(self.triggers.close)
        self.loop.close()

    def call(self, op, **fields):
        self._run(lambda: self.hub.call({"op": op, **fields}))
        self.wait(0)

    def wait(self, seconds):
        end = self.now + seconds
        while True:
            self._run(lambda: None)
            timers = [it.when() for it in self.loop._scheduled if not it.cancelled()]
            if (soonest := min(timers, default=end + 1)) > end:
                break
            self.now = max(self.now, soonest) + 1e-6
        self.now = max(self.now, end)

    def wait_until(self, text):
        self.wait(datetime.fromisoformat(text).timestamp() - self.clock.now())

    def step_to(self, text):
        self._lead_s = datetime.fromisoformat(text).timestamp() - self.now
        self._run(self.clock.stepped)

    def pulse(self, pin, seconds, then_s=0.1):
        self.pins[pin].set(True)
        self.wait(seconds)
        self.pins[pin].set(False)
        self.wait(then_s)

    def light(self, name="desk"):
        return self._run(self.hub.lights.read)[name]

    def shown(self, name="desk"):
        return self._run(lambda: support.shown(self.hub.scene, self.now, name))

    def status(self):
        return self._run(self.triggers.status)

    @property
    def is_idle(self):
        return all(timer.cancelled() for timer in self.loop._scheduled)

    def _open_pin(self, pin, active_low):
        self.pins[pin] = Pin()
        return self.pins[pin]

    def _run(self, function):
        async def run():
            return function()

        result = self.loop.run_until_complete(run())
        assert not self.bugs
        return result
