"""A network input holds the sockets and timers of one protocol."""

import contextlib
import math
import socket
import time
from functools import partial
from typing import Any

from lightd import bugs
from lightd.alarm import Alarm
from lightd.files import read_text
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
from lightd.receive import receive_from

UPKEEP_S = 2  # between looks for new interfaces
_REJOIN_S = 0.1  # at most this often, however a sender changes its sync universe
_BUFFER_BYTES = 2 * 1024 * 1024  # a long strip's frame, or its ArtPollReply, is over 100 packets
_SHARED = ("artnet", "sacn")  # as OLA shares their ports, so that one Pi can run both
_RECEIVERS: dict[str, type[Receiver[Any]]] = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "opc": OpcReceiver,
}


class NetworkInput:
    def __init__(self, plan: InputPlan, sink: Sink) -> None:
        self.plan = plan
        self._config = plan.config
        self._feed = Feed(plan, Outlet(plan, sink))
        self._receiver = self._make_receiver()
        self._door = Door(plan.kind, plan.config.allow)
        self._memberships = Memberships(plan.config.bind, plan.config.port, self._read_one)
        self._synced: set[int] = set()
        self._flush_alarm, self._upkeep_alarm = Alarm(self._flush), Alarm(self._join_groups)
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
        """Senders whose data is most likely being misread, or is going to another program."""
        warnings = self._receiver.warnings(time.monotonic())
        if self.plan.kind in _SHARED and not self._feed.frames and self._has_a_rival():
            warnings.append(
                f"inputs.{self.plan.kind}: nothing has come yet, and another program shares port "
                f"{self._config.port}. Unicast reaches only one of the two; set `bind` to the "
                "address that the sender uses"
            )
        return warnings

    def close(self, successor: InputPlan | None = None) -> None:
        """Let go of the targets, but for those that a successor will go on feeding."""
        self._flush_alarm.cancel()
        self._upkeep_alarm.cancel()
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
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, self.plan.kind in _SHARED)
        udp.bind(self._address)
        if isinstance(self._receiver, OpcReceiver):
            tcp = opened.enter_context(socket.create_server(self._address))
            opened.callback(Streams(tcp, self._door.admits, self._take_messages).close)
        opened.callback(Reader(udp.fileno(), partial(self._read_one, udp)).pause)
        if isinstance(self._receiver, SacnReceiver):
            self._join_groups()

    def _has_a_rival(self) -> bool:
        """Whether a second socket takes unicast on this port, at every address as ours does."""
        if self._config.bind != ANY or self._port.error:
            return False
        return read_text("/proc/net/udp").count(f": 00000000:{self._config.port:04X} ") > 1

    def _join_groups(self) -> None:
        receiver = self._receiver
        assert isinstance(receiver, SacnReceiver)
        self._synced, self._joined_at = receiver.sync_universes, time.monotonic()
        universes = [*receiver.sync_universes, *receiver.universes]
        self._memberships.keep([multicast_group(universe) for universe in universes])
        self._upkeep_alarm.within(UPKEEP_S)

    def _read_one(self, udp: socket.socket) -> bool:
        try:
            data, sender = receive_from(udp)
        except OSError:
            return False
        self._packets += 1
        if self._door.admits(sender[0]):
            receiver, now = self._receiver, time.monotonic()
            try:
                for reply, place in receiver.receive(data, sender, now):
                    with contextlib.suppress(OSError):
                        self._udp.sendto(reply, place)
            except Exception as error:
                self._reject(sender[0], error)
            self._flush_alarm.by(receiver.deadline)
            is_stale = (
                isinstance(receiver, SacnReceiver) and receiver.sync_universes != self._synced
            )
            if is_stale and self._joined_at < now - _REJOIN_S:
                self._join_groups()
        return True

    def _take_messages(self, messages: list[Message], sender: Address) -> None:
        assert isinstance(self._receiver, OpcReceiver)
        self._packets += len(messages)
        try:
            self._receiver.take(messages, sender, time.monotonic())
        except Exception as error:
            self._reject(sender[0], error)
        self._flush_alarm.by(self._receiver.deadline)

    def _flush(self) -> None:
        if (now := time.monotonic()) >= self._receiver.deadline:
            try:
                self._receiver.flush(now)
            except PacketError as error:
                self._reject(self._feed.last_address, error)
        self._flush_alarm.by(self._receiver.deadline)

    def _reject(self, address: str, error: Exception) -> None:
        """A bug fails the one packet, as bad input does."""
        is_bug = not isinstance(error, PacketError)
        self._door.reject(address, bugs.report(self.plan.kind, error) if is_bug else error)

    def _own_address(self, sender: Address) -> str:
        """The address by which this sender reaches us. Connecting a UDP socket sends nothing."""
        with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            if self._config.bind == ANY:
                probe.connect(sender)
                return str(probe.getsockname()[0])
        return self._config.bind
