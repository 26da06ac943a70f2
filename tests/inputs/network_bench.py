"""A receiver with the time passed in, and a record of what it hands to the hub."""

import math

from lightd.inputs.network.artnet import ArtnetReceiver
from lightd.inputs.network.ddp import DdpReceiver
from lightd.inputs.network.feed import Feed
from lightd.inputs.network.opc import OpcReceiver
from lightd.inputs.network.outlet import Outlet
from lightd.inputs.network.sacn import SacnReceiver
from tests import packets
from tests.support import plan, section, segment, strip

SENDER, OTHER = ("192.0.2.1", 5000), ("192.0.2.2", 5000)
RECEIVERS = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "artnet": lambda feed: ArtnetReceiver(feed, lambda _: "192.0.2.9"),
    "opc": OpcReceiver,
}
HALVES = {"targets": ["left", "right"]}


class Bench:
    """Four pixels. Up to six, a universe holds two."""

    def __init__(self, kind, chip="sk6812-rgb", pixels=4, **keys):
        if kind in ("sacn", "artnet") and pixels <= 6:
            keys = {"channels_per_universe": 6} | keys
        text = strip(chip=chip, pixels=pixels) + section(f"inputs.{kind}", **keys)
        text += segment("left", 0, 2) + segment("right", 2, 2)
        self.kind, self.plan, self.now = kind, plan(text).inputs[kind], 100.0
        self.receiver = RECEIVERS[kind](Feed(self.plan, Outlet(self.plan, self)))
        self.layers = {}  # by target: pixels, and when they lapse
        self.history = []  # the time and the reds of each frame

    def stream(self, target, pixels, options, glide_s):
        self.layers[target] = pixels.values.tolist(), self.now + options.ttl_s
        self.history.append((self.now, self.reds))

    def call(self, fields):
        assert (fields["op"], fields["layer"]) == ("release", self.kind)
        del self.layers[fields["target"]]

    @property
    def pixels(self):
        found = []
        for name, count, _ in self.plan.targets:
            pixels, lapses_at = self.layers.get(name, (None, -math.inf))
            found += map(tuple, pixels) if self.now < lapses_at else [(0, 0, 0)] * count
        return found

    @property
    def reds(self):
        return [pixel[0] for pixel in self.pixels]

    @property
    def warnings(self):
        return self.receiver.warnings(self.now)

    def send(self, *packets, after=0.0, sender=SENDER):
        """The red of each pixel, once the packets are in."""
        until = self.now + after
        while self.receiver.deadline <= until:
            self.now = self.receiver.deadline
            self.receiver.flush(self.now)
        self.now = until
        for packet in packets:
            self.replies = self.receiver.receive(packet, sender, self.now)
        return self.reds


def red(*values):
    return b"".join(bytes([value, 0, 0]) for value in values)


def universe(kind, index, value, sequence, **keys):
    """Two pixels, in the input's universe number `index`."""
    if kind == "sacn":
        return packets.sacn(1 + index, red(value, value), sequence, **keys)
    return packets.artnet(index, red(value, value), sequence)
