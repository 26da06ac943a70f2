"""The WLED device that lightd appears as: the documents that its clients read."""

import hashlib
import re
import time
import zlib
from collections.abc import Callable
from typing import Any

from lightd.files import read_text
from lightd.inputs.web.guard import own_name
from lightd.inputs.wled.segments import EFFECTS
from lightd.inputs.wled.state import State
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
    "fxcount": len(EFFECTS),
    "palcount": 1,
    "wifi": {"bssid": "", "rssi": 0, "signal": 100, "channel": 0},
}


def make_mac() -> str:
    """Clients know a device by this, so it must not change with the network interface."""
    serials = re.findall(r"(?m)^Serial\s*: (\w+)$", read_text("/proc/cpuinfo"))
    sources = (read_text("/proc/device-tree/serial-number"), *serials, read_text("/etc/machine-id"))
    identity = next(filter(None, (it.strip("0\0\n") for it in sources)), own_name())
    # 02 marks an address that no manufacturer owns.
    return "02" + hashlib.sha256(f"lightd {identity}".encode()).hexdigest()[:10]


class Device:
    def __init__(self, hub: Hub, state: State, streams: Streams, udp_port: int) -> None:
        self.mac = make_mac()
        self.websockets = 0
        self._hub, self._state, self._streams, self._udp_port = hub, state, streams, udp_port
        self._started = time.monotonic()
        effects, palettes = [name.capitalize() for name in EFFECTS], ["Default"]
        self.documents: dict[str, Callable[[], object]] = {  # by their path below /json/
            "": lambda: self.state_and_info() | {"effects": effects, "palettes": palettes},
            "si": self.state_and_info,
            "state": state.read,
            "info": self._info,
            "effects": lambda: effects,
            "eff": lambda: effects,
            "palettes": lambda: palettes,
            "pal": lambda: palettes,
            "fxdata": lambda: [""] * len(effects),
            "cfg": dict,
            "nodes": lambda: {"nodes": []},
        }

    def state_and_info(self) -> dict[str, Any]:
        return {"state": self._state.read(), "info": self._info()}

    def presets(self) -> dict[str, Any]:
        numbers = self._hub.presets.numbers()
        return {"0": {}} | {str(number): {"n": name} for name, number in numbers.items()}

    def _info(self) -> dict[str, Any]:
        each = [segment.capabilities for segment in self._state.segments]
        # Clients read the presets again when this differs. It need not be a time.
        presets_stamp = zlib.crc32(ascii(self.presets()).encode()) >> 1 | 1
        return _FIXED_INFO | {
            "name": own_name(),
            "mac": self.mac,
            "ws": self.websockets,
            "udpport": self._udp_port,
            "live": self._streams.is_live,
            "uptime": int(time.monotonic() - self._started),
            "fs": {"u": 1, "t": 1024, "pmt": presets_stamp},
            "leds": {
                "count": self._state.strips[-1].stop,
                "rgbw": max(each) > 1,
                "lc": max(each),
                "seglc": each,
                "maxseg": len(each),
                "maxpwr": 0,  # HyperHDR logs an error for any other
            },
        }
