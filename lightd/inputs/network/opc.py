"""Open Pixel Control, over TCP and, as LedFx sends it, over UDP.

Channel 0 is all the targets, end to end. Channel n is the n-th alone.
"""

import struct
from typing import NamedTuple

from lightd.inputs.network.feed import Address, PacketError, Receiver, Replies

_HEADER = struct.Struct(">BBH")
_SET_PIXELS, _SYSTEM_EXCLUSIVE = 0, 255


class Message(NamedTuple):
    channel: int
    command: int
    data: bytes


class MessageReader:
    """Splits a stream into messages. It holds one unfinished message, 64 KiB at most."""

    def __init__(self) -> None:
        self.unfinished = bytearray()

    def feed(self, data: bytes) -> list[Message]:
        buffer, messages = self.unfinished, []
        buffer += data
        while len(buffer) >= _HEADER.size:
            channel, command, length = _HEADER.unpack_from(buffer)
            if len(buffer) < (end := _HEADER.size + length):
                break
            messages.append(Message(channel, command, bytes(buffer[_HEADER.size : end])))
            del buffer[:end]
        return messages


class OpcReceiver(Receiver):
    def receive(self, data: bytes, sender: Address, now: float) -> Replies:
        if not (messages := MessageReader().feed(data)):
            raise PacketError(f"{len(data)} bytes are not a whole OPC message")
        self.take(messages[:256], sender, now)  # one for each channel, at most
        return []

    def take(self, messages: list[Message], sender: Address, now: float) -> None:
        """Show all the good messages as one frame, then report a bad one."""
        feed, fault = self.feed, None
        for channel, command, data in messages:
            if command == _SET_PIXELS and channel <= len(feed.spans):
                if feed.write(0, data, now, only=feed.spans[channel - 1] if channel else None):
                    feed.sender = sender[0]
            elif command == _SET_PIXELS:
                fault = f"channel {channel} has no target; use 0 to {len(feed.spans)}"
            elif command != _SYSTEM_EXCLUSIVE:
                fault = f"command {command} is not supported; send 8-bit pixels, command 0"
        feed.show(now)
        if fault:
            raise PacketError(fault)
