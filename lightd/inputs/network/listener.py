"""The sockets of one network input: who may send, what is counted, and trying again to listen."""

import asyncio
import contextlib
import errno
import logging
import math
import socket
import time
from functools import partial
from typing import Any

from lightd.inputs.network.artnet import ArtnetReceiver
from lightd.inputs.network.ddp import DdpReceiver
from lightd.inputs.network.feed import Feed
from lightd.inputs.network.multicast import ANY, Memberships
from lightd.inputs.network.opc import Message, OpcReceiver
from lightd.inputs.network.outlet import Outlet, PacketError, Sink
from lightd.inputs.network.receiver import Address, Receiver
from lightd.inputs.network.sacn import SacnReceiver, multicast_group
from lightd.inputs.network.streams import Streams
from lightd.inputs.turns import Turns
from lightd.plan import InputPlan

log = logging.getLogger(__name__)

UPKEEP_S = 2  # between tries to listen, and looks for new interfaces
LOG_EVERY_S = 60  # however many packets are rejected
_REJOIN_S = 0.1  # at most this often, however a sender changes its sync universe
_BUFFER_BYTES = 2 * 1024 * 1024  # a long strip's frame, or its ArtPollReply, is over 100 packets
_RECEIVERS: dict[str, type[Receiver[Any]]] = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "opc": OpcReceiver,
}
_FIXES = {
    errno.EADDRINUSE: "stop the program that has the port, or set another `port`",
    errno.EADDRNOTAVAIL: "set `bind` to an address of this machine, or wait for the network",
    errno.EACCES: "set a `port` of 1024 or more",
}


class NetworkInput:
    def __init__(self, plan: InputPlan, sink: Sink) -> None:
        self.plan = plan
        self._loop, self._config = asyncio.get_running_loop(), plan.config
        self._feed = Feed(plan, Outlet(plan, sink))
        self._receiver = self._make_receiver()
        self._allowed = [(int(it.network_address), int(it.netmask)) for it in plan.config.allow]
        self._last_allowed = ""
        self._memberships = Memberships(plan.config.bind, plan.config.port, self._read_one)
        self._synced: set[int] = set()
        self._sockets: contextlib.ExitStack | None = None
        self._flush_timer: asyncio.TimerHandle | None = None
        self._flush_at = math.inf
        self._upkeep_timer: asyncio.TimerHandle | None = None
        self._error: str | None = None
        self._packets = self._rejects = 0
        self._last_reject: str | None = None
        self._logged_at = self._joined_at = -math.inf
        self._upkeep()

    def status(self) -> dict[str, Any]:
        return {
            "bind": self._config.bind,
            "port": self._config.port,
            "targets": [name for name, _, _ in self.plan.targets],
            "packets": self._packets,
            "frames": self._feed.frames,
            "rejects": self._rejects,
            "last_reject": self._last_reject,
            "sender": self._feed.sender(time.monotonic()),
            "error": self._error or self._memberships.error,
        }

    def warnings(self) -> list[str]:
        """Senders whose data is shown, but is most likely being misread."""
        return self._receiver.warnings(time.monotonic())

    def close(self, successor: InputPlan | None = None) -> None:
        """Let go of the targets, but for those that a successor will go on feeding."""
        for timer in filter(None, (self._flush_timer, self._upkeep_timer)):
            timer.cancel()
        self._memberships.close()
        if self._sockets:
            self._sockets.close()
        kept = {name for name, _, _ in successor.targets} if successor else set()
        gone = [name for name, _, _ in self.plan.targets if name not in kept]
        self._feed.outlet.close(gone)

    def _make_receiver(self) -> Receiver[Any]:
        if self.plan.kind == "artnet":
            return ArtnetReceiver(self._feed, self._own_address)
        return _RECEIVERS[self.plan.kind](self._feed)

    def _upkeep(self) -> None:
        if not self._sockets:
            self._listen()
        if self._sockets and isinstance(self._receiver, SacnReceiver):
            self._join_groups(self._receiver)
        if not self._sockets or isinstance(self._receiver, SacnReceiver):
            self._upkeep_timer = self._loop.call_later(UPKEEP_S, self._upkeep)

    def _listen(self) -> None:
        address = (self._config.bind, self._config.port)
        try:
            with contextlib.ExitStack() as opened:
                udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
                self._udp = opened.enter_context(udp)
                for buffer in (socket.SO_RCVBUF, socket.SO_SNDBUF):
                    udp.setsockopt(socket.SOL_SOCKET, buffer, _BUFFER_BYTES)
                udp.bind(address)
                if isinstance(self._receiver, OpcReceiver):
                    tcp = opened.enter_context(socket.create_server(address))
                    opened.callback(Streams(tcp, self._admits, self._take_messages).close)
                opened.callback(Turns(udp.fileno(), partial(self._read_one, udp)).pause)
                self._sockets, self._error = opened.pop_all(), None
            log.info("%s: listening on %s:%d", self.plan.kind, *address)
        except OSError as error:
            fix = _FIXES.get(error.errno or 0, "check `bind` and `port`")
            message = f"cannot listen on {address[0]}:{address[1]}: {error.strerror}; {fix}"
            if message != self._error:
                log.error("%s: %s", self.plan.kind, message)
            self._error = message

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
        if self._admits(sender):
            receiver, now = self._receiver, time.monotonic()
            try:
                for reply, place in receiver.receive(data, sender, now):
                    with contextlib.suppress(OSError):
                        self._udp.sendto(reply, place)
            except PacketError as error:
                self._reject(f"{sender[0]}: {error}")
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
            self._reject(f"{sender[0]}: {error}")
        self._schedule_flush(now)

    def _admits(self, sender: Address) -> bool:
        if sender[0] != self._last_allowed:
            number = int.from_bytes(socket.inet_aton(sender[0]))
            if not any(number & mask == network for network, mask in self._allowed):
                self._reject(f"{sender[0]}: not in `allow`")
                return False
            self._last_allowed = sender[0]
        return True

    def _reject(self, reason: str) -> None:
        self._rejects += 1
        self._last_reject = reason
        if (now := time.monotonic()) > self._logged_at + LOG_EVERY_S:
            self._logged_at = now
            log.warning("%s: rejected a packet from %s", self.plan.kind, reason)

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
                self._reject(f"{self._feed.last_address}: {error}")
        self._schedule_flush(now)

    def _own_address(self, sender: Address) -> str:
        """The address by which this sender reaches us. Connecting a UDP socket sends nothing."""
        with contextlib.suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            if self._config.bind == ANY:
                probe.connect(sender)
                return str(probe.getsockname()[0])
        return self._config.bind
