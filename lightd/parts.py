"""This module runs the optional parts: whatever a config asks for besides strips and the socket.

Each is a row of `_TABLE`, is imported only if it is wanted, and fails alone: after a bug it is
closed, shows its error in status, and is started again a little later.
"""

import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

from lightd import bugs
from lightd.alarm import Alarm
from lightd.errors import LightdError
from lightd.ops.hub import Hub
from lightd.plan import Plan

FIRST_RETRY_S, LONGEST_RETRY_S = 2, 300  # the wait doubles with each bug
# Client commands import these only when they need them. The daemon does so as it starts, since an
# import fails once the descriptors have run out.
LATE_IMPORTS = ("difflib", "heapq", "unicodedata", "webcolors", "encodings.utf_8_sig")
_TRIGGERS = ("schedule", "buttons", "sensors")


class _Setting(NamedTuple):
    """What a part may need in order to start."""

    plan: Plan
    hub: Hub
    simulate: bool


class _Row(NamedTuple):
    """`start` gives an object with `status`, `warnings` and `close`."""

    module: str
    wanted: Callable[[Plan], Any]  # its settings, or None; when they change, it is started anew
    start: Callable[[Any, _Setting], Any]  # with its module
    follow: Callable[[Any, Plan], object] = lambda part, plan: None  # then, and on each reload
    leave: Callable[[Any, Plan], object] = lambda part, plan: part.close()  # for a reload


def _network_input(kind: str) -> _Row:
    return _Row(
        "lightd.inputs.network.listener",
        wanted=lambda plan: plan.inputs.get(kind),
        start=lambda module, it: module.NetworkInput(it.plan.inputs[kind], it.hub),
        leave=lambda part, plan: part.close(plan.inputs.get(kind)),
    )


_TABLE = {
    "web": _Row(  # before DDP, whose port it may have to give up
        "lightd.inputs.web.server",
        wanted=lambda plan: plan.config.web,
        start=lambda module, it: module.WebInput(it.plan, it.hub),
        follow=lambda part, plan: part.follow(plan),
    ),
    **{kind: _network_input(kind) for kind in ("ddp", "sacn", "artnet", "opc")},
    "mqtt": _Row(
        "lightd.inputs.mqtt.bridge",
        wanted=lambda plan: plan.config.mqtt,
        start=lambda module, it: module.Bridge(it.plan.config.mqtt, it.hub),
        follow=lambda part, plan: part.announce(),
        leave=lambda part, plan: part.hand_over(plan.config.mqtt),
    ),
    "triggers": _Row(
        "lightd.triggers",
        wanted=lambda plan: plan.config.has_triggers or None,
        start=lambda module, it: module.Triggers(it.hub, simulate=it.simulate),
        follow=lambda part, plan: part.switch(plan),
        leave=lambda part, plan: (part.switch(plan), part.close()),  # forgetting what has gone
    ),
}


class _Slot:
    """One wanted part, running or waiting for its next try."""

    def __init__(self, name: str, setting: _Setting) -> None:
        self._name, self._row, self._setting = name, _TABLE[name], setting
        self.settings = self._row.wanted(setting.plan)
        self._running: Any = None
        self._is_open = False
        self._last_status: dict[str, Any] = {"rejects": 0, "last_reject": None, "error": None}
        self._retry, self._retry_s = Alarm(self._start), FIRST_RETRY_S
        self._start()

    def follow(self, setting: _Setting) -> None:
        self._setting, self._retry_s = setting, FIRST_RETRY_S
        if self._running:
            self._part.run(self._row.follow, self._running, setting.plan)
        else:
            self._start()

    def status(self) -> dict[str, Any]:
        if self._running and (status := self._part.run(self._running.status)):
            self._last_status = status
        return self._last_status

    def warnings(self) -> list[str]:
        return (self._running and self._part.run(self._running.warnings)) or []

    def leave(self, plan: Plan) -> None:
        self._end(lambda running: self._row.leave(running, plan))

    def close(self) -> None:
        self._end(lambda running: running.close())

    def _end(self, close: Callable[[Any], object]) -> None:
        running, self._running, self._is_open = self._running, None, False
        self._retry.cancel()
        if running:
            self._part.run(close, running)

    def _start(self) -> None:
        def stop(refusal: LightdError) -> None:
            if self._is_open and self._part is part:  # and not one that has been closed since
                self._last_status = self.status() | {"error": refusal.message}
                self.close()
                self._retry.within(self._retry_s)
                self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

        def start() -> None:
            module = importlib.import_module(self._row.module)
            self._running = self._row.start(module, self._setting)
            self._row.follow(self._running, self._setting.plan)

        self._retry.cancel()
        self._part = part = bugs.Part(self._name, stop)
        self._is_open = True
        part.run(start)


class OptionalParts:
    def __init__(self, hub: Hub, simulate: bool) -> None:
        self._hub, self._simulate = hub, simulate
        self._slots: dict[str, _Slot] = {}
        for name in LATE_IMPORTS:
            importlib.import_module(name)

    def switch(self, plan: Plan) -> None:
        """Follow a plan that the scene already has. What is unchanged keeps running."""
        bugs.forget()
        setting = _Setting(plan, self._hub, self._simulate)
        wanted = {name: row.wanted(plan) for name, row in _TABLE.items()}
        for name, slot in list(self._slots.items()):  # first, since another may want its port
            if slot.settings != wanted[name]:
                self._slots.pop(name).leave(plan)
        for name in _TABLE:
            if name in self._slots:
                self._slots[name].follow(setting)
            elif wanted[name]:
                self._slots[name] = _Slot(name, setting)

    def status(self) -> dict[str, Any]:
        """The keys `inputs`, `schedule`, `buttons` and `sensors`."""
        inputs = {name: self._slots[name].status() for name in _TABLE if name in self._slots}
        triggers = inputs.pop("triggers", {})
        return {"inputs": inputs} | {key: triggers.get(key, {}) for key in _TRIGGERS}

    def warnings(self) -> list[str]:
        """With every bug since the last reload, in a request as well."""
        return [text for slot in self._slots.values() for text in slot.warnings()] + bugs.warnings()

    def close(self) -> None:
        for slot in self._slots.values():
            slot.close()
