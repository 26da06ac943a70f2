"""One client: reads its requests in turn with everyone else's, and bounds what it can hold."""

import asyncio
import contextlib
import select
import socket
import time
from collections.abc import Callable
from typing import Any, Protocol

from lightd.errors import LightdError
from lightd.inputs.local.framing import UNUSABLE_ID, Refusal, Request, RequestReader
from lightd.inputs.local.outbox import Outbox
from lightd.inputs.turns import TURN_S, Pace, give_way
from lightd.protocol import MAX_UNREAD_BYTES, encode
from lightd.scene.layers import Receipt

Reply = dict[str, Any]

MAX_AWAITED = 256  # frames that wait for the wire, before reading pauses
LINGER_S = 5  # for a client that is being cut off to read why
_READ_BYTES = 64 * 1024  # larger reads make malloc map and unmap memory each time


class Handler(Protocol):
    def handle(self, request: Request, connection: "Connection") -> None: ...

    def forget(self, connection: "Connection") -> None: ...


def encode_reply(reply: Reply | LightdError, id: object = None) -> bytes:
    if isinstance(reply, LightdError):
        reply = {"ok": False, "error": reply.code, "message": reply.message}
    else:
        reply = {"ok": True, **reply}
    if id is not None and id is not UNUSABLE_ID:
        reply["id"] = id
    return encode(reply)


def _encode_result(result: bool | LightdError, id: object) -> bytes:
    """The reply to a frame. The usual two are spelled out, as json shows in the benchmark."""
    if result is True and id is None:
        return b'{"ok": true, "shown": true}\n'
    if result is True and type(id) is int:
        return b'{"ok": true, "shown": true, "id": %d}\n' % id
    return encode_reply(result if isinstance(result, LightdError) else {"shown": result}, id)


class Connection:
    def __init__(self, peer: socket.socket, handler: Handler) -> None:
        self.outbox = Outbox(peer)
        self.watches: dict[str, Callable[[], None]] = {}  # by target: what ends the watch
        self._loop = asyncio.get_running_loop()
        self._peer, self._handler = peer, handler
        self._reader, self._pace = RequestReader(), Pace()
        self._reading = self._writing = self._closed = False
        self._behind = False  # requests have been read that are not handled yet
        self._more_to_read = False
        self._next_turn: asyncio.Handle | None = None
        self._cut_off: asyncio.TimerHandle | None = None
        self.adjust()

    def reply(self, reply: Reply | LightdError, id: object) -> None:
        self.outbox.send(encode_reply(reply, id))

    def receipt(self, id: object) -> Receipt:
        """Keep a reply's place in line. What is returned fills it, from any thread."""
        slot = self.outbox.reserve()

        def answer(result: bool | LightdError) -> None:
            self.outbox.fill(slot, _encode_result(result, id))
            if self.outbox.blocked or self._behind or self._reader.ended:
                self._loop.call_soon_threadsafe(self.adjust)

        return answer

    def has_hung_up(self) -> bool:
        """Whether the client has closed both directions, and not just its sending side."""
        poll = select.poll()
        poll.register(self._peer, 0)
        return bool(poll.poll(0))

    def adjust(self) -> None:
        """Listen for just what can happen next, or close if nothing can."""
        if self._closed:
            return
        outbox, ended = self.outbox, self._reader.ended
        if ended and not (outbox.size or outbox.awaited or self.watches):
            self.close()
            return
        if self._behind and outbox.awaited < MAX_AWAITED and not self._next_turn:
            self._next_turn = self._loop.call_soon(self._work)
        self._listen(not (ended or self._behind), outbox.blocked)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._listen(False, False)
            self._end_watches()
            self._pace.caught_up()
            for pending in filter(None, (self._next_turn, self._cut_off)):
                pending.cancel()
            self._handler.forget(self)
            self.outbox.close()

    def _listen(self, reading: bool, writing: bool) -> None:
        if reading != self._reading:
            if reading:
                self._loop.add_reader(self._peer.fileno(), self._read)
            else:
                self._loop.remove_reader(self._peer.fileno())
        if writing != self._writing:
            if writing:
                self._loop.add_writer(self._peer.fileno(), self._write)
            else:
                self._loop.remove_writer(self._peer.fileno())
        self._reading, self._writing = reading, writing

    def _read(self) -> None:
        try:
            self._reader.feed(data := self._peer.recv(_READ_BYTES))
            self._more_to_read = len(data) == _READ_BYTES
        except BlockingIOError:
            self._more_to_read = False
        except OSError:
            self._reader.feed(b"")
        self._work()

    def _write(self) -> None:
        self.outbox.flush()
        self.adjust()

    def _work(self) -> None:
        self._next_turn, self._behind = None, False
        reader, began, handled = self._reader, time.monotonic(), 0
        while not self._behind and (event := reader.next()):
            handled += 1
            if isinstance(event, Refusal):
                self.reply(event.error, event.id)
            else:
                self._handler.handle(event, self)
            if self.outbox.size > MAX_UNREAD_BYTES:
                self._refuse_to_go_on()
            elif self.outbox.awaited >= MAX_AWAITED:
                self._behind = True
            else:
                self._behind = reader.holds_more and time.monotonic() > began + TURN_S
        self._end_turn(began, handled)
        self.adjust()

    def _end_turn(self, began: float, handled: int) -> None:
        pressing = (self._behind or self._more_to_read) and self.outbox.awaited < MAX_AWAITED
        if not pressing or self._reader.ended:
            self._pace.caught_up()
        elif rest_s := self._pace.overran(time.monotonic() - began):
            self._next_turn = self._loop.call_later(
                rest_s, self._work if self._behind else self._read
            )
            self._behind = True
        if pressing or handled > 1:
            give_way()

    def _refuse_to_go_on(self) -> None:
        self.reply(LightdError("limit", "1 MiB of replies is unread; read them as they come"), None)
        self._reader.ended = True
        self._end_watches()
        with contextlib.suppress(OSError):
            self._peer.shutdown(socket.SHUT_RD)
            while self._peer.recv(_READ_BYTES):  # making room wakes a client that waits to send
                pass
        self._cut_off = self._loop.call_later(LINGER_S, self.close)

    def _end_watches(self) -> None:
        while self.watches:
            self.watches.popitem()[1]()
