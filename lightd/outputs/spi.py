"""This output drives a strip on an SPI bus, and keeps it dark while the bus's clock is slow."""

import time

from lightd.devices.board import Board, detect_board
from lightd.devices.spi import Message, SpiBus, check_node
from lightd.doctor.clock import SLOW_CLOCK, slow_clock_cause, slow_clock_fix
from lightd.doctor.measure import queued_s
from lightd.outputs.output import OnStart, Output, WithheldError
from lightd.outputs.spi_clock import IN_DOUBT, SLOW, ClockGuard, guard_for
from lightd.plan import StripPlan
from lightd.wire.encode import make_encoder

DARKENING_TRIES = 3  # the clock may come back between a probe and the black that it called for


class SpiOutput(Output):
    def __init__(self, plan: StripPlan, board: Board) -> None:
        self._bus = SpiBus(plan.config.device, board)
        super().__init__(plan, board)

    def follow(self, plan: StripPlan, board: Board) -> None:
        super().follow(plan, board)
        timing = plan.timing
        self._bus.path = plan.config.device
        self._message = Message(timing.frame_bytes, timing.request_hz, board, timing.split)
        self._guard, self.in_doubt = guard_for(plan, board), False
        self._last_wire = b""
        if self._guard:
            self._black = make_encoder(plan.config, timing).frame.tobytes()
            self._zeros = Message(self._guard.probe_bytes, timing.request_hz, board)

    def vet(self, plan: StripPlan, board: Board) -> None:
        if plan.config.device != self.plan.config.device:
            check_node(plan.config.device, board)

    def reopen(self) -> None:
        self._bus.reopen()

    def write(self, wire: bytes, on_start: OnStart) -> float:
        self._message.data[:] = wire
        if self._guard:
            return self._write_guarded(self._guard, wire, on_start, DARKENING_TRIES)
        began = self._bus.send(self._message, on_start)
        if self.plan.timing.pause_s:
            time.sleep(self.plan.timing.pause_s)
        return began

    def needs_check(self, now: float) -> bool:
        return bool(self._guard and self._guard.probes_before_a_frame(now))

    def check(self) -> None:
        if (guard := self._guard) and (self.in_doubt or self.needs_check(time.monotonic())):
            self._probe(guard)
            if guard.state is SLOW:
                raise _withheld(guard, is_shown=False)

    def warning(self, now: float) -> str | None:
        if self._guard and self._guard.was_slow_lately(now):
            return f"{slow_clock_cause(self._guard.ratio)}. {slow_clock_fix(detect_board())}"
        return None

    def close(self) -> None:
        self._bus.close()

    def _write_guarded(
        self, guard: ClockGuard, wire: bytes, on_start: OnStart, tries: int
    ) -> float:
        if guard.probes_before_a_frame(time.monotonic()):
            self._probe(guard)
        if guard.state is not SLOW:
            began, on_start = self._send_and_watch(guard, wire, on_start), None
        if guard.state is not SLOW:
            return began
        if wire == self._last_wire and guard.last_frame_was_sound:
            raise _withheld(guard, is_shown=True)
        if self._darken(guard):
            raise _withheld(guard, is_shown=wire == self._black)
        if tries == 1:
            raise _withheld(guard, is_shown=False)
        return self._write_guarded(guard, wire, on_start, tries - 1)

    def _send_and_watch(self, guard: ClockGuard, wire: bytes, on_start: OnStart) -> float:
        before, self._last_wire = self._last_wire, b""  # a write that fails may be half done
        began = self._bus.send(self._message, on_start)
        ended, self._last_wire = time.monotonic(), wire
        guard.note_frame(began, ended)
        self.in_doubt = guard.state is IN_DOUBT
        # Going dark may be the last thing that lightd does, so that cannot wait for a check.
        if self.in_doubt and (guard.probes_after_a_frame(ended) or before != wire == self._black):
            self._probe(guard)
        return began

    def _probe(self, guard: ClockGuard) -> None:
        guard.note_probe(self._time_zeros, time.monotonic)
        self.in_doubt = guard.state is IN_DOUBT

    def _time_zeros(self, alone: bool) -> tuple[float, float]:
        if not alone:
            began = self._bus.send(self._zeros)
            took_s = time.monotonic() - began
            return took_s, took_s  # the other threads may have taken any part of it
        # Reading /proc takes a slow CPU a millisecond, so that stays outside the CPU time.
        load_before_s = queued_s() + time.thread_time()
        took_s = self._bus.time_alone(self._zeros)
        return took_s, time.thread_time() + queued_s() - load_before_s

    def _darken(self, guard: ClockGuard) -> bool:
        """Send the black that a slow clock makes legal. False if it went out too fast to read."""
        message = Message(len(self._black), guard.black_request_hz(), self.board)
        message.data[:], self._last_wire = self._black, b""
        began = self._bus.send(message)
        return guard.black_was_legible(time.monotonic() - began)


def _withheld(guard: ClockGuard, is_shown: bool) -> WithheldError:
    return WithheldError(
        f"{SLOW_CLOCK} (writes take {guard.ratio:.1f} times as long as planned), so the strip "
        "gets no new picture: it would turn white",
        slow_clock_fix(detect_board()),  # afresh, since the doctor may have run meanwhile
        is_shown,
    )
