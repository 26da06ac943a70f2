"""This module runs the daemon's life: start, reload, status and stop."""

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

from lightd import __version__, bugs, protocol
from lightd.config.load import load_config
from lightd.config.models import Config
from lightd.config.passwords import check_passwords
from lightd.daemon import systemd
from lightd.daemon.health import Health
from lightd.daemon.loop import Loop
from lightd.daemon.saved import SavedState
from lightd.daemon.status import (
    Viewer,
    effects_status,
    light_status,
    presets_status,
    strip_status,
    target_status,
)
from lightd.devices.board import STOCK_BUFSIZ, detect_board
from lightd.errors import LightdError
from lightd.inputs.local.listener import Listener, open_listener
from lightd.inputs.local.server import Server
from lightd.layout import shape_fields
from lightd.lights.settings import Settings
from lightd.ops.hub import Hub
from lightd.outputs.output import WithheldError
from lightd.outputs.simulated import UNLIMITED_BUFSIZ
from lightd.outputs.strips import Strips
from lightd.parts import OptionalParts
from lightd.plan import Plan, make_plan
from lightd.scene.replies import Receipt
from lightd.scene.scene import Scene

log = logging.getLogger(__name__)

SWITCH_INTERVAL_S = 0.0002  # so that a slow request soon lets a bus's thread have the GIL
Stamps = dict[str, object]


class Options(NamedTuple):
    config_path: str
    socket_path: str | None = None
    state_dir: str | None = None
    simulate: bool = False


def run(options: Options, on_ready: Callable[[], None] = lambda: None) -> int:
    """Until SIGTERM or SIGINT (0) or a bug (1). Raises LightdError if it cannot start."""

    async def serve() -> int:
        return await Daemon(options).serve(listener, on_ready)

    sys.setswitchinterval(SWITCH_INTERVAL_S)
    inherited = systemd.inherited_socket()
    listener = Listener(inherited, inherited=True) if inherited else None
    try:
        with asyncio.Runner(loop_factory=Loop) as runner:
            return runner.run(serve())
    except LightdError as error:
        systemd.notify(f"STATUS={error.message.splitlines()[0]}")
        if listener:
            listener.refuse_waiting(error)
        raise


def blank(config_path: str) -> None:
    """Send black with no daemon running. Raises LightdError."""

    async def send() -> None:
        strips = Strips(Scene(), simulate=False)
        strips.open(plan, None)
        strips.switch(plan, {})
        strips.close(honor_keep=False)
        for strip in strips.by_name.values():
            is_dark = isinstance(strip.failure, WithheldError) and strip.failure.is_shown
            if strip.error and not is_dark:
                raise strip.error

    plan = make_plan(load_config(config_path), detect_board())
    asyncio.run(send())


class Daemon:
    def __init__(self, options: Options) -> None:
        self._options, self._scene = options, Scene()
        self._hub = Hub(self._scene, self)
        self._strips = Strips(self._scene, options.simulate)
        self._parts = OptionalParts(self._hub, simulate=options.simulate)
        self._health = Health(self._strips, options.simulate, options.state_dir)
        self._viewer = Viewer()
        self._state: SavedState | None = None
        if options.state_dir:
            self._state = bugs.Part("saved state").run(SavedState, options.state_dir, self._hub)
        self._stopped = asyncio.Event()
        self._crashed = False
        self._reload_error: str | None = None
        self._first_board = detect_board()

    async def serve(self, listener: Listener | None, on_ready: Callable[[], None]) -> int:
        self._catch_signals_and_bugs()
        plan, stamps = self._read_plan()
        # A service goes on without a device, so that its clients and its page say what is wrong.
        self._strips.open(plan, self._saved(plan.config), insist=not systemd.is_service())
        with contextlib.ExitStack() as running:
            self._listener = listener or open_listener(
                self._options.socket_path, plan.config.socket
            )
            running.callback(self._listener.close)
            running.callback(self._parts.close)
            clients = running.enter_context(contextlib.ExitStack())
            if self._state:
                running.callback(self._state.close)
            # First to stop, so that a kept picture is not changed by clients being sent away.
            running.callback(lambda: self._strips.close(honor_keep=not self._crashed))
            self._switch(plan, stamps)

            def open_doors() -> None:
                if not self._stopped.is_set():
                    clients.callback(Server(self._listener.socket, self._hub).close)
                    log.info("ready on %s", self._listener.path)
                    self._health.start()
                    self._catch_reloads()
                    on_ready()

            first_frames = Receipt(lambda _: asyncio.get_running_loop().call_soon(open_doors))
            for stack in self._scene.stacks.values():
                stack.expect(first_frames, None)
            await self._stopped.wait()
            systemd.notify("STOPPING=1")
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            asyncio.get_running_loop().remove_signal_handler(number)
            signal.signal(number, signal.SIG_IGN)  # a second one must not spoil the exit status
        return int(self._crashed)

    def status(self) -> dict[str, Any]:
        now, config, targets = time.monotonic(), self._config, self._scene.targets
        self._scene.expire(now)
        warnings = self._health.warnings(now) + self._parts.warnings() + self._scene.warnings()
        warnings += self._state.warnings if self._state else []
        warnings += [
            f"{path} has changed, and is newer than the config in use; run `lightd reload`"
            for path, stamp in self._stamps.items()
            if _stamp(path) != stamp
        ]
        if self._reload_error:
            cause = self._reload_error.splitlines()[0]
            warnings.append(
                f"the last reload failed, so the config from before it is in use ({cause}). "
                "Mend that, and run `lightd reload`"
            )
        segments, groups = (
            {name: shape_fields(config, name) | target_status(targets[name], now) for name in names}
            for names in (config.segments, config.groups)
        )
        return {
            "version": __version__,
            "protocol": protocol.VERSION,
            "simulated": self._options.simulate,
            "config": os.path.abspath(self._options.config_path),
            "warnings": warnings,
            "reload_error": self._reload_error,
            "strips": {
                name: strip_status(it, self._scene, now)
                for name, it in self._strips.by_name.items()
            },
            "segments": segments,
            "groups": groups,
            "lights": {name: light_status(it) for name, it in self._hub.lights.read().items()},
            **effects_status(self._scene.effects),
            **presets_status(self._hub.presets),
            **self._parts.status(),
        }

    def picture(self, name: str) -> bytes:
        return self._viewer.picture(self._scene.find(name), self._strips.by_name)

    def reload(self) -> None:
        """Raises LightdError, with the old config still running."""
        try:
            plan, stamps = self._read_plan()
            check_passwords(plan.config, as_daemon=True)  # not at the start: the lights must run
            self._strips.open(plan, self._saved(plan.config))
        except LightdError as error:
            log.error("reload failed, and the old config goes on running:\n%s", error)
            self._reload_error = error.message
            raise
        self._reload_error = None
        bugs.in_frames_way(self._switch, plan, stamps)
        log.info("reloaded %s", plan.config.path)

    def _read_plan(self) -> tuple[Plan, Stamps]:
        stamps = {self._options.config_path: _stamp(self._options.config_path)}
        board = detect_board(UNLIMITED_BUFSIZ if self._options.simulate else STOCK_BUFSIZ)
        if board.clock != self._first_board.clock:  # config.txt does nothing before a reboot
            board = board._replace(
                boot=self._first_board.boot, just_fixed=self._first_board.just_fixed
            )
        plan = make_plan(config := load_config(self._options.config_path), board)
        shapes = (*config.segments.values(), *config.groups.values())
        return plan, stamps | {it.map.path: _stamp(it.map.path) for it in shapes if it.map}

    def _switch(self, plan: Plan, stamps: Stamps) -> None:
        self._config, self._stamps, socket = plan.config, stamps, plan.config.socket
        folder = os.path.dirname(os.path.abspath(self._options.config_path))
        self._scene.effects.refresh(os.path.join(folder, "effects"))
        self._strips.switch(plan, self._saved(plan.config))
        if self._state:
            self._state.follow_config()
        self._parts.switch(plan)
        self._health.follow(plan, self._listener.mismatches(socket) if socket else [])

    def _saved(self, config: Config) -> dict[str, Settings]:
        return self._state.settings_for(config) if self._state else {}

    def _catch_signals_and_bugs(self) -> None:
        loop = asyncio.get_running_loop()

        def crash(where: str, error: BaseException | None) -> None:
            log.critical("stopping for a bug in %s; please report it", where, exc_info=error)
            self._crashed = True
            loop.call_soon_threadsafe(self._stopped.set)

        threading.excepthook = lambda it: crash(f"thread {it.thread}", it.exc_value)
        loop.set_exception_handler(lambda _, it: crash("the event loop", it.get("exception")))
        loop.add_signal_handler(signal.SIGTERM, self._stopped.set)
        loop.add_signal_handler(signal.SIGINT, self._stopped.set)

    def _catch_reloads(self) -> None:
        """SIGHUP has been blocked since the program began, so one that came early arrives now."""

        def reload() -> None:
            with contextlib.suppress(LightdError):  # it is in the log
                self.reload()

        asyncio.get_running_loop().add_signal_handler(
            signal.SIGHUP, bugs.Part("a reload").run, reload
        )
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGHUP])


def _stamp(path: str) -> object:
    try:
        state = os.stat(path)
    except OSError:
        return None
    return state.st_mtime_ns, state.st_size
