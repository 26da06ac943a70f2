"""Carries out one client's requests. It is the sender that `release_on_close` ties a layer to."""

import socket
import time
from collections.abc import Callable

from lightd.errors import LightdError
from lightd.inputs.local.framing import SHORT_LINE_BYTES, Refusal, Request
from lightd.inputs.local.outbox import Outbox, Slot, encode_reply
from lightd.inputs.local.watch import DEFAULT_FPS, Watch, gaps
from lightd.ops.fields import Fields, check_request
from lightd.ops.frames import Route
from lightd.ops.hub import Hub
from lightd.scene.receipts import Outcome, Pace, Receipt

_KEPT_ROUTES = 64
_SHOWN = encode_reply({"shown": True})


class Session:
    def __init__(
        self, hub: Hub, outbox: Outbox, peer: socket.socket, on_idle: Callable[[], None]
    ) -> None:
        self.watches: dict[str, Watch] = {}  # by target
        self._hub, self._outbox, self._peer, self._on_idle = hub, outbox, peer, on_idle
        self._routes: dict[bytes, Route] = {}  # by header
        self._pace = Pace()

    def handle(self, event: Request | Refusal) -> None:
        if isinstance(event, Refusal):
            self._outbox.send(encode_reply(event.error, event.id))
            return
        fields, payload, line = event
        id, slot = fields.get("id"), self._outbox.reserve() if fields.get("wait") else None
        try:
            route = self._routes.get(line)
            if route and route.targets is self._hub.scene.targets:
                self._frame(route, payload, slot, id)
            elif (request := check_request(fields))["op"] == "frame":
                self._frame(self._route(request, line), payload, slot, id)
            else:
                self._command(request, slot, id)
        except LightdError as error:
            self._reply(slot, error, id)

    def end_watches(self) -> None:
        while self.watches:
            self.watches.popitem()[1].cancel()

    def close(self) -> None:
        self.end_watches()
        self._routes.clear()
        self._hub.disconnect(self)

    def _route(self, request: Fields, line: bytes) -> Route:
        route = Route(request, self._hub.scene, self)
        if len(self._routes) >= _KEPT_ROUTES:
            self._routes.clear()
        if len(line) <= SHORT_LINE_BYTES:
            self._routes[line] = route
        return route

    def _frame(self, route: Route, payload: bytes | None, slot: Slot | None, id: object) -> None:
        pixels, now, receipt = route.pixels(payload), time.monotonic(), None
        if slot is not None:

            def answer(outcome: Outcome) -> None:
                if outcome is True and id is None:  # spelled out, as json shows in the benchmark
                    self._outbox.fill(slot, _SHOWN)
                else:
                    reply = outcome if isinstance(outcome, LightdError) else {"shown": outcome}
                    self._reply(slot, reply, id)

            self._pace.ask(now)
            receipt = Receipt(answer, route.wait == "start", self._pace)
        self._hub.scene.write(route.target, pixels, route.offset, route.options, now, receipt)

    def _command(self, request: Fields, slot: Slot | None, id: object) -> None:
        if request["op"] == "watch":
            self._reply(slot, self._watch(request), id)
        elif slot is None:
            self._reply(slot, self._hub.perform(request, self, None), id)
        else:
            self._hub.perform(request, self, None, lambda reply: self._reply(slot, reply, id))

    def _watch(self, request: Fields) -> Fields:
        target = self._hub.scene.find(request.get("target"))
        name = target.name

        def end() -> None:
            del self.watches[name]
            self._on_idle()

        if name in self.watches:
            self.watches[name].cancel()
        fps = request.get("fps", DEFAULT_FPS)
        self.watches[name] = Watch(name, fps, self._hub.picture, self._outbox, self._peer, end)
        return {"gaps": missing} if (missing := gaps(target.layout)) else {}

    def _reply(self, slot: Slot | None, reply: Fields | LightdError, id: object) -> None:
        self._outbox.fill(self._outbox.reserve() if slot is None else slot, encode_reply(reply, id))
