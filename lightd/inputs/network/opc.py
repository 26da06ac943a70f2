"""Open Pixel Control, over TCP and, as LedFx sends it, over UDP.

Channel 0 is all the targets, end to end. Channel n is the n-th alone.
"""

import struct
from typing import NamedTuple

from lightd.inputs.network.feed import Patch, Sender
from lightd.inputs.network.misreads import wrong_format
from lightd.inputs.network.outlet import PacketError
from lightd.inputs.network.receiver import Address, Receiver, Replies
from lightd.plan import Span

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


class _Client(Sender):
    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.last: dict[int, tuple[bytes, int]] = {}  # by channel: data, and how much was sent


class OpcReceiver(Receiver[_Client]):
    """A sender is an address, since some connect anew for each frame."""

    def receive(self, data: bytes, address: Address, now: float) -> Replies:
        if not (messages := MessageReader().feed(data)):
            raise PacketError(f"{len(data)} bytes are not a whole OPC message")
        self.take(messages[:256], address, now)  # one for each channel, at most
        return []

    def take(self, messages: list[Message], address: Address, now: float) -> None:
        """Show all the good messages as one frame, then report a bad one."""
        config, client = self.plan.config, self._sender(address[0], address)
        spans, fault = self.feed.spans(config.format), None
        patches: list[Patch] = []
        for channel, command, data in messages:
            if command == _SET_PIXELS and channel <= len(spans):
                under, data = self._under(channel), data[config.start_channel - 1 :]
                start, ours = under[0].start, data[: under[-1].stop - under[0].start]
                patches.append((start, ours))
                client.last[channel] = ours, len(data)
            elif command == _SET_PIXELS:
                fault = f"channel {channel} has no target; use 0 to {len(spans)}"
            elif command != _SYSTEM_EXCLUSIVE:
                fault = f"command {command} is not supported; send 8-bit pixels, command 0"
        client.heard_at = now
        self.feed.write(client, patches, config.format, now)
        if fault:
            raise PacketError(fault)

    def _under(self, channel: int) -> list[Span]:
        spans = self.feed.spans(self.plan.config.format)
        return [spans[channel - 1]] if channel else spans

    def _new_sender(self, number: int) -> _Client:
        return _Client(number)

    def _misread(self, sender: _Client) -> str | None:
        found = (wrong_format(*last, self._under(channel)) for channel, last in sender.last.items())
        return next(filter(None, found), None)
