"""The device makes the documents that WLED's clients read."""

import hashlib
import re
import time
import zlib
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any

from lightd.files import read_text
from lightd.inputs.web.guard import own_name
from lightd.inputs.wled.colors import HAS_CCT, HAS_WHITE
from lightd.inputs.wled.state import WledState
from lightd.inputs.wled.streams import Streams
from lightd.ops.hub import Hub

_FIXED_INFO = {
    "brand": "WLED",  # xLights insists
    "product": "lightd",
    "arch": "linux",
    "ver": "99.0.0",  # keeps the iOS app from offering firmware
    "opt": 8,  # "built without updates", which does the same for Android and python-wled
    "vid": 2607201,  # a build date; LedFx uses DDP from 2110060 on
    "liveseg": -1,
    "palcount": 1,
    "wifi": {"bssid": "", "rssi": 0, "signal": 100, "channel": 0},
}
_JOINED = {"": ("state", "info", "effects", "palettes"), "si": ("state", "info")}
_SHORT_PATHS = {"eff": "effects", "pal": "palettes"}


def make_mac() -> str:
    """Clients know a device by this, so it must not change with the network interface."""
    serials = re.findall(r"(?m)^Serial\s*: (\w+)$", read_text("/proc/cpuinfo"))
    sources = (read_text("/proc/device-tree/serial-number"), *serials, read_text("/etc/machine-id"))
    identity = next(filter(None, (it.strip("0\0\n") for it in sources)), own_name())
    # 02 marks an address that no manufacturer owns.
    return "02" + hashlib.sha256(f"lightd {identity}".encode()).hexdigest()[:10]


class Device:
    def __init__(self, hub: Hub, state: WledState, streams: Streams, udp_port: int) -> None:
        self.mac = make_mac()
        self.websockets = 0
        self._hub, self._state, self._streams, self._udp_port = hub, state, streams, udp_port
        self._effects: list[str] = []
        self.follow()

    def follow(self) -> bool:
        """Whether a reload has changed the effects. Clients read those anew only after a boot."""
        names = {id: name.capitalize() for name, id in self._state.effect_ids.items()}
        names[0] = "Solid"
        effects = [names.get(id, "RSVD") for id in range(max(names) + 1)]  # WLED's word for a gap
        if has_changed := effects != self._effects:
            self._effects, self._booted = effects, time.monotonic()
        return has_changed

    def document(self, path: str, ip: str) -> object:
        """By its path below /json/, or None. `ip` is the address by which the client came."""
        makers: dict[str, Callable[[], object]] = {
            "state": self._state.read,
            "info": lambda: self._info(ip),
            "effects": lambda: self._effects,
            "palettes": lambda: ["Default"],
            "fxdata": lambda: [""] * len(self._effects),
            "cfg": dict,
            "nodes": lambda: {"nodes": []},
        }
        if parts := _JOINED.get(path):
            return {part: makers[part]() for part in parts}
        maker = makers.get(_SHORT_PATHS.get(path, path))
        return maker() if maker else None

    def presets(self) -> dict[str, Any]:
        numbers = self._hub.presets.numbers()
        return {"0": {}} | {str(number): {"n": name} for name, number in numbers.items()}

    def _info(self, ip: str) -> dict[str, Any]:
        each = [segment.capabilities for segment in self._state.segments.values()]
        together, matrix = reduce(or_, each), self._streams.matrix
        # Clients read the presets again when this differs. It need not be a time.
        presets_stamp = zlib.crc32(ascii(self.presets()).encode()) >> 1 | 1
        return _FIXED_INFO | {
            "name": own_name(),
            "mac": self.mac,
            "ip": ip,
            "fxcount": len(self._effects),
            "ws": self.websockets,
            "udpport": self._udp_port,
            "live": self._streams.is_live,
            "uptime": int(time.monotonic() - self._booted),
            "fs": {"u": 1, "t": 1024, "pmt": presets_stamp},
            "leds": {
                "count": sum(self._streams.lengths.values()),
                "rgbw": bool(together & HAS_WHITE),
                "cct": bool(together & HAS_CCT),
                "lc": together,
                "seglc": each,
                "maxseg": max(self._state.segments) + 1,
                "maxpwr": 0,  # HyperHDR logs an error for any other
                **({"matrix": matrix} if matrix else {}),
            },
        }
