"""The soak's four strips on a Pi 5, and where its actors find them.

`desk`, `wall` and `porch` get anything. `plain` only ever gets one color all over, from frames that
come in pieces, so any difference between its pixels is a torn frame.
"""

import contextlib
import os
import threading
import time

from lightd import Client, LightdError
from tests.pi import Raw, free_port
from tests.soak.memory import GAUGED
from tests.support import section, segment, strip

PIXELS = {"desk": 120, "wall": 340, "plain": 600, "porch": 40}
MAX_MA = {"desk": 600, "wall": 1000, "plain": 3000, "porch": 200}
BUSES = {"desk": "spidev0.0", "wall": "spidev1.0", "plain": "spidev2.0"}
PIO_PIN, BUTTON_PIN, SENSOR_PIN = 12, 23, 27
DEVICES = BUSES | {"porch": f"gpio{PIO_PIN}"}
TARGETS = ("desk", "wall", "porch", "door", "panel", "both")  # and not `plain`
HOST = f"127.19.{os.getpid() // 250 % 250}.{os.getpid() % 250 + 1}"  # WLED's DDP has a fixed port
WLED_DDP_PORT = 4048
PATIENCE_S = 300  # only what has stopped for good takes this long, however busy the machine
ENTRY_EVERY_S = 4
ACTIONS = (
    {"target": "porch", "color": "2700K", "brightness": 0.9, "fade_s": 3},
    {"target": ["door", "porch"], "effect": "sunrise", "speed": 100, "brightness": 1},
    {"target": "panel", "on": False, "fade_s": 1},
    {"preset": "next"},
)


class Stage:
    def __init__(self, pi, broker):
        self.pi, self.broker, self.variant = pi, broker, 0
        self.stalls = []  # (from, until): a DDP frame took so long that lightd may split it
        self.crowded_out = 0  # web requests that were given up, on a starved machine
        self._config_lock, self._pin_lock = threading.Lock(), threading.Lock()
        kinds = ("ddp", "sacn", "artnet", "opc", "web", "wled")
        self.addresses = {kind: (HOST, free_port()) for kind in kinds}
        pi.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={pi.dir}/bus"  # announce to nobody
        pi.options.append("--gpiochip")
        overlay = f"dtoverlay=ws2812-pio,gpio={PIO_PIN},num_leds={PIXELS['porch']},rgbw"
        pi.lay("boot/firmware/config.txt", f"dtparam=spi=on\n{overlay},brightness=0\n")
        (pi.dir / "effects").mkdir()

    def start(self):
        words = ("--state-dir", self.pi.dir / "state")
        self.pi.start(self._config(), *words, program=GAUGED, seconds=PATIENCE_S).close()

    def client(self):
        return Client(self.pi.socket, timeout=PATIENCE_S)

    def raw(self):
        raw = Raw(self.pi.socket)
        raw.socket.settimeout(PATIENCE_S)
        return raw

    def reload(self, mistake=""):
        """With the next variant of the config. It waits for a bus that is unplugged."""

        def goes_through():
            self.pi.config.write_text(self._config() + mistake)
            with unless("device"):
                lights.reload()
                return True

        with self._config_lock, self.client() as lights:
            self.variant += 1
            soon(goes_through, "a reload goes through")

    def set_pin(self, pin, level):
        with self._pin_lock:
            self.pi.setpin(pin, level)

    def write_effect(self, name, source):
        with self._config_lock:
            (self.pi.dir / f"effects/{name}.py").write_text(source)

    def _config(self):
        """Every variant has the same lengths and budgets."""
        variant, ports = self.variant, {kind: port for kind, (_, port) in self.addresses.items()}
        gamma, dither = 2.2 - variant % 3 / 2, bool(variant % 2)
        text = _strip("desk", gamma=gamma, dither=dither)
        text += _strip("wall", chip="lc8822", max_fps=100, gamma=gamma, dither=dither)
        text += _strip("plain", chip="lc8822", max_fps=100, gamma=gamma)
        text += _strip("porch", max_fps=60, gamma=gamma, dither=dither)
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
        return text + _triggers() + self.broker.section()


def soon(check, what, every_s=0.1):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := check()):
        assert time.monotonic() < deadline, f"not within {PATIENCE_S} s: {what}"
        time.sleep(every_s)
    return result


@contextlib.contextmanager
def unless(code):
    """Passes over one kind of refusal."""
    try:
        yield
    except LightdError as error:
        if error.code != code:
            raise


def _strip(name, **keys):
    place = {"device": f"/dev/{BUSES[name]}"} if name in BUSES else {"pin": PIO_PIN}
    return strip(name, pixels=PIXELS[name], max_ma=MAX_MA[name], **place, **keys)


def _triggers():
    text = section("location", latitude=0, longitude=0)
    text += section("schedule.dusk", at="sunset - 20m", target="porch", on=True)
    turn = int(time.time()) // ENTRY_EVERY_S
    for number in (turn + 1, turn + 2, turn + 3, turn + 8, turn + 20):
        at = time.strftime("%H:%M:%S", time.localtime(number * ENTRY_EVERY_S))
        text += section(f"schedule.entry{number}", at=at, **ACTIONS[number % len(ACTIONS)])
    text += section("buttons.wall", pin=BUTTON_PIN, target="porch", double={"preset": "next"})
    glow = {"target": ["porch", "door"], "effect": "candle", "fade_s": 0.2, "hold_s": 1}
    return text + section("sensors.stairs", pin=SENSOR_PIN, **glow)
