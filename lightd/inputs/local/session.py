"""Carries out one client's requests. It is the sender that `release_on_close` ties a layer to."""

import functools
import socket
import time
from collections.abc import Callable

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.local.framing import SHORT_LINE_BYTES, Refusal, Request
from lightd.inputs.local.listener import describe_peer
from lightd.inputs.local.outbox import Outbox, Slot, encode_reply
from lightd.inputs.local.watch import DEFAULT_FPS, Watch, Watches, gaps
from lightd.ops.fields import Fields, check_request
from lightd.ops.frames import Route
from lightd.ops.hub import Hub
from lightd.scene.replies import Outcome, Pace, Receipt
from lightd.scene.scene import Scene

_KEPT_STREAMS = 64


def _refusal(error: Exception) -> LightdError:
    """A bug fails the one request, as bad input does."""
    return error if isinstance(error, LightdError) else bugs.report("a request", error)


class Stream:
    """Frames that share one header, which is checked only for the first of them."""

    def __init__(self, route: Route, id: object, outbox: Outbox, pace: Pace) -> None:
        self.route, self._id, self._outbox, self._pace = route, id, outbox, pace
        self._shown = encode_reply({"shown": True}, id) if route.wait else b""

    def take(self, payload: bytes | None, scene: Scene) -> None:
        route, now, receipt = self.route, time.monotonic(), None
        if route.wait:
            self._pace.ask(now)
            answer = functools.partial(self._answer, self._outbox.reserve())
            receipt = Receipt(answer, route.wait == "start", self._pace)
        try:
            pixels = route.pixels(payload)
            scene.write(route.target, pixels, route.offset, route.options, now, receipt)
        except Exception as error:
            if receipt:
                answer(_refusal(error))
            else:
                self._outbox.send(encode_reply(_refusal(error), self._id))

    def _answer(self, slot: Slot, outcome: Outcome) -> None:
        reply = outcome if isinstance(outcome, LightdError) else {"shown": outcome}
        self._outbox.fill(slot, self._shown if outcome is True else encode_reply(reply, self._id))


class Session:
    def __init__(
        self,
        hub: Hub,
        outbox: Outbox,
        peer: socket.socket,
        all_watches: Watches,
        on_idle: Callable[[], None],
    ) -> None:
        self.watches: dict[str, Watch] = {}  # by target
        self._hub, self._outbox, self._peer, self._on_idle = hub, outbox, peer, on_idle
        self._streams: dict[bytes, Stream] = {}  # by header
        self._pace, self._all_watches = Pace(), all_watches

    @functools.cached_property
    def origin(self) -> str:
        """The sender, as status names it."""
        return describe_peer(self._peer)

    def handle(self, event: Request | Refusal) -> None:
        if type(event) is Request:
            stream, scene = self._streams.get(event.line), self._hub.scene
            if stream and stream.route.targets is scene.targets:
                stream.take(event.payload, scene)
            else:
                self._check_and_perform(event)
        elif type(event) is Refusal:
            self._outbox.send(encode_reply(event.error, event.id))

    def end_watches(self) -> None:
        while self.watches:
            self._all_watches.remove(self.watches.popitem()[1])

    def close(self) -> None:
        self.end_watches()
        self._streams.clear()
        self._hub.disconnect(self)

    def _check_and_perform(self, event: Request) -> None:
        id = event.fields.get("id")
        try:
            request = check_request(event.fields)
            if request["op"] == "frame":
                self._open_stream(request, event.line, id).take(event.payload, self._hub.scene)
                return
        except Exception as error:
            self._outbox.send(encode_reply(_refusal(error), id))
            return
        slot = self._outbox.reserve()

        def answer(reply: Fields | LightdError) -> None:
            self._outbox.fill(slot, encode_reply(reply, id))

        try:
            if request["op"] == "watch":
                answer(self._watch(request))
            elif request.get("wait"):
                self._hub.perform(request, self, None, bugs.guarded(answer))
            else:
                answer(self._hub.perform(request, self, None))
        except Exception as error:
            answer(_refusal(error))

    def _open_stream(self, request: Fields, line: bytes, id: object) -> Stream:
        stream = Stream(Route(request, self._hub.scene, self), id, self._outbox, self._pace)
        if len(self._streams) >= _KEPT_STREAMS:
            self._streams.clear()
        if len(line) <= SHORT_LINE_BYTES:
            self._streams[line] = stream
        return stream

    def _watch(self, request: Fields) -> Fields:
        target = self._hub.scene.find(request.get("target"))
        name = target.name

        def end() -> None:
            self._all_watches.remove(self.watches.pop(name))
            self._on_idle()

        if name in self.watches:
            self._all_watches.remove(self.watches[name])
        fps = request.get("fps", DEFAULT_FPS)
        self.watches[name] = Watch(name, fps, self._outbox, self._peer, end)
        self._all_watches.add(self.watches[name])
        return {"gaps": missing} if (missing := gaps(target.layout)) else {}
