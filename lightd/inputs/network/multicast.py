"""Membership of multicast groups, kept up as network interfaces come and go.

Each group has a socket of its own, since Linux lets one socket make only 20 joins. An input bound
to 0.0.0.0 hears every joined group on its main socket. One bound to an address does not, so there
each group's socket is bound to the group and read as well.
"""

import errno
import socket
import struct
from collections.abc import Callable
from functools import partial

from lightd.inputs.turns import Reader

ANY = "0.0.0.0"


class Memberships:
    def __init__(self, bind: str, port: int, read: Callable[[socket.socket], bool]) -> None:
        self._bind, self._port, self._read = bind, port, read
        self._sockets: dict[str, socket.socket] = {}
        self._turns: dict[str, Reader] = {}  # of the sockets that are read
        self._joined: dict[str, set[int]] = {}  # interface numbers, by group
        self.error: str | None = None

    def keep(self, groups: set[str]) -> None:
        """Be a member of just these groups, on every interface there is by now."""
        for group in self._sockets.keys() - groups:
            self._leave(group)
        self.error = None
        try:
            interfaces = {index for index, _ in socket.if_nameindex()} if self._bind == ANY else {0}
            for group in groups:
                if self._joined.get(group, set()) - interfaces:
                    self._leave(group)  # joins on interfaces that are gone still count against it
                self._join(group, interfaces)
        except OSError as error:
            self.error = f"cannot join a multicast group ({error.strerror}); unicast still works"

    def close(self) -> None:
        for group in list(self._sockets):
            self._leave(group)

    def _join(self, group: str, interfaces: set[int]) -> None:
        if group not in self._sockets:
            self._sockets[group], self._joined[group] = self._open(group), set()
        addresses = socket.inet_aton(group) + socket.inet_aton(self._bind)
        for index in sorted(interfaces - self._joined[group]):
            request = addresses + struct.pack("=i", index)
            try:
                self._sockets[group].setsockopt(
                    socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request
                )
                self._joined[group].add(index)
            except OSError as error:
                # An interface without IPv4, or one past the twentieth, must not stop the others.
                if not (index and error.errno in (errno.ENODEV, errno.ENOBUFS)):
                    raise

    def _open(self, group: str) -> socket.socket:
        member = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        if self._bind != ANY:
            try:
                member.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                member.bind((group, self._port))
            except OSError:
                member.close()
                raise
            self._turns[group] = Reader(member.fileno(), partial(self._read, member))
        return member

    def _leave(self, group: str) -> None:
        member = self._sockets.pop(group)
        del self._joined[group]
        if turns := self._turns.pop(group, None):
            turns.pause()
        member.close()
