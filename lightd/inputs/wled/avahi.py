"""The mDNS record by which WLED's clients find a device, published through avahi over D-Bus."""

import asyncio
import contextlib
import logging
import socket
from ipaddress import IPv4Address
from typing import Any

from jeepney import DBusAddress, DBusErrorResponse, HeaderFields, new_method_call
from jeepney.io.asyncio import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from lightd import bugs

log = logging.getLogger(__name__)

RETRY_S = 10  # only while there is no bus: avahi's own coming and going is signalled
_ANSWER_S = 10
_SETTLE_S = 0.5
_AVAHI, _BUS = "org.freedesktop.Avahi", "org.freedesktop.DBus"
_ANY_INTERFACE, _IPV4 = -1, 0
_COLLISION, _FAILURE = 3, 4  # the states of a record that avahi has withdrawn
_CHANGES = (
    f"type='signal',sender='{_BUS}',member='NameOwnerChanged',arg0='{_AVAHI}'",
    f"type='signal',sender='{_AVAHI}',interface='{_AVAHI}.Server',member='StateChanged'",
)


class Announcement:
    """The record lasts as long as the connection to the bus, so it goes even after a crash."""

    def __init__(self, name: str, bind: str, port: int, mac: str) -> None:
        self.warning: str | None = None
        self.host: str | None = None  # the name that the record points to, as avahi gave it
        self._name, self._bind, self._port, self._mac = name, bind, port, mac
        self._has_changed = self._is_name_taken = False
        self._task = bugs.start_task(self._keep())

    def close(self) -> None:
        self._task.cancel()

    async def _keep(self) -> None:
        while True:
            try:
                await self._publish_until_avahi_changes()
            except Exception as error:  # jeepney has many kinds, and none may stop the lights
                self._warn(f"no system bus ({getattr(error, 'strerror', None) or repr(error)})")
                await asyncio.sleep(RETRY_S)
            await asyncio.sleep(_SETTLE_S)

    async def _publish_until_avahi_changes(self) -> None:
        self._bus = await asyncio.wait_for(open_dbus_connection("SYSTEM"), _ANSWER_S)
        with contextlib.closing(self._bus.writer):
            self._has_changed = self._is_name_taken = False
            for rule in _CHANGES:
                await self._call(_BUS, "/org/freedesktop/DBus", _BUS, "AddMatch", "s", rule)
            try:
                await self._publish()
                self.warning = None
            except DBusErrorResponse as error:
                if error.name == f"{_AVAHI}.CollisionError":  # with a record of this machine
                    self._is_name_taken = True
                else:
                    self._warn(f"avahi is missing or refused it ({error.name})")
            while not (self._has_changed or self._is_name_taken):
                await self._receive()
            if self._is_name_taken:
                taken = self._name
                self._name = await self._ask_server("GetAlternativeServiceName", "s", taken)
                log.info("the mDNS name %s is taken, so this Pi is now %s", taken, self._name)

    async def _publish(self) -> None:
        is_local = IPv4Address(self._bind).is_loopback  # then other machines are not told
        interface = socket.if_nametoindex("lo") if is_local else _ANY_INTERFACE
        service = (self._name, "_wled._tcp", "", "", self._port, [f"mac={self._mac}".encode()])
        self.host = (await self._ask_server("GetHostNameFqdn")).lower()
        group = (_AVAHI, await self._ask_server("EntryGroupNew"), f"{_AVAHI}.EntryGroup")
        await self._call(*group, "AddService", "iiussssqaay", interface, _IPV4, 0, *service)
        await self._call(*group, "Commit")

    async def _ask_server(self, method: str, signature: str = "", *body: object) -> str:
        (answer,) = await self._call(_AVAHI, "/", f"{_AVAHI}.Server", method, signature, *body)
        return str(answer)

    async def _call(
        self, owner: str, path: str, interface: str, method: str, signature: str = "", *body: object
    ) -> Any:
        call = new_method_call(DBusAddress(path, owner, interface), method, signature or None, body)
        serial = next(self._bus.outgoing_serial)
        async with asyncio.timeout(_ANSWER_S):
            await self._bus.send(call, serial=serial)
            while True:
                message = await self._receive()
                if message.header.fields.get(HeaderFields.reply_serial) == serial:
                    return unwrap_msg(message)

    async def _receive(self) -> Any:
        message = await self._bus.receive()
        source = message.header.fields.get(HeaderFields.interface)
        is_owner = message.header.fields.get(HeaderFields.member) == "NameOwnerChanged"
        self._has_changed |= is_owner or source == f"{_AVAHI}.Server"
        if source == f"{_AVAHI}.EntryGroup":  # its one signal is StateChanged
            self._is_name_taken |= message.body[0] == _COLLISION
            self._has_changed |= message.body[0] == _FAILURE
        return message

    def _warn(self, cause: str) -> None:
        warning = (
            f"WLED's apps cannot find this Pi by themselves, as its mDNS record is not published: "
            f"{cause}; run `sudo apt install avahi-daemon`, or give them the Pi's address"
        )
        if warning != self.warning:
            log.warning("%s", warning)
        self.warning = warning
