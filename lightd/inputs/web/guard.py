"""Keeps other sites from using the lights through a browser."""

import re
import socket
from ipaddress import ip_address

from lightd.errors import LightdError
from lightd.text import quoted

_HOST = re.compile(r"(?:\[([0-9a-f:.]{2,45})\]|([\w.-]{1,255}?)\.?)(?::[0-9]{1,5})?", re.ASCII)


def own_name() -> str:
    return socket.gethostname().partition(".")[0]


def check_site(host: str, origin: str | None) -> None:
    """Raises LightdError for a request that another site could have made a browser send.

    Such a site either shows in Origin, or has pointed a name of its own at this Pi, which shows
    in Host.
    """
    host = host.lower()
    if not _is_ours(host):
        raise LightdError(
            "forbidden",
            f"the Host {quoted(host)} is not this machine's name; use its IP address, "
            f"or {own_name()}.local",
        )
    own = f"http://{host.removesuffix(':80')}"
    if origin is not None and origin.lower().removesuffix(":80") != own:
        raise LightdError(
            "forbidden", f"a page from {quoted(origin)} may not use these lights; open {own}/"
        )


def _is_ours(host: str) -> bool:
    if not (match := _HOST.fullmatch(host)):
        return False
    name, own = match[1] or match[2], own_name().lower()
    try:
        ip_address(name)
    except ValueError:
        return name in ("localhost", own, f"{own}.local", socket.gethostname().lower())
    return True
