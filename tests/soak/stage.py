"""The soak's three strips, and where its senders find them.

`desk` and `wall` get anything. `plain` only ever gets one color all over, from frames that come in
pieces, so any difference between its pixels is a torn frame.
"""

from tests.pi import free_port
from tests.support import section, segment, strip

PIXELS = {"desk": 120, "wall": 340, "plain": 600}
MAX_MA = {"desk": 600, "wall": 1000, "plain": 3000}
DEVICES = {"desk": "spidev0.0", "wall": "spidev1.0", "plain": "spidev2.0"}
HOST = "127.0.0.19"  # WLED's DDP has a fixed port, which other tests use on 127.0.0.1
WLED_DDP_PORT = 4048


class Stage:
    def __init__(self, pi, broker):
        self.pi, self.broker = pi, broker
        kinds = ("ddp", "sacn", "artnet", "opc", "web", "wled")
        self.addresses = {kind: (HOST, free_port()) for kind in kinds}
        pi.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={pi.dir}/bus"  # announce to nobody

    def config(self, variant=0):
        """Every variant has the same lengths and budgets."""
        ports = {kind: port for kind, (_, port) in self.addresses.items()}
        gamma, dither = 2.2 - variant % 3 / 2, bool(variant % 2)
        text = _strip("desk", gamma=gamma, dither=dither)
        text += _strip("wall", chip="lc8822", max_fps=100, gamma=gamma, dither=dither)
        text += _strip("plain", chip="lc8822", max_fps=100, gamma=gamma)
        text += segment("door", variant % 50, 30) + segment(f"spare{variant % 4}", 60, 20)
        text += segment("panel", 0, 256, "wall", width=16, serpentine=True)
        text += section("groups.both", targets=["door", "panel"])
        text += section("inputs.ddp", bind=HOST, port=ports["ddp"], targets=["plain"])
        for kind, keys in {
            "sacn": {"targets": ["wall"]},
            "artnet": {"targets": ["wall"], "smoothing_s": 0.05},
            "opc": {"targets": ["both"], "delay_s": 0.1},
        }.items():
            keys |= {"priority": 100 + variant % 2, "timeout_s": 0.3}
            text += section(f"inputs.{kind}", bind=HOST, port=ports[kind], **keys)
        text += section("web", bind=HOST, port=ports["web"], wled=True, wled_udp_port=ports["wled"])
        return text + self.broker.section()


def _strip(name, **keys):
    device = f"/dev/{DEVICES[name]}"
    return strip(name, pixels=PIXELS[name], max_ma=MAX_MA[name], device=device, **keys)
