"""This module receives WLED's UDP realtime protocols: WARLS, DRGB, DRGBW, DNRGB and DNRGBW."""

import math
import socket
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from lightd.color.pixels import LINEAR, RGB, RGBW, Pixels
from lightd.config.models import WebConfig
from lightd.errors import LightdError
from lightd.inputs.door import Door
from lightd.inputs.port import Port
from lightd.inputs.turns import Reader
from lightd.inputs.wled.streams import Streams
from lightd.receive import receive_from

_WARLS, _DRGB, _DRGBW, _DNRGB, _DNRGBW = range(1, 6)
_FOREVER = 255
_RECEIVE_BUFFER_BYTES = 1024 * 1024  # a long run's frame is a burst of packets


class Packet(NamedTuple):
    timeout_s: float
    runs: list[tuple[int, Pixels]]  # each with its first pixel


def parse(data: bytes) -> Packet | None:
    """None for WLED's other traffic on this port, such as its sync."""
    if len(data) < 2 or not _WARLS <= (protocol := data[0]) <= _DNRGBW:
        return None
    timeout_s = math.inf if data[1] == _FOREVER else data[1]
    header = 4 if protocol >= _DNRGB else 2
    width = 3 if protocol in (_DRGB, _DNRGB) else 4
    body = np.frombuffer(data[header:], np.uint8)
    rows = body[: len(body) // width * width].reshape(-1, width)
    if not len(rows):
        return Packet(timeout_s, [])
    if protocol != _WARLS:
        pixels = Pixels(rows, LINEAR + (RGB if width == 3 else RGBW))
        return Packet(timeout_s, [(int.from_bytes(data[2:header]), pixels)])
    rows = rows[::-1]  # of two colors for one pixel, the later counts
    rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
    runs = np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > 1) + 1)
    return Packet(timeout_s, [(int(it[0, 0]), Pixels(it[:, 1:], LINEAR + RGB)) for it in runs])


class Realtime:
    def __init__(self, config: WebConfig, streams: Streams, door: Door) -> None:
        self.sender: str | None = None
        self._address = (config.bind, config.wled_udp_port)
        self._streams, self._door = streams, door
        self.port = Port("web", "wled_udp_port", self._address, self._listen)

    def _listen(self, opened: ExitStack) -> None:
        self._udp = opened.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self._udp.setblocking(False)
        self._udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        self._udp.bind(self._address)
        opened.callback(Reader(self._udp.fileno(), self._read).pause)

    def _read(self) -> bool:
        try:
            data, (sender, _) = receive_from(self._udp)
        except OSError:
            return False
        if self._door.admits(sender) and (packet := parse(data)):
            self.sender = sender
            try:
                self._show(packet, sender)
            except LightdError as error:
                self._door.reject(sender, error.message)
        return True

    def _show(self, packet: Packet, sender: str) -> None:
        if not packet.timeout_s:
            self._streams.end()
            return
        for first, (values, kind) in packet.runs:
            for target, length in self._streams.lengths.items():
                part = values[max(-first, 0) : max(length - first, 0)]
                if len(part):
                    pixels = Pixels(part, kind)
                    self._streams.show(target, pixels, max(first, 0), packet.timeout_s, sender)
                first -= length
