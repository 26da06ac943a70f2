"""The daemon's life: start, reload, status and stop."""

import asyncio
import contextlib
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from lightd import __version__, protocol
from lightd.config.load import load_config
from lightd.daemon import systemd
from lightd.daemon.health import Health
from lightd.daemon.remotes import Remotes
from lightd.daemon.report import Viewer, segment_status, strip_status
from lightd.daemon.state import StateFile
from lightd.daemon.strips import Strips
from lightd.devices.board import STOCK_BUFSIZ, detect_board
from lightd.devices.simulated import UNLIMITED_BUFSIZ
from lightd.errors import LightdError
from lightd.inputs.local.listener import Listener, open_listener
from lightd.inputs.local.server import Server
from lightd.plan import Plan, make_plan
from lightd.scene.scene import Scene

log = logging.getLogger(__name__)


class Options(NamedTuple):
    config_path: str
    socket_path: str | None = None
    state_dir: str | None = None
    simulate: bool = False


class Daemon:
    def __init__(self, options: Options, on_ready: Callable[[], None] = lambda: None) -> None:
        self._options, self._on_ready = options, on_ready
        self._scene = Scene()
        self._strips = Strips(self._scene, options.simulate)
        self._remotes = Remotes(self._scene)
        self._health = Health(self._strips, options.simulate)
        self._viewer = Viewer()
        self._state: StateFile | None = None
        self._crashed = False

    def run(self) -> int:
        """Until SIGTERM or SIGINT (0) or a bug (1). Raises LightdError if it cannot start."""
        sys.setswitchinterval(0.0005)  # so that a slow request soon lets an output have the GIL
        inherited = systemd.inherited_socket()
        listener = Listener(inherited, inherited=True) if inherited else None
        try:
            asyncio.run(self._serve(listener))
        except LightdError as error:
            systemd.notify(f"STATUS={error.message.splitlines()[0]}")
            if listener:
                listener.refuse_waiting(error)
            raise
        return int(self._crashed)

    def status(self) -> dict[str, Any]:
        now, outputs = time.monotonic(), self._strips.outputs
        with self._scene.lock:
            strips = {name: strip_status(output, now) for name, output in outputs.items()}
            segments = {
                name: segment_status(stack, segment, now)
                for stack in self._scene.stacks.values()
                for name, segment in stack.segments.items()
            }
        warnings = self._health.warnings(now) + (self._state.warnings if self._state else [])
        if _stamp(self._options.config_path) != self._config_stamp:
            warnings.append(
                f"{self._options.config_path} has changed, and is newer than the config in use; "
                "run `lightd reload`"
            )
        return {
            "version": __version__,
            "protocol": protocol.VERSION,
            "simulated": self._options.simulate,
            "warnings": warnings,
            "strips": strips,
            "segments": segments,
            "inputs": self._remotes.status(),
        }

    def picture(self, name: str) -> bytes:
        stack, target = self._scene.find(name)
        return self._viewer.picture(self._strips.outputs[stack.strip.name], target)

    def reload(self) -> None:
        """Raises LightdError, with the old config still running."""
        try:
            plan, stamp = self._open()
        except LightdError as error:
            log.error("reload failed, and the old config goes on running:\n%s", error)
            raise
        self._switch(plan, stamp)
        log.info("reloaded %s", plan.config.path)

    async def _serve(self, listener: Listener | None) -> None:
        stopped = self._catch_signals_and_bugs()
        with contextlib.ExitStack() as running:
            plan, stamp = self._open()
            self._listener = listener or open_listener(
                self._options.socket_path, plan.config.socket
            )
            running.callback(self._listener.close)
            running.callback(self._remotes.close)
            server = Server(self._listener.socket, self._scene, self)
            running.callback(server.close)
            if self._options.state_dir:
                self._state = StateFile(self._options.state_dir, self._scene)
                running.callback(self._state.close)
            # First to stop, so that a kept picture is not changed by clients being sent away.
            running.callback(lambda: self._strips.close(honor_keep=not self._crashed))
            self._switch(plan, stamp)
            if self._state:
                self._state.start()
            for output in self._strips.outputs.values():
                output.ready.wait()
            log.info("ready on %s", self._listener.path)
            self._health.start()
            self._on_ready()
            await stopped.wait()
            systemd.notify("STOPPING=1")
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().remove_signal_handler(number)
            signal.signal(number, signal.SIG_IGN)  # a second one must not spoil the exit status

    def _open(self) -> tuple[Plan, object]:
        stamp = _stamp(self._options.config_path)
        board = detect_board(UNLIMITED_BUFSIZ if self._options.simulate else STOCK_BUFSIZ)
        plan = make_plan(load_config(self._options.config_path), board)
        self._strips.open(plan)
        return plan, stamp

    def _switch(self, plan: Plan, stamp: object) -> None:
        self._strips.switch(plan, self._state.settings() if self._state else {})
        self._remotes.switch(plan)
        self._config_stamp = stamp
        socket = plan.config.socket
        self._health.follow(plan, self._listener.mismatches(socket) if socket else [])

    def _catch_signals_and_bugs(self) -> asyncio.Event:
        loop, stopped = asyncio.get_running_loop(), asyncio.Event()

        def crash(where: str, error: BaseException | None) -> None:
            log.critical("stopping for a bug in %s; please report it", where, exc_info=error)
            self._crashed = True
            loop.call_soon_threadsafe(stopped.set)

        def reload() -> None:
            with contextlib.suppress(LightdError):  # it is in the log
                self.reload()

        threading.excepthook = lambda it: crash(f"thread {it.thread}", it.exc_value)
        loop.set_exception_handler(lambda _, it: crash("the event loop", it.get("exception")))
        loop.add_signal_handler(signal.SIGTERM, stopped.set)
        loop.add_signal_handler(signal.SIGINT, stopped.set)
        loop.add_signal_handler(signal.SIGHUP, reload)
        return stopped


def blank(config_path: str) -> None:
    """Send black with no daemon running. Raises LightdError."""
    plan = make_plan(load_config(config_path), detect_board())
    strips = Strips(Scene(), simulate=False)
    strips.open(plan)
    strips.blank(plan)
    for output in strips.outputs.values():
        if output.error:
            raise output.error


def _stamp(path: str) -> object:
    try:
        state = os.stat(path)
    except OSError:
        return None
    return state.st_mtime_ns, state.st_size
