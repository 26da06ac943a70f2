"""The sockets and timers of one network input."""

import asyncio
import contextlib
import math
import socket
import time
from functools import partial
from typing import Any

from lightd.inputs.door import Door
from lightd.inputs.network.artnet import ArtnetReceiver
from lightd.inputs.network.ddp import DdpReceiver
from lightd.inputs.network.feed import Feed
from lightd.inputs.network.multicast import ANY, Memberships
from lightd.inputs.network.opc import Message, OpcReceiver
from lightd.inputs.network.outlet import Outlet, PacketError, Sink
from lightd.inputs.network.receiver import Address, Receiver
from lightd.inputs.network.sacn import SacnReceiver, multicast_group
from lightd.inputs.network.streams import Streams
from lightd.inputs.port import Port
from lightd.inputs.turns import Reader
from lightd.plan import InputPlan

UPKEEP_S = 2  # between looks for new interfaces
_REJOIN_S = 0.1  # at most this often, however a sender changes its sync universe
_BUFFER_BYTES = 2 * 1024 * 1024  # a long strip's frame, or its ArtPollReply, is over 100 packets
_RECEIVERS: dict[str, type[Receiver[Any]]] = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "opc": OpcReceiver,
}


class NetworkInput:
    def __init__(self, plan: InputPlan, sink: Sink) -> None:
        self.plan = plan
        self._loop, self._config = asyncio.get_running_loop(), plan.config
        self._feed = Feed(plan, Outlet(plan, sink))
        self._receiver = self._make_receiver()
        self._door = Door(plan.kind, plan.config.allow)
        self._memberships = Memberships(plan.config.bind, plan.config.port, self._read_one)
        self._synced: set[int] = set()
        self._flush_timer: asyncio.TimerHandle | None = None
        self._flush_at = math.inf
        self._upkeep_timer: asyncio.TimerHandle | None = None
        self._packets, self._joined_at = 0, -math.inf
        self._address = (plan.config.bind, plan.config.port)
        self._port = Port(f"inputs.{plan.kind}", "port", self._address, self._listen)

    def status(self) -> dict[str, Any]:
        return {
            "bind": self._config.bind,
            "port": self._config.port,
            "targets": [name for name, _, _ in self.plan.targets],
            "packets": self._packets,
            "frames": self._feed.frames,
            "rejects": self._door.rejects,
            "last_reject": self._door.last_reject,
            "sender": self._feed.sender(time.monotonic()),
            "error": self._port.error or self._memberships.error,
        }

    def warnings(self) -> list[str]:
        """Senders whose data is shown, but is most likely being misread."""
        return self._receiver.warnings(time.monotonic())

    def close(self, successor: InputPlan | None = None) -> None:
        """Let go of the targets, but for those that a successor will go on feeding."""
        for timer in filter(None, (self._flush_timer, self._upkeep_timer)):
            timer.cancel()
        self._memberships.close()
        self._port.close()
        self._feed.outlet.close(successor)

    def _make_receiver(self) -> Receiver[Any]:
        if self.plan.kind == "artnet":
            return ArtnetReceiver(self._feed, self._own_address)
        return _RECEIVERS[self.plan.kind](self._feed)

    def _listen(self, opened: contextlib.ExitStack) -> None:
        udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self._udp = opened.enter_context(udp)
        for buffer in (socket.SO_RCVBUF, socket.SO_SNDBUF):
            udp.setsockopt(socket.SOL_SOCKET, buffer, _BUFFER_BYTES)
        udp.bind(self._address)
        if isinstance(self._receiver, OpcReceiver):
            tcp = opened.enter_context(socket.create_server(self._address))
            opened.callback(Streams(tcp, self._door.admits, self._take_messages).close)
        opened.callback(Reader(udp.fileno(), partial(self._read_one, udp)).pause)
        if isinstance(self._receiver, SacnReceiver):
            self._upkeep(self._receiver)

    def _upkeep(self, receiver: SacnReceiver) -> None:
        self._join_groups(receiver)
        self._upkeep_timer = self._loop.call_later(UPKEEP_S, self._upkeep, receiver)

    def _join_groups(self, receiver: SacnReceiver, unless_since: float = math.inf) -> None:
        if self._joined_at < unless_since:
            self._synced, self._joined_at = receiver.sync_universes, time.monotonic()
            universes = {*receiver.universes, *receiver.sync_universes}
            self._memberships.keep({multicast_group(universe) for universe in universes})

    def _read_one(self, udp: socket.socket) -> bool:
        try:
            data, sender = udp.recvfrom(65535)
        except OSError:
            return False
        self._packets += 1
        if self._door.admits(sender[0]):
            receiver, now = self._receiver, time.monotonic()
            try:
                for reply, place in receiver.receive(data, sender, now):
                    with contextlib.suppress(OSError):
                        self._udp.sendto(reply, place)
            except PacketError as error:
                self._door.reject(sender[0], error)
            self._schedule_flush(now)
            if isinstance(receiver, SacnReceiver) and receiver.sync_universes != self._synced:
                self._join_groups(receiver, unless_since=now - _REJOIN_S)
        return True

    def _take_messages(self, messages: list[Message], sender: Address) -> None:
        assert isinstance(self._receiver, OpcReceiver)
        self._packets += len(messages)
        now = time.monotonic()
        try:
            self._receiver.take(messages, sender, now)
        except PacketError as error:
            self._door.reject(sender[0], error)
        self._schedule_flush(now)

    def _schedule_flush(self, now: float) -> None:
        """The deadline moves with nearly every packet, so a timer that is early is left to run."""
        if (deadline := self._receiver.deadline) < self._flush_at:
            if self._flush_timer:
                self._flush_timer.cancel()
            self._flush_at = deadline
            self._flush_timer = self._loop.call_later(self._flush_at - now, self._flush)

    def _flush(self) -> None:
        self._flush_at, now = math.inf, time.monotonic()
        if now >= self._receiver.deadline:
            try:
                self._receiver.flush(now)
            except PacketError as error:
                self._door.reject(self._feed.last_address, error)
        self._schedule_flush(now)

    def _own_address(self, sender: Address) -> str:
        """The address by which this sender reaches us. Connecting a UDP socket sends nothing."""
        with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            if self._config.bind == ANY:
                probe.connect(sender)
                return str(probe.getsockname()[0])
        return self._config.bind
