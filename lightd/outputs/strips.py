"""This module opens the outputs and relays of a plan, and moves the strips on to the next plan."""

import contextlib
import functools
import time
from collections.abc import Callable, Mapping

from lightd.devices.board import Board
from lightd.devices.gpio import Pin, open_pin
from lightd.errors import DeviceError
from lightd.lights.settings import Settings, configure
from lightd.outputs.output import Output
from lightd.outputs.relay import RelayStrip, Supply
from lightd.outputs.scheduler import Scheduler
from lightd.outputs.simulated import SimulatedOutput, SimulatedPin
from lightd.outputs.spi import SpiOutput
from lightd.outputs.strip import Strip
from lightd.outputs.writer import Writer
from lightd.plan import Plan, StripPlan
from lightd.scene.scene import Scene


class Strips:
    def __init__(self, scene: Scene, simulate: bool) -> None:
        self.by_name: dict[str, Strip] = {}
        self._scene, self._simulate, self._scheduler = scene, simulate, Scheduler(scene)
        self._open_pin: Callable[[int, bool, Board], Pin] = SimulatedPin if simulate else open_pin
        self._outputs: dict[str, Output] = {}  # by key
        self._writers: dict[str, Writer] = {}  # of those that have had a strip
        self._supplies: dict[int, Supply] = {}  # by pin
        self._unopened: dict[str, DeviceError] = {}  # by key, until its strip has been told

    def open(self, plan: Plan, saved: Mapping[str, Settings] | None, insist: bool = True) -> None:
        """Open what the plan needs and is not open yet: all of it or, with DeviceError, none.

        Without `insist`, a strip whose device does not open starts as a failing one, and is tried
        again. `saved` is what the strips will start with, or None if they are only to be blanked.
        """
        outputs, supplies = dict(self._outputs), dict(self._supplies)
        unopened: dict[str, DeviceError] = {}

        def attempt(key: str, step: Callable[[], None]) -> None:
            try:
                if key not in unopened:
                    step()
            except DeviceError as error:
                if insist:
                    raise
                unopened[key] = error

        with contextlib.ExitStack() as opened:
            for strip in plan.strips.values():
                if (key := strip.config.key) in outputs:
                    outputs[key].vet(strip, plan.board)
                else:
                    outputs[key] = self._make_output(strip, plan.board)
                    opened.callback(outputs[key].close)
                    attempt(key, outputs[key].reopen)
            # Pins come second: a daemon that finds its bus taken must not touch the other's relay.
            kept = [] if self.by_name or saved is None else _left_on(plan, saved)
            left_on = [it for it in kept if it not in unopened and _passes_check(outputs[it])]
            relays = {it.key: it.relay for it in plan.config.strips.values() if it.relay}
            for key, relay in relays.items():
                if relay.pin in self._supplies:
                    continue
                if relay.pin not in supplies:
                    opener = functools.partial(self._open_relay, relay.pin, plan.board)
                    supplies[relay.pin] = Supply(opener, relay.active_low)
                    opened.callback(supplies[relay.pin].close)
                is_on = any(relays[it].pin == relay.pin for it in left_on)
                attempt(key, functools.partial(supplies[relay.pin].open, is_on))
                if key in left_on and key not in unopened:
                    supplies[relay.pin].hold(key, time.monotonic())
            opened.pop_all()
        self._outputs, self._supplies, self._unopened = outputs, supplies, unopened

    def switch(self, plan: Plan, saved: Mapping[str, Settings]) -> None:
        """Run an opened plan. A strip whose part of it is unchanged never stops."""
        by_key = {strip.config.key: strip for strip in plan.strips.values()}
        retired = {n: it for n, it in self.by_name.items() if plan.strips.get(n) != it.plan}
        for strip in retired.values():
            self._retire(strip, by_key.get(strip.plan.config.key))
        configure(self._scene, plan.config, saved, time.monotonic())
        running = {name: it for name, it in self.by_name.items() if name not in retired}
        self.by_name = {name: running.get(name) or self._build(plan, name) for name in plan.strips}
        self._close_all_but(list(by_key.values()))
        counts = {strip.stack: strip.frames for strip in retired.values()}
        for strip in self.by_name.values():
            strip.frames = counts.get(strip.stack, strip.frames)
        self._scheduler.drive(self.by_name.values(), self._supplies.values())

    def close(self, honor_keep: bool) -> None:
        self._scheduler.drive([], [])
        for strip in self.by_name.values():
            if honor_keep and strip.plan.config.shutdown == "keep":
                strip.stop(spare=None)
            else:
                self._retire(strip, None)
        self._close_all_but([])

    def _make_output(self, strip: StripPlan, board: Board) -> Output:
        if self._simulate:
            return SimulatedOutput(strip, board)
        if strip.config.on_pio:
            from lightd.outputs.pio import PioOutput

            return PioOutput(strip, board)
        return SpiOutput(strip, board)

    def _open_relay(self, pin: int, board: Board, high: bool) -> Pin:
        return self._open_pin(pin, high, board)

    def _build(self, plan: Plan, name: str) -> Strip:
        wanted, stack = plan.strips[name], self._scene.stacks[name]
        output = self._outputs[wanted.config.key]
        if output.plan != wanted:
            output.follow(wanted, plan.board)
        if (key := wanted.config.key) not in self._writers:
            self._writers[key] = Writer(output, self._scheduler.ring)
        writer = self._writers[key]
        if relay := wanted.config.relay:
            self._supplies[relay.pin].set_polarity(relay.active_low)
            strip: Strip = RelayStrip(wanted, stack, writer, self._supplies[relay.pin])
        else:
            strip = Strip(wanted, stack, writer)
        if failure := self._unopened.pop(key, None):
            strip.fail(failure, time.monotonic())
        return strip

    def _retire(self, strip: Strip, successor: StripPlan | None) -> None:
        """Stop a strip, and darken the LEDs that the next one on its output will not reach."""
        old, new = strip.plan.config, successor.config if successor else None
        if not new or (type(new.chip.protocol), len(new.wire_order)) != (
            type(old.chip.protocol),
            len(old.wire_order),
        ):
            strip.stop(spare=0)
        else:
            strip.stop(spare=new.wire_pixels if new.wire_pixels < old.wire_pixels else None)
        if old.relay and not (new and new.relay and new.relay.pin == old.relay.pin):
            self._supplies[old.relay.pin].let_go(old.key)

    def _close_all_but(self, strips: list[StripPlan]) -> None:
        for key in self._outputs.keys() - {strip.config.key for strip in strips}:
            if writer := self._writers.pop(key, None):
                writer.close()
            self._outputs.pop(key).close()
        pins = {strip.config.relay.pin for strip in strips if strip.config.relay}
        for pin in self._supplies.keys() - pins:
            self._supplies[pin].settle(time.monotonic())
            self._supplies.pop(pin).close()


def _left_on(plan: Plan, saved: Mapping[str, Settings]) -> list[str]:
    """The keys of strips that keep their picture and start lit: their relays must not blink."""
    strips = plan.config.strips
    kept = [name for name, strip in strips.items() if strip.relay and strip.shutdown == "keep"]
    scene, now = Scene(), time.monotonic()
    if kept:
        configure(scene, plan.config, saved, now)
    return [strips[name].key for name in kept if scene.stacks[name].lit(now).any()]


def _passes_check(output: Output) -> bool:
    """Before it has a writer."""
    try:
        output.check()
    except (OSError, DeviceError):
        return False
    return True
