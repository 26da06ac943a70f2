"""The guard knows this Pi's names, and keeps other sites from using the lights through a browser.

Such a site either shows in a request's Origin, or has pointed a name of its own at this Pi, which
shows in its Host.
"""

import re
import socket
from collections.abc import Collection
from ipaddress import ip_address

from lightd.errors import LightdError
from lightd.files import read_text
from lightd.text import quoted

_HOST = re.compile(r"(?:\[([0-9a-f:.]{2,45})\]|([\w.-]{1,255}?)\.?)(?::[0-9]{1,5})?", re.ASCII)
# Routers name their devices under these, and no stranger can register a name there.
_HOME_DOMAINS = ("", "lan", "home", "home.arpa", "internal", "localdomain")
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


def own_name() -> str:
    return socket.gethostname().partition(".")[0]


def check_site(host: str, origin: str | None, hosts: Collection[str] = ()) -> None:
    """Raises LightdError for a request that another site could have made a browser send.

    `hosts` are more names for this Pi, in lower case, each with or without a port.
    """
    host = host.lower()
    name, listed = _name_in(host), {_name_in(it) for it in hosts}
    if not (name and (name in listed or _is_own(name))):
        raise LightdError(
            "forbidden",
            f"{quoted(host)} is not known as a name of this Pi; add it to `hosts` in [web], "
            f"or use the Pi's IP address or {own_name()}.local",
        )
    if origin is None or _site_of(origin) == _site_of(f"http://{host}"):
        return
    # A proxy may add TLS, and passes on either the browser's Host or the address of this port.
    scheme, place = _site_of(origin)
    is_proxied = place in hosts or (name in listed and place == _site_of(f"https://{host}")[1])
    if not (scheme in _DEFAULT_PORTS and is_proxied):
        raise LightdError(
            "forbidden",
            f"a page from {quoted(origin)} may not use these lights; open http://{host}/, "
            "or if that is a proxy of yours, add its name and any port to `hosts` in [web]",
        )


def _name_in(host: str) -> str:
    """Without its port. It is empty if the text is no host at all."""
    match = _HOST.fullmatch(host)
    return (match[1] or match[2]) if match else ""


def _site_of(origin: str) -> tuple[str, str]:
    scheme, _, place = origin.lower().partition("://")
    return scheme, place.removesuffix(_DEFAULT_PORTS.get(scheme, ""))


def _is_own(name: str) -> bool:
    """The system's files are read each time, since the network may come up after the daemon."""
    if name in ("localhost", socket.gethostname().lower()) or _is_address(name):
        return True
    own = own_name().lower()
    label, _, domain = name.partition(".")
    if domain == "local":
        unnumbered = re.sub(r"-[0-9]+$", "", label)  # avahi counts up when a name is taken
        return own in (label, unnumbered) or not {label, unnumbered}.isdisjoint(_avahi_names())
    return label == own and (domain in _HOME_DOMAINS or domain in _router_domains())


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True


def _avahi_names() -> list[str]:
    settings = read_text("/etc/avahi/avahi-daemon.conf").lower()
    chosen = re.findall(r"(?m)^[ \t]*host-name[ \t]*=[ \t]*(\S+)", settings)
    return [*chosen, re.sub(r"-[0-9]+$", "", own_name().lower())]  # after "pi-2" comes "pi-3"


def _router_domains() -> list[str]:
    lines = re.findall(r"(?m)^(?:search|domain)[ \t]+(.*)", read_text("/etc/resolv.conf").lower())
    return [domain.removesuffix(".") for line in lines for domain in line.split()]
