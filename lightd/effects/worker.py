"""A worker runs one of the user's effect files in a process of its own.

Whatever that code does, from an endless loop to a crash, the daemon only has a process to end.
The process is a fork, which has numpy already: loading that again would take a Pi Zero seconds.

A worker is judged by its own time, which is what it computes or sleeps. Waiting for a busy CPU
does not count, and neither does a pause of the whole machine.
"""

import contextlib
import faulthandler
import gc
import os
import pickle
import re
import select
import signal
import socket
import sys
import threading
import types
import warnings
import weakref
from collections.abc import Collection
from typing import Any, NoReturn

import numpy.random  # noqa: F401  (effects like it, and numpy would load it in mid-picture)

from lightd.color.pixels import Pixels, from_bytes
from lightd.effects.show import Mistake, Order, Show, Traits, mistake_in
from lightd.receive import receive

LOAD_S = 2  # of its own time
PICTURE_S = 0.5  # likewise; the daemon waits for each picture, so this is how long all stands still
_SLICE_S = 0.05  # between looks at a late worker; each picture earns one back, so slow ones add up
# Whoever's fault it is, the daemon waits no longer than this: a client gives up after 10 s.
_LOAD_SLICES, _PICTURE_SLICES, _TRACEBACK_SLICES = 100, 160, 20
_ORPHAN_CPU_S = 20  # ends an endless loop that has outlived the daemon
_REPLY = b"\0"  # opens a reply, which the text of a crash's traceback never does
_HEAD_BYTES = 5


class Worker:
    def __init__(self, path: str, source: bytes) -> None:
        """Starts loading, which `load` then waits for. Raises OSError."""
        self._path, self.traits = path, Traits()
        self._socket, theirs = socket.socketpair()
        with theirs, contextlib.ExitStack() as undo:
            undo.enter_context(self._socket)
            self._pid = _fork()
            if not self._pid:
                _serve(theirs, path, source)
            undo.callback(_end, self._pid)
            theirs.close()
            self._stat = undo.enter_context(open(f"/proc/{self._pid}/stat", "rb", buffering=0))
            self.close = weakref.finalize(self, undo.pop_all().close)
        self._received, self._ended = bytearray(), False
        self._left_s, self._slices_left, self._cpu_s = float(LOAD_S), _LOAD_SLICES, 0.0

    def load(self) -> None:
        """Raises Mistake."""
        self.traits = self._reply(f"it took over {LOAD_S} s to load")
        self._left_s = PICTURE_S

    def picture(self, order: Order) -> Pixels:
        """Raises Mistake."""
        self._left_s, self._slices_left = min(self._left_s + _SLICE_S, PICTURE_S), _PICTURE_SLICES
        with contextlib.suppress(OSError):  # it has ended, which the reply will show
            self._socket.sendall(pickle.dumps(tuple(order)), socket.MSG_NOSIGNAL)
        return from_bytes(*self._reply("draw hangs, or is too slow"))

    def _reply(self, if_late: str) -> Any:
        wait_for([self])
        if self._has_reply():
            reply, self._received = pickle.loads(self._received[_HEAD_BYTES:]), bytearray()
            if isinstance(reply, Mistake):
                raise reply
            return reply
        text = "its process crashed or was ended" if self._ended else if_late
        if not self._ended:
            os.kill(self._pid, signal.SIGUSR1)  # it says where it is, and ends
            self._left_s, self._slices_left = PICTURE_S, _TRACEBACK_SLICES
            wait_for([self])
        path = re.escape(self._path.encode("ascii", "backslashreplace"))
        found = re.search(rb'File "%b", line (\d+)' % path, self._received)
        raise Mistake(text, int(found[1]) if found else self.traits.line)

    def _has_reply(self) -> bool:
        length = int.from_bytes(self._received[1:_HEAD_BYTES])
        return self._received[:1] == _REPLY and len(self._received) >= _HEAD_BYTES + length

    def is_awaited(self) -> bool:
        is_late = self._left_s <= 0 or self._slices_left <= 0
        return not (self._has_reply() or self._ended or is_late)

    def fileno(self) -> int:
        return self._socket.fileno()

    def receive(self) -> None:
        try:
            data = receive(self._socket)
        except OSError:
            data = b""
        self._received += data
        self._ended = not data

    def charge_slice(self) -> None:
        """A slice has passed without a word from it."""
        state, *numbers = os.pread(self._stat.fileno(), 1024, 0).rpartition(b")")[2].split()
        cpu_s = (int(numbers[10]) + int(numbers[11])) / os.sysconf("SC_CLK_TCK")
        self._left_s -= _SLICE_S if state == b"S" else min(cpu_s - self._cpu_s, _SLICE_S)
        self._cpu_s = cpu_s
        self._slices_left -= 1


def wait_for(workers: Collection[Worker]) -> None:
    """Until each has replied, ended or run out of time. Several that hang cost one wait."""
    while awaited := {worker.fileno(): worker for worker in workers if worker.is_awaited()}:
        poll = select.poll()
        for descriptor in awaited:
            poll.register(descriptor, select.POLLIN)
        ready = poll.poll(1000 * _SLICE_S)
        for descriptor, _ in ready:
            awaited[descriptor].receive()
        if not ready:
            for worker in awaited.values():
                worker.charge_slice()


def _fork() -> int:
    # Python warns of locks that other threads may hold. The child needs none of the daemon's.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def _end(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError, ChildProcessError):
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


# What follows runs in the worker's process.


def _serve(daemon: socket.socket, path: str, source: bytes) -> NoReturn:
    try:
        _leave_the_daemon(daemon.fileno())
        orders = daemon.makefile("rb")
        try:
            module = sys.modules["lightd_effect"] = types.ModuleType("lightd_effect")
            module.__file__ = path
            # From the source, since Python's cache misses an edit within the same second.
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
            show = Show(vars(module))
            _send(daemon, show.traits)
            while orders.peek(1):
                values, kind = show.picture(Order(*pickle.load(orders)))
                _send(daemon, (values.tobytes(), values.shape[1], kind))
        except BaseException as error:
            _send(daemon, mistake_in(path, error))
    finally:
        os._exit(0)


def _leave_the_daemon(kept: int) -> None:
    """Give up its devices, sockets and handlers."""
    gc.freeze()  # collecting its objects would close descriptors whose numbers are in new use
    signal.set_wakeup_fd(-1)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # systemd and terminals signal the whole group
    for number in (signal.SIGUSR1, signal.SIGPROF):
        signal.signal(number, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, _ORPHAN_CPU_S)
    os.closerange(3, kept)
    os.closerange(kept + 1, os.sysconf("SC_OPEN_MAX"))
    sys.stdin = open(os.devnull)  # noqa: SIM115
    os.dup2(sys.stdin.fileno(), 0)
    # What an effect prints goes to the daemon's log at once.
    sys.stdout = sys.stderr = open(2, "w", 1, errors="replace", closefd=False)  # noqa: SIM115
    threading.excepthook = threading.__excepthook__
    faulthandler.enable(kept, all_threads=False)
    faulthandler.register(signal.SIGUSR1, kept, all_threads=False, chain=True)


def _send(daemon: socket.socket, reply: object) -> None:
    data = pickle.dumps(reply)
    signal.setitimer(signal.ITIMER_PROF, _ORPHAN_CPU_S)
    daemon.sendall(_REPLY + len(data).to_bytes(_HEAD_BYTES - 1) + data)
