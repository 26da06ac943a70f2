"""An input's memberships of multicast groups are kept up as network interfaces come and go.

An input that is bound to 0.0.0.0 hears every joined group on its main socket, so further sockets
only hold the joins, 20 each. One that is bound to an address does not: there each group has a
socket, which is bound to the group and read as well.
"""

import errno
import resource
import socket
import struct
from collections.abc import Callable
from functools import partial

from lightd.inputs.turns import Reader

ANY = "0.0.0.0"
JOINS_PER_SOCKET = 20  # Linux's igmp_max_memberships
MOST_SOCKETS = 512  # and half of the descriptors: clients, saves and reloads need the rest

Join = tuple[str, int]
"""A group, and the number of an interface; 0 is that of the bound address."""


class _Member:
    """A socket that holds joins."""

    def __init__(self) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        self.joins: set[Join] = set()
        self.reader: Reader | None = None
        self.is_full = False

    def close(self) -> None:
        if self.reader:
            self.reader.pause()
        self.socket.close()


class Memberships:
    def __init__(self, bind: str, port: int, read: Callable[[socket.socket], bool]) -> None:
        self._bind, self._port, self._read = bind, port, read
        self._members: list[_Member] = []
        self._settled: tuple[list[str], list[int]] | None = None  # groups and interfaces
        self.error: str | None = None

    def keep(self, groups: list[str]) -> None:
        """Be a member of just these groups, on every interface there is by now.

        If the sockets do not suffice, the first groups and the oldest interfaces come first.
        """
        try:
            interfaces = sorted(dict(socket.if_nameindex())) if self._bind == ANY else [0]
            if self._settled != (groups, interfaces):
                self._settled = self.error = None
                if self._change_to([(group, index) for index in interfaces for group in groups]):
                    self._settled = groups, interfaces
        except OSError as error:
            self.error = f"cannot join a multicast group ({error.strerror}); unicast still works"

    def close(self) -> None:
        while self._members:
            self._members.pop().close()

    def _change_to(self, joins: list[Join]) -> bool:
        """False if it is worth trying again."""
        wanted, is_settled = set(joins), True
        for member in [it for it in self._members if not (it.joins and it.joins <= wanted)]:
            self._members.remove(member)
            member.close()
        held = {join for member in self._members for join in member.joins}
        useless: set[int] = set()  # interfaces without IPv4, which must not stop the others
        for join in dict.fromkeys(joins):
            try:
                if join not in held and join[1] not in useless and not self._join(join):
                    self.error = self._too_many(len({group for group, _ in joins}))
                    break
            except OSError as error:
                if not (join[1] and error.errno == errno.ENODEV):
                    raise
                useless.add(join[1])
                is_settled = False
        return is_settled

    def _join(self, join: Join) -> bool:
        """False if that would take one socket too many."""
        group, index = join
        if not self._members or self._members[-1].is_full:
            descriptors, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
            if len(self._members) >= min(MOST_SOCKETS, descriptors // 2):
                return False
            self._members.append(_Member())
        member = self._members[-1]
        if self._bind != ANY:
            member.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            member.socket.bind((group, self._port))
            member.reader = Reader(member.socket.fileno(), partial(self._read, member.socket))
        request = socket.inet_aton(group) + socket.inet_aton(self._bind) + struct.pack("=i", index)
        try:
            member.socket.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError as error:
            if error.errno != errno.ENOBUFS or not member.joins:
                raise
            member.is_full = True  # this system allows fewer
            return self._join(join)
        member.joins.add(join)
        member.is_full = self._bind != ANY or len(member.joins) == JOINS_PER_SOCKET
        return True

    def _too_many(self, groups: int) -> str:
        fix = "use fewer universes" if self._bind == ANY else "leave `bind` out"
        return (
            f"{groups} multicast groups need more sockets than lightd can spare, so some are not "
            f"joined; unicast still works. Send by unicast, or {fix}"
        )
