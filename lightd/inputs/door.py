"""Holds an input's senders to `allow`, and counts all that it turns away."""

import logging
import math
import socket
import time
from collections.abc import Iterable
from ipaddress import IPv4Network

log = logging.getLogger(__name__)

LOG_EVERY_S = 60  # however many are rejected


class Door:
    def __init__(self, kind: str, allow: Iterable[IPv4Network]) -> None:
        self.rejects = 0
        self.last_reject: str | None = None
        self._kind = kind
        self._allowed = [(int(it.network_address), int(it.netmask)) for it in allow]
        self._last_allowed = ""
        self._logged_at = -math.inf

    def admits(self, address: str) -> bool:
        if address != self._last_allowed:
            number = int.from_bytes(socket.inet_aton(address))
            if not any(number & mask == network for network, mask in self._allowed):
                self.reject(address, "not in `allow`")
                return False
            self._last_allowed = address
        return True

    def reject(self, address: str, reason: object) -> None:
        self.rejects += 1
        self.last_reject = f"{address}: {reason}"
        if (now := time.monotonic()) > self._logged_at + LOG_EVERY_S:
            self._logged_at = now
            log.warning("%s: rejected what came from %s", self._kind, self.last_reject)
