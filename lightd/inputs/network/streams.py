"""The TCP connections of Open Pixel Control."""

import socket
from collections.abc import Callable
from functools import partial

from lightd.inputs.accept import Acceptor
from lightd.inputs.network.opc import Message, MessageReader
from lightd.inputs.network.receiver import Address
from lightd.inputs.turns import Reader

MAX_STREAMS = 32
_READ_BYTES = 2048  # bounds the messages handled in one step


class Streams:
    def __init__(
        self,
        listener: socket.socket,
        admits: Callable[[str], bool],
        deliver: Callable[[list[Message], Address], None],
    ) -> None:
        self._admits, self._deliver = admits, deliver
        self._peers: dict[socket.socket, Reader] = {}  # longest silent first
        self._acceptor = Acceptor(listener, self._take)

    def close(self) -> None:
        self._acceptor.close()
        for peer in list(self._peers):
            self._drop(peer)

    def _take(self, peer: socket.socket, sender: Address) -> None:
        if not self._admits(sender[0]):
            peer.close()
            return
        if len(self._peers) >= MAX_STREAMS:  # a sender that lost power never says goodbye
            self._drop(next(iter(self._peers)))
        step = partial(self._read, peer, sender, MessageReader())
        turns = self._peers[peer] = Reader(peer.fileno(), step)
        turns.take()  # keeps the frames of a sender that reconnects for each in order

    def _read(self, peer: socket.socket, sender: Address, reader: MessageReader) -> bool:
        try:
            data = peer.recv(_READ_BYTES)
        except BlockingIOError:
            return False
        except OSError:
            data = b""
        if not data:
            self._drop(peer)
            return False
        self._peers[peer] = self._peers.pop(peer)
        if messages := reader.feed(data):
            self._deliver(messages, sender)
        return len(data) == _READ_BYTES

    def _drop(self, peer: socket.socket) -> None:
        self._peers.pop(peer).pause()
        peer.close()
