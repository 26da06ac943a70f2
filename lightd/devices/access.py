"""This module says who may open a device node, and what to do for a user who may not.

The service is a user of its own, so advice for the person at the shell does not help it.
"""

import grp
import os
import pwd
import stat

from lightd.errors import DeviceError

SERVICE_USER = "lightd"
SERVICE_GROUPS = ("spi", "gpio")  # its unit adds these
_GROUP_RW, _OTHERS_RW = stat.S_IRGRP | stat.S_IWGRP, stat.S_IROTH | stat.S_IWOTH


def forbidden(path: str) -> DeviceError:
    """The error for a node that this process may not open."""
    if (service := _service()) and service.pw_uid == os.geteuid():
        return _forbidden_to_service(path)
    group = _group_with_access(path)
    join = "with `sudo usermod -aG {} $USER`, then log in again"
    fix = f"{_rule_fix(path)}. Join that group {join.format('spi')}"
    if group in SERVICE_GROUPS:
        fix = f"Join its group {join.format(group)}"
    elif group:
        fix = f"Join its group {join.format(group)}. The service needs more: {_rule_fix(path)}"
    return DeviceError(f"no permission to open {path}", fix)


def check_service_access(path: str) -> None:
    """Raises DeviceError if the service is installed and could not open this node."""
    if service := _service():
        node = os.stat(path)
        is_open = node.st_uid == service.pw_uid or node.st_mode & _OTHERS_RW == _OTHERS_RW
        has_group = node.st_gid in os.getgrouplist(SERVICE_USER, service.pw_gid)
        group = _group_with_access(path)
        if not (is_open or group in SERVICE_GROUPS or (group and has_group)):
            raise _forbidden_to_service(path)


def _forbidden_to_service(path: str) -> DeviceError:
    group = _group_with_access(path)
    owner = f"the group {group}" if group else "root"
    cause = (
        f"the service's user, {SERVICE_USER}, has no permission to open {path} (it is for {owner})"
    )
    if group in SERVICE_GROUPS:  # so this process was not started by the unit
        return DeviceError(cause, f"Run `sudo usermod -aG {group} {SERVICE_USER}`")
    return DeviceError(cause, _rule_fix(path))


def _rule_fix(path: str) -> str:
    subsystem = "spidev" if "spidev" in path else "ws2812-pio-rp1"
    return (
        f'Give it to the group spi with the udev rule SUBSYSTEM=="{subsystem}", GROUP="spi", '
        'MODE="0660" (lightd installs it, or put it in /etc/udev/rules.d/99-spi.rules), then run '
        "`sudo udevadm control --reload && sudo udevadm trigger`"
    )


def _group_with_access(path: str) -> str | None:
    """The node's group, if that may read and write it and is one that a user should join."""
    try:
        node = os.stat(path)
        name = grp.getgrgid(node.st_gid).gr_name
    except (OSError, KeyError):
        return None
    return name if name != "root" and node.st_mode & _GROUP_RW == _GROUP_RW else None


def _service() -> pwd.struct_passwd | None:
    try:
        return pwd.getpwnam(SERVICE_USER)
    except KeyError:
        return None
