"""Who may use the web port. Touches no socket, and is told the time."""

import logging
import math
import re
import socket
import time
from ipaddress import IPv4Address, ip_address

from lightd.config.models import WebConfig
from lightd.errors import LightdError
from lightd.text import quoted

log = logging.getLogger(__name__)

LOG_EVERY_S = 60  # however many are refused
_HOST = re.compile(r"(?:\[([0-9a-f:.]{2,45})\]|([\w.-]{1,255}?)\.?)(?::[0-9]{1,5})?", re.ASCII)


class Door:
    """Holds senders to `allow`, and counts all that are turned away."""

    def __init__(self, config: WebConfig) -> None:
        self.rejects = 0
        self.last_reject: str | None = None
        self._allow = config.allow
        self._last_allowed = ""
        self._logged_at = -math.inf

    def admits(self, address: str) -> bool:
        if address != self._last_allowed:
            if not any(IPv4Address(address) in network for network in self._allow):
                self.reject(address, "not in `allow`")
                return False
            self._last_allowed = address
        return True

    def reject(self, address: str, reason: str) -> None:
        self.rejects += 1
        self.last_reject = f"{address}: {reason}"
        if (now := time.monotonic()) > self._logged_at + LOG_EVERY_S:
            self._logged_at = now
            log.warning("web: refused %s", self.last_reject)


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
