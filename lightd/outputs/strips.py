"""The open buses and relay pins, and the outputs on them. Moves from one plan to the next."""

import contextlib
import time
from collections.abc import Callable, Mapping

from lightd.devices.board import Board
from lightd.devices.gpio import Pin, open_pin
from lightd.devices.simulated import SimulatedBus, SimulatedPin
from lightd.devices.spi import Bus, SpiBus, check_node
from lightd.devices.supply import Supply
from lightd.outputs.clockguard import ClockGuard, guard_for
from lightd.outputs.relay import SwitchedOutput
from lightd.outputs.scheduler import Scheduler
from lightd.outputs.strip import Output
from lightd.outputs.writer import Writer
from lightd.plan import Plan, StripPlan
from lightd.scene.scene import Scene
from lightd.scene.settings import Settings
from lightd.scene.setup import configure


class Strips:
    def __init__(self, scene: Scene, simulate: bool) -> None:
        self.outputs: dict[str, Output] = {}
        self._scene, self._simulate, self._scheduler = scene, simulate, Scheduler(scene)
        self._open_bus: Callable[[str, Board], Bus] = SimulatedBus if simulate else SpiBus
        self._open_pin: Callable[[int, bool, Board], Pin] = SimulatedPin if simulate else open_pin
        self._buses: dict[int, Bus] = {}
        self._supplies: dict[int, Supply] = {}
        self._suspect_clock = False  # for good: an edit to config.txt does nothing before a reboot

    def open(self, plan: Plan, saved: Mapping[str, Settings] | None) -> None:
        """Open what the plan needs and is not open yet: all of it or, with DeviceError, none.

        `saved` is what the strips will start with, or None if they are only to be blanked.
        """
        self._suspect_clock |= plan.board.clock_is_suspect
        strips = [strip.config for strip in plan.strips.values()]
        in_use = {output.plan.config.device for output in self.outputs.values()}
        buses, supplies = dict(self._buses), dict(self._supplies)
        with contextlib.ExitStack() as opened:
            for strip in strips:
                if strip.bus not in buses:
                    buses[strip.bus] = self._open_bus(strip.device, plan.board)
                    opened.callback(buses[strip.bus].close)
                elif strip.device not in in_use and not self._simulate:
                    check_node(strip.device, plan.board)
            # Pins come second: a daemon that finds its bus taken must not touch the other's relay.
            kept = [] if self.outputs or saved is None else _left_on(plan, saved)
            left_on = [it.config for it in kept if self._may_send(it, plan, buses[it.config.bus])]
            for relay in (strip.relay for strip in strips):
                if relay and relay.pin not in supplies:
                    holders = [it.bus for it in left_on if it.relay and it.relay.pin == relay.pin]
                    pin = self._open_pin(relay.pin, bool(holders) != relay.active_low, plan.board)
                    supplies[relay.pin] = Supply(pin, relay.active_low)
                    for holder in holders:
                        supplies[relay.pin].hold(holder, time.monotonic())
                    opened.callback(pin.close)
            opened.pop_all()
        self._buses, self._supplies = buses, supplies

    def switch(self, plan: Plan, saved: Mapping[str, Settings]) -> None:
        """Run an opened plan. A strip whose part of it is unchanged never stops."""
        by_bus = {strip.config.bus: strip for strip in plan.strips.values()}
        retired = {n: it for n, it in self.outputs.items() if plan.strips.get(n) != it.plan}
        for output in retired.values():
            self._retire(output, by_bus.get(output.plan.config.bus))
        configure(self._scene, plan.config, saved, time.monotonic())
        running = {name: it for name, it in self.outputs.items() if name not in retired}
        self.outputs = {name: running.get(name) or self._build(plan, name) for name in plan.strips}
        self._close_all_but(list(by_bus.values()))
        counts = {output.stack: output.frames for output in retired.values()}
        for output in self.outputs.values():
            output.frames = counts.get(output.stack, output.frames)
        self._scheduler.lead(self.outputs.values(), self._supplies.values())

    def close(self, honor_keep: bool) -> None:
        self._scheduler.lead([], [])
        for output in self.outputs.values():
            if honor_keep and output.plan.config.shutdown == "keep":
                output.stop()
            else:
                self._retire(output, None)
        self._close_all_but([])

    def _build(self, plan: Plan, name: str) -> Output:
        strip, stack = plan.strips[name], self._scene.stacks[name]
        bus, guard = self._buses[strip.config.bus], self._guard(strip, plan)
        writer = Writer(strip, bus, guard, self._scheduler.ring)
        if relay := strip.config.relay:
            self._supplies[relay.pin].set_polarity(relay.active_low)
            return SwitchedOutput(strip, stack, writer, self._supplies[relay.pin])
        return Output(strip, stack, writer)

    def _guard(self, strip: StripPlan, plan: Plan) -> ClockGuard | None:
        return None if self._simulate else guard_for(strip, plan.board, self._suspect_clock)

    def _may_send(self, strip: StripPlan, plan: Plan, bus: Bus) -> bool:
        """Before there is an output on the bus."""
        guard = self._guard(strip, plan)
        try:
            return not (guard and guard.suspect and guard.probe(bus))
        except OSError:
            return False

    def _retire(self, output: Output, successor: StripPlan | None) -> None:
        """Stop an output, and darken the LEDs that the next one on its bus will not reach."""
        old, new = output.plan.config, successor.config if successor else None
        if output.stop():
            if not new or (type(new.chip.protocol), len(new.wire_order)) != (
                type(old.chip.protocol),
                len(old.wire_order),
            ):
                output.blank()
            elif new.wire_pixels < old.wire_pixels:
                output.blank(spare=new.wire_pixels)
        if old.relay and not (new and new.relay and new.relay.pin == old.relay.pin):
            self._supplies[old.relay.pin].let_go(old.bus)

    def _close_all_but(self, strips: list[StripPlan]) -> None:
        for number in self._buses.keys() - {strip.config.bus for strip in strips}:
            self._buses.pop(number).close()
        pins = {strip.config.relay.pin for strip in strips if strip.config.relay}
        for pin in self._supplies.keys() - pins:
            self._supplies[pin].settle(time.monotonic())
            self._supplies.pop(pin).close()


def _left_on(plan: Plan, saved: Mapping[str, Settings]) -> list[StripPlan]:
    """Strips that keep their picture and start lit: their relays must not blink."""
    strips = plan.config.strips
    kept = [name for name, strip in strips.items() if strip.relay and strip.shutdown == "keep"]
    scene, now = Scene(), time.monotonic()
    if kept:
        configure(scene, plan.config, saved, now)
    return [plan.strips[name] for name in kept if scene.stacks[name].lit(now).any()]
