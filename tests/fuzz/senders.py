"""What comes from the network: runs of packets, given to a receiver with no socket."""

import copy
import itertools
from functools import cache

from lightd.inputs.network.opc import MessageReader
from lightd.inputs.network.outlet import PacketError
from tests import packets as p
from tests.fuzz.target import Target, assert_worded
from tests.inputs.network_bench import HALVES, OTHER, SENDER, Bench

NEXT = b"\n~\n"  # between two packets
SETUPS = (
    HALVES,
    {"chip": "sk6812-rgbw", "pixels": 200, "format": "rgbw", "start_channel": 2, "delay_s": 0.1},
)
PAUSES_S = (0, 0.01, 0, 0.3, 0, 0, 3)
PIXELS = bytes(range(1, 13))


@cache
def _unused_bench(kind, setup):
    return Bench(kind, **SETUPS[setup])


def run_of(kind):
    def read(data):
        bench, refusal = copy.deepcopy(_unused_bench(kind, len(data) % len(SETUPS))), None
        for packet, pause_s in zip(data.split(NEXT), itertools.cycle(PAUSES_S)):
            try:
                bench.send(packet, after=pause_s, sender=OTHER if sum(packet) % 5 == 0 else SENDER)
            except PacketError as error:
                assert_worded(str(refusal := error))
        for warning in bench.warnings:
            assert_worded(warning)
        bench.send(after=60)
        assert len(bench.reds) == sum(count for _, count, _ in bench.plan.targets)
        if refusal:
            raise refusal

    return read


def opc_stream(data):
    whole, cut = MessageReader(), MessageReader()
    pieces = (data[at : at + 3] for at in range(0, len(data), 3))
    assert whole.feed(data) == [message for piece in pieces for message in cut.feed(piece)]


RUNS = {
    "ddp": [
        [p.ddp(PIXELS[:6], push=False, sequence=1), p.ddp(PIXELS[6:], 6, flags=0x50, sequence=2)],
        [p.ddp(PIXELS, kind=0x1B), p.ddp(id=251, flags=0x42, push=False), p.ddp(id=255)],
        [p.ddp(PIXELS * 30, kind=0, sequence=number) for number in range(1, 6)],
    ],
    "sacn": [
        [*(p.sacn(1 + at % 2, PIXELS[:6], at, sync=1) for at in range(4)), p.sacn_sync(1)],
        [p.sacn(1, PIXELS * 42), p.sacn(1, PIXELS, 1, 120, b"b"), p.sacn(1, b"", 2, options=0x40)],
        [p.sacn(2, PIXELS, start_code=0xDD), p.sacn_discovery()],
    ],
    "artnet": [
        [p.artnet(0, PIXELS[:6], 1), p.artnet(1, PIXELS[6:], 1), p.ART_SYNC] * 2,
        [p.ART_POLL, *(p.artnet(number % 2, PIXELS * 42, number) for number in range(6))],
    ],
    "opc": [
        [p.opc(0, PIXELS) + p.opc(1, PIXELS[:6]), p.opc(0, b"\0\1", 255), p.opc(0, PIXELS * 9)]
    ],
}
TARGETS = {
    kind: Target(run_of(kind), [NEXT.join(run) for run in runs], PacketError)
    for kind, runs in RUNS.items()
} | {"opc-stream": Target(opc_stream, [b"".join(run) for run in RUNS["opc"]])}
