"""Where a script's frames go: an Output for each pin that it uses.

`show` may be entered by several threads, by a signal handler while it is waiting, in a forked
child, and from `atexit` or `__del__`. It raises nothing of its own: trouble is a warning.
"""

from __future__ import annotations

import contextlib
import json
import os
import sys
import threading
import time

from _lightd.levels import apply_current
from _lightd.link import Link, LostError
from _lightd.targets import CLOCKED, ONE_WIRE, Target, find_target

TYPE_CHECKING = False  # typing is slow to import
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Draw = Callable[[], bytes | bytearray]

MOSI = 10  # the data pin of SPI bus 0
PATIENCE_S = 5  # how long `show` holds a frame for a daemon that is restarting
RETRY_S = 0.05
STEP_ASIDE_S = 0.0005  # a lock is not fair: a tight loop retakes it before a waiting thread wakes
STATUS_LIFE_S = 1  # so that a reload reaches a running script
NO_TARGET_FRAME_S = 0.01  # paces a loop whose frames go nowhere

# From `lightd exec`, and read now, since a script may clear its environment.
_SOCKET = os.environ.get("LIGHTD_SOCKET", "/run/lightd.sock")
_FIRST_TARGET = os.environ.get("LIGHTD_EXEC_TARGET") or None

_FRAME = '{"op":"frame","target":%s,"format":"%s","bytes":%d,"linear":true,"wait":"start"}\n'
_outputs: dict[tuple[str, object], Output] = {}


def output_for(pin: Any, channel: object = 0) -> Output:
    """`pin` is a number, one of `board`'s, or a DigitalInOut. Each new one is the next strip."""
    pin = getattr(pin, "_pin", pin)
    key = str(getattr(pin, "id", pin)), channel
    if key not in _outputs:
        _outputs.setdefault(key, Output(key))
    return _outputs[key]


def output_on_bus(bus: object, channel: object = 0) -> Output:
    return output_for(MOSI if str(bus) == "0" else f"MOSI of SPI{bus}", channel)


class Output:
    def __init__(self, key: tuple[str, object]) -> None:
        self._key = key
        self._target: Target | None = None
        self._stale_at = 0.0
        self._give_up_at: float | None = None  # set while the daemon is away
        self._shows = 0
        self._warned: set[str] = set()
        self.start_afresh()

    def start_afresh(self) -> None:
        """Also for a forked child: its parent keeps the socket, and may have held the lock."""
        self._lock = threading.RLock()
        self._waiting_threads: set[int] = set()
        self._idle_links: list[Link] = []

    def show(self, draw: Draw, order: str | None) -> None:
        """Send the wire bytes that `draw` gives, and return when they begin on the wire.

        `order` names a pixel's bytes, as "GRB", or "PBGR" where the first is a 5-bit current;
        None if the library does not know. Drawing under the lock keeps the last frame the newest.
        """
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
        self._stale_at = 0
        if self._give_up_at is None:  # the link may only be old, so the first retry is at once
            self._give_up_at = time.monotonic() + PATIENCE_S
            return True
        # While it sleeps patience counts as spent, so that the frames after a Ctrl-C do not wait.
        give_up_at, self._give_up_at = self._give_up_at, 0
        if time.monotonic() >= give_up_at:
            self._warn(
                "lost", f"no answer at {_SOCKET} ({error}); frames are dropped until it is back"
            )
            return False
        time.sleep(RETRY_S)
        self._give_up_at = give_up_at
        return True

    def _send(self, draw: Draw, order: str | None) -> bool:
        """Whether the frame was shown."""
        fresh = time.monotonic() >= self._stale_at
        target = self._look_up_target() if fresh else self._target
        if target is None:
            return False
        reply = self._ask(self._request(target, draw(), order))
        if reply["ok"]:
            return bool(reply["shown"])
        if not fresh:  # a reload may have changed the target
            self._stale_at = 0
            return self._send(draw, order)
        self._warn(reply["error"], reply["message"])
        return False

    def _look_up_target(self) -> Target | None:
        status = self._ask(b'{"op": "status"}\n')
        if not status["ok"]:
            raise LostError(status["message"])
        number = list(_outputs).index(self._key)
        self._target = find_target(status, _FIRST_TARGET, number)
        self._stale_at = time.monotonic() + STATUS_LIFE_S
        if self._target is None:
            lack = f"strip left for the script's pin {self._key[0]}"
            self._warn(
                "no target",
                f"the config has no {lack if number else json.dumps(_FIRST_TARGET)}, so its frames "
                "are dropped. Add one, then run `lightd reload`",
            )
        return self._target

    def _request(self, target: Target, wire: bytes | bytearray, order: str | None) -> bytes:
        kind, order = ONE_WIRE, order or target.guess_order(len(wire))
        if order[0] == "P":
            kind, order, wire = CLOCKED, order[1:], apply_current(wire)
        pixels = len(wire) // len(order)
        used = min(pixels, target.pixels)
        if pixels != target.pixels:
            self._warn(
                "count",
                f'the script has {pixels} pixels and "{target.name}" has {target.pixels}, so the '
                f"first {used} are used. Make the two counts agree",
            )
        format, payload = target.convert(wire[: used * len(order)], order, kind)
        return (_FRAME % (json.dumps(target.name), format, len(payload))).encode() + payload

    def _ask(self, request: bytes) -> dict[str, Any]:
        """A link in use is off the list, so a signal handler that shows opens one of its own."""
        idle = self._idle_links
        link = idle.pop() if idle else Link(_SOCKET)
        reply = link.ask(request)
        idle.append(link)
        return reply

    def _warn(self, topic: str, text: str) -> None:
        """Once for each topic. Not through sys.stderr, which a signal handler must not re-enter."""
        if topic not in self._warned:
            self._warned.add(topic)
            with contextlib.suppress(OSError):
                os.write(2, f"lightd: {text}\n".encode(errors="replace"))


def _after_fork() -> None:
    for output in _outputs.values():
        output.start_afresh()


os.register_at_fork(after_in_child=_after_fork)
