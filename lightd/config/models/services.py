"""The keys of what lightd listens on or connects to."""

import re
from ipaddress import IPv4Network
from typing import Annotated

from pydantic import (
    Field,
)
from pydantic import PlainValidator as Read

from lightd.config import values
from lightd.config.models.base import (
    Flag,
    Names,
    Port,
    Secret,
    Section,
    Text,
)
from lightd.config.values import choice, listed, number, whole
from lightd.parsing.units import SECONDS

LOCAL_NETWORKS = ("127.0.0.0/8", "169.254.0.0/16", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16")


def _site(value: object) -> str:
    """A name and any port, as a browser sends them. An address from its bar may be pasted whole."""
    pattern = r"(?:https?://)?([^:/]+?)\.?(?::(?:80|443)|(:[0-9]{1,5}))?/?"
    try:
        if match := re.fullmatch(pattern, values.text(value).lower()):
            return values.host(match[1].encode("idna").decode()) + (match[2] or "")
    except ValueError:
        pass
    raise ValueError('a name such as "pi.home.arpa" or "lights.example.org:8443", without a *')


class SocketConfig(Section):
    path: Text | None = None
    mode: Annotated[int, Read(values.file_mode)] = 0o660
    group: Text | None = None


class ListenerConfig(Section):
    bind: Annotated[str, Read(values.address)] = "0.0.0.0"
    port: Port
    allow: Annotated[tuple[IPv4Network, ...], Read(listed(values.network, "senders"))] = tuple(
        IPv4Network(network) for network in LOCAL_NETWORKS
    )


class WebConfig(ListenerConfig):
    port: Port = 80
    password: Secret | None = Field(default=None, repr=False)
    password_file: Text | None = None
    hosts: Annotated[tuple[str, ...], Read(listed(_site, "names"))] = ()
    wled: Flag = False
    wled_udp_port: Port = 21324


class InputConfig(ListenerConfig):
    targets: Names = ()
    format: Annotated[str, Read(choice("rgb", "rgbw", "native"))] = "rgb"
    linear: Flag = False
    priority: Annotated[int, Read(whole(0, 255))] = 100
    timeout_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 2.5
    smoothing_s: Annotated[float, Read(number(0, 5, SECONDS))] = 0.0
    delay_s: Annotated[float, Read(number(0, 2, SECONDS))] = 0.0
    start_channel: Annotated[int, Read(whole(1, 2**32))] = 1


class DdpConfig(InputConfig):
    port: Port = 4048


class OpcConfig(InputConfig):
    port: Port = 7890


class DmxConfig(InputConfig):
    universe: int
    channels_per_universe: Annotated[int, Read(whole(1, 512))] | None = None


class SacnConfig(DmxConfig):
    port: Port = 5568
    universe: Annotated[int, Read(whole(1, 63999))] = 1


class ArtnetConfig(DmxConfig):
    port: Port = 6454
    universe: Annotated[int, Read(whole(0, 32767))] = 0
    # The standard repeats a still universe every 4 s; this outlasts the loss of one.
    timeout_s: Annotated[float, Read(number(0, 86400, SECONDS))] = 10.0


class MqttConfig(Section):
    host: Annotated[str, Read(values.host)]
    port: Port | None = None
    username: Text | None = None
    password: Secret | None = Field(default=None, repr=False)
    password_file: Text | None = None
    tls: Flag = False
    ca_file: Text | None = None
    topic: Annotated[str, Read(values.topic)] | None = None
    discovery_prefix: Annotated[str, Read(values.topic)] = "homeassistant"
