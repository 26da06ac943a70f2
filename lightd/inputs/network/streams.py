"""The TCP connections of Open Pixel Control."""

import asyncio
import socket
from collections.abc import Callable

from lightd.inputs.accept import Acceptor
from lightd.inputs.network.opc import Message, MessageReader
from lightd.inputs.network.receiver import Address
from lightd.inputs.turns import give_way

MAX_STREAMS = 32
_READ_BYTES = 2048  # bounds the messages handled in one turn


class Streams:
    def __init__(
        self,
        listener: socket.socket,
        admits: Callable[[Address], bool],
        deliver: Callable[[list[Message], Address], None],
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self._admits, self._deliver = admits, deliver
        self._readers: dict[socket.socket, MessageReader] = {}  # longest silent first
        self._acceptor = Acceptor(listener, self._take)

    def close(self) -> None:
        self._acceptor.close()
        for peer in list(self._readers):
            self._drop(peer)

    def _take(self, peer: socket.socket, sender: Address) -> None:
        if not self._admits(sender):
            peer.close()
            return
        if len(self._readers) >= MAX_STREAMS:  # a sender that lost power never says goodbye
            self._drop(next(iter(self._readers)))
        self._readers[peer] = MessageReader()
        self._loop.add_reader(peer.fileno(), self._read, peer, sender)
        self._read(peer, sender)  # keeps the frames of a sender that reconnects for each in order

    def _read(self, peer: socket.socket, sender: Address) -> None:
        try:
            data = peer.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if not data:
            self._drop(peer)
            return
        reader = self._readers[peer] = self._readers.pop(peer)
        if messages := reader.feed(data):
            self._deliver(messages, sender)
        if messages and len(data) == _READ_BYTES:
            give_way()

    def _drop(self, peer: socket.socket) -> None:
        self._loop.remove_reader(peer.fileno())
        del self._readers[peer]
        peer.close()
