"""A script's frames go to an Output, one for each of its strips, and on through its pin's Sender.

`show` may be entered by several threads, by a signal handler while it is waiting, in a forked
child, and from `atexit` or `__del__`. It raises nothing of its own: trouble is a warning.
"""

from __future__ import annotations

import atexit
import gc
import json
import os
import sys
import threading
import time
import weakref

from _lightd import trespass, warn
from _lightd.link import SOCKET, STATUS, Link, LostError
from _lightd.targets import MOSI, Target, Wish, share_out, why_hidden

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Draw = Callable[[], bytes | bytearray]

PATIENCE_S = 5  # how long `show` holds a frame for a daemon that is restarting
RETRY_S = 0.05
STEP_ASIDE_S = 0.0005  # a lock is not fair: a tight loop retakes it before a waiting thread wakes
STATUS_LIFE_S = 1  # so that a reload reaches a running script
NO_TARGET_FRAME_S = 0.01  # paces a loop whose frames go nowhere

# From `lightd exec`, and read now, since a script may clear its environment.
_FIRST_TARGET = os.environ.get("LIGHTD_EXEC_TARGET") or None

_FRAME = '{"op":"frame","target":%s,"format":"%s","bytes":%d,"linear":true,"wait":"start"}\n'
_senders: dict[tuple[str, object], Sender] = {}  # in the order in which the script named them


def output_for(pin: Any, channel: object = 0) -> Output:
    return Output(pin_name(pin), channel)


def output_on_bus(bus: object, channel: object = 0) -> Output:
    return Output(MOSI if str(bus) == "0" else f"spidev{bus}", channel)


def pin_name(pin: Any) -> str:
    """`pin` is a number, one of `board`'s, or a DigitalInOut."""
    pin = getattr(pin, "_pin", pin)
    number = getattr(pin, "id", pin)
    return str(number[-1] if isinstance(number, tuple) else number)  # a chip, and a line of it


class Output:
    """It holds its pin's strip until `release`. A copy, in any process, draws there too."""

    def __init__(self, pin: str, channel: object, target: str | None = None) -> None:
        self._key = pin, channel
        self._sender = _senders.setdefault(self._key, Sender(pin))
        self._sender.name = self._sender.name or target
        self._hold()

    def __reduce__(self) -> tuple[object, ...]:
        return Output, (*self._key, self._sender.current_name())

    def show(self, draw: Draw, order: str | None) -> None:
        """Send the wire bytes that `draw` gives, and return when they begin on the wire.

        `order` names a pixel's bytes, as "GRB", or "PBGR" where the first is a 5-bit current;
        None if the library does not know. Drawing under a lock keeps the last frame the newest.
        """
        if not self._holds:  # a script may still show, as from `atexit`
            self._hold()
        self._sender.show(draw, order)

    def release(self) -> None:
        self._holds = False
        sender = self._sender
        sender.holders = [it for it in sender.holders if it() not in (self, None)]
        if not sender.holders:
            sender.released, sender.name = True, None
        _look_again()

    def _hold(self) -> None:
        sender = self._sender
        is_new = sender.released
        sender.holders = [*(it for it in sender.holders if it()), weakref.ref(self)]
        sender.released, self._holds = False, True
        if is_new:
            _look_again()


class Sender:
    def __init__(self, pin: str) -> None:
        self.pin = pin
        self.name: str | None = None  # of its target
        self.holders: list[weakref.ref[Output]] = []
        self.released = True
        self.stale_at = 0.0
        self._target: Target | None = None
        self._has_collected = False
        self._give_up_at: float | None = None  # set while the daemon is away
        self._shows = 0
        self._idle_links: list[Link] = []
        self.start_afresh()

    def start_afresh(self) -> None:
        """Also for a forked child: its parent keeps the socket, and may have held the lock."""
        self._lock = threading.RLock()
        self._waiting_threads: set[int] = set()
        self.hang_up()

    def hang_up(self) -> None:
        links, self._idle_links = self._idle_links, []
        for link in links:
            link.close()

    def current_name(self) -> str | None:
        """Its target, even before its first frame."""
        if not (self.name or self.released):
            try:
                self._look_up_target()
            except LostError:
                return None
        return self.name

    def show(self, draw: Draw, order: str | None) -> None:
        self._waiting_threads.add(threading.get_ident())
        # At shutdown the other threads are frozen, perhaps with the lock.
        with threading.RLock() if sys.is_finalizing() else self._lock:
            self._waiting_threads.discard(threading.get_ident())
            self._shows = number = self._shows + 1
            self._deliver(draw, order)
            if self._shows != number:  # a signal handler showed, and perhaps ahead of this frame
                self._deliver(draw, order)
        if self._waiting_threads:
            time.sleep(STEP_ASIDE_S)

    def _deliver(self, draw: Draw, order: str | None) -> None:
        while True:
            began = time.monotonic()
            try:
                shown = self._send(draw, order)
                self._give_up_at = None
            except LostError as error:
                if self._wait_for_daemon(error):
                    continue
                shown = False
            if not shown:  # scripts count on show() to pace their loops
                frame_s = self._target.frame_s if self._target else NO_TARGET_FRAME_S
                time.sleep(max(0, began + frame_s - time.monotonic()))
            return

    def _wait_for_daemon(self, error: LostError) -> bool:
        """Whether to try this frame again."""
        self.stale_at = 0
        if self._give_up_at is None:  # the link may only be old, so the first retry is at once
            self._give_up_at = time.monotonic() + PATIENCE_S
            return True
        # While it sleeps patience counts as spent, so that the frames after a Ctrl-C do not wait.
        give_up_at, self._give_up_at = self._give_up_at, 0
        if time.monotonic() >= give_up_at:
            warn("lost", f"no answer at {SOCKET} ({error}); frames are dropped until it is back")
            return False
        time.sleep(RETRY_S)
        self._give_up_at = give_up_at
        return True

    def _send(self, draw: Draw, order: str | None) -> bool:
        """Whether the frame was shown."""
        fresh = time.monotonic() >= self.stale_at
        if fresh:
            self._look_up_target()
        target = self._target
        if target is None:
            return False
        format, payload = target.convert(draw(), order)
        request = (_FRAME % (json.dumps(target.name), format, len(payload))).encode()
        reply = self._ask(request + payload)
        if reply["ok"]:
            if fresh and target.seems_hidden:
                self._say_why_hidden(target.name)
            return bool(reply["shown"])
        if not fresh:  # a reload may have changed the target
            self.stale_at = 0
            return self._send(draw, order)
        warn((target.name, reply["error"]), reply["message"])
        return False

    def _say_why_hidden(self, name: str) -> None:
        """From a new status, since the frame itself may have changed what shows."""
        for topic, note in why_hidden(self._ask(STATUS), name).items():
            warn((name, topic), note)

    def _look_up_target(self) -> None:
        status = self._ask(STATUS)
        if not status["ok"]:
            raise LostError(status["message"])
        _share_out(status)
        if self.name is None and not self._has_collected:
            self._has_collected = True
            gc.collect()  # a strip that the script has dropped may be held by a cycle alone
            _share_out(status)
        self._target = Target(status, self.name) if self.name else None
        self.stale_at = time.monotonic() + STATUS_LIFE_S
        trespass.check_open_files()
        if self._target is None:
            lack = f"strip left for the script's {'pin ' * self.pin.isdigit()}{self.pin}"
            if not any(sender.name for sender in list(_senders.values())):
                lack = json.dumps(_FIRST_TARGET)
            warn(
                (self.pin, "no target"),
                f"the config has no {lack}, so its frames are dropped. Add one, then run "
                "`lightd reload`",
            )

    def _ask(self, request: bytes) -> dict[str, Any]:
        """A link in use is off the list, so a signal handler that shows opens one of its own."""
        idle = self._idle_links
        link = idle.pop() if idle else Link()
        reply = link.ask(request)
        idle.append(link)
        return reply


def _share_out(status: dict[str, Any]) -> None:
    senders = [it for it in list(_senders.values()) if not it.released]
    wishes = [Wish(it.pin, it.name, any(holder() for holder in it.holders)) for it in senders]
    for sender, name in zip(senders, share_out(status, _FIRST_TARGET, wishes)):
        if sender.name != name:
            sender.name, sender.stale_at = name, 0


def _look_again() -> None:
    for sender in list(_senders.values()):
        sender.stale_at = 0


def _for_each_sender(action: Callable[[Sender], None]) -> None:
    for sender in list(_senders.values()):
        action(sender)


trespass.watch()  # `python -S` runs no sitecustomize
os.register_at_fork(after_in_child=lambda: _for_each_sender(Sender.start_afresh))
atexit.register(_for_each_sender, Sender.hang_up)
