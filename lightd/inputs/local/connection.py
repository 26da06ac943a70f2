"""A connection reads one client's requests in turn with all others, and bounds what it holds."""

import asyncio
import contextlib
import enum
import socket
from collections.abc import Callable

from lightd import bugs
from lightd.errors import LightdError
from lightd.inputs.local.framing import RequestReader
from lightd.inputs.local.outbox import Outbox, encode_reply
from lightd.inputs.local.session import Session
from lightd.inputs.local.watch import Watches
from lightd.inputs.turns import Reader, Share
from lightd.ops.hub import Hub
from lightd.protocol import MAX_UNREAD_BYTES
from lightd.receive import MOST_BYTES, receive

MAX_AWAITED = 256  # frames that wait for the wire, before reading pauses
LINGER_S = 5  # for a client that is being cut off to read why


class State(enum.Enum):
    READING = enum.auto()
    HELD = enum.auto()  # until some of its frames have been answered
    ENDING = enum.auto()  # no more requests will come, but replies or pictures are still owed
    CLOSED = enum.auto()


class Connection:
    def __init__(
        self,
        peer: socket.socket,
        hub: Hub,
        watches: Watches,
        lender: Share,
        on_close: Callable[["Connection"], None],
    ) -> None:
        self._peer, self._on_close, self._state = peer, on_close, State.READING
        self._reader, self._outbox = RequestReader(), Outbox(peer)
        bugs.Part("a connection to the socket", self._give_up).run(self._open, hub, watches, lender)

    def close(self) -> None:
        if self._state is not State.CLOSED:
            self._state = State.CLOSED
            self._turns.pause()
            self._outbox.close()
            self._on_close(self)
            self._session.close()

    def _open(self, hub: Hub, watches: Watches, lender: Share) -> None:
        self._turns = Reader(self._peer.fileno(), self._step, lender)
        self._review = bugs.guarded(self._go_on_or_end)  # the frame's way calls it, too
        self._session = Session(hub, self._outbox, self._peer, watches, self._review)

    def _give_up(self, refusal: LightdError) -> None:
        try:
            self._outbox.send(encode_reply(refusal))
        finally:
            self.close()

    def _step(self) -> bool:
        """One request. True if another may be waiting."""
        reader, outbox, data = self._reader, self._outbox, b""
        if not (event := reader.next() if reader.unread else None):
            try:
                data = receive(self._peer)
            except BlockingIOError:
                return False
            except OSError:
                pass
            event = reader.feed(data)
        if event and outbox.size > MAX_UNREAD_BYTES:
            self._cut_off()
        elif event:
            self._session.handle(event)
        if reader.ended or outbox.awaited >= MAX_AWAITED:
            self._state = State.ENDING if reader.ended else State.HELD
            self._turns.pause()
            outbox.on_room = self._review
            self._review()
        return bool(reader.unread) or len(data) == MOST_BYTES

    def _go_on_or_end(self) -> None:
        outbox = self._outbox
        if self._state is State.HELD and outbox.awaited < MAX_AWAITED:
            self._state, outbox.on_room = State.READING, None
            self._turns.resume()
        elif self._state is State.ENDING and not (
            outbox.size or outbox.awaited or self._session.watches
        ):
            # Not at once: this may be called from the middle of a change to the scene.
            asyncio.get_running_loop().call_soon(self.close)

    def _cut_off(self) -> None:
        refusal = LightdError("limit", "1 MiB of replies is unread; read them as they come")
        self._outbox.send(encode_reply(refusal))
        self._reader.ended = True
        self._session.end_watches()
        with contextlib.suppress(OSError):
            self._peer.shutdown(socket.SHUT_RD)
            while receive(self._peer):  # making room wakes a client that waits to send
                pass
        asyncio.get_running_loop().call_later(LINGER_S, self.close)
