"""Requests and packets, as the protocols' documents lay them out."""

import json
import struct


def request(payload=None, **fields):
    fields |= {} if payload is None else {"bytes": len(payload)}
    return json.dumps(fields).encode() + b"\n" + (payload or b"")


def ddp(data=b"", offset=0, push=True, kind=0x0B, id=1, flags=0x40, sequence=0):
    timecode = b"time" if flags & 0x10 else b""
    return (
        struct.pack(">4BIH", flags | push, sequence, kind, id, offset, len(data)) + timecode + data
    )


def _e131(root, framing, cid, body):
    layer = struct.pack(">HI", 0x7000 | 6 + len(body), framing) + body
    head = b"\0\x10\0\0ASC-E1.17\0\0\0" + struct.pack(">HI", 0x7000 | 22 + len(layer), root)
    return head + cid.ljust(16, b"\0") + layer


def sacn(universe, data, sequence=0, priority=100, cid=b"a", sync=0, options=0, start_code=0):
    dmp = struct.pack(">HBBHHHB", 0x7000 | 11 + len(data), 2, 0xA1, 0, 1, 1 + len(data), start_code)
    framing = struct.pack(">64sBHBBH", b"test", priority, sync, sequence % 256, options, universe)
    return _e131(4, 2, cid, framing + dmp + data)


def sacn_sync(universe, cid=b"a"):
    return _e131(8, 1, cid, struct.pack(">BHH", 0, universe, 0))


def sacn_discovery():
    return _e131(8, 2, b"a", bytes(80))


def artnet(universe, data, sequence=0):
    head = b"Art-Net\0\x00\x50\0\x0e" + bytes([sequence % 256, 0])
    return head + universe.to_bytes(2, "little") + len(data).to_bytes(2, "big") + data


ART_SYNC = b"Art-Net\0\x00\x52\0\x0e\0\0"
ART_POLL = b"Art-Net\0\x00\x20\0\x0e\0\0"


def opc(channel, data, command=0):
    return struct.pack(">BBH", channel, command, len(data)) + data


def frame(protocol, data, sequence=0, each=510, padded_to=0, **keys):
    """The packets of a whole frame. A universe holds `each` channels, then zeros."""
    if protocol == "opc":
        return [opc(0, data)]
    each = 1440 if protocol == "ddp" else each
    parts = [data[at : at + each] for at in range(0, len(data), each)]
    if protocol == "ddp":
        last = len(parts) - 1
        return [ddp(it, each * n, **{"push": n == last} | keys) for n, it in enumerate(parts)]
    make, first = (sacn, 1) if protocol == "sacn" else (artnet, 0)
    return [make(n, it.ljust(padded_to, b"\0"), sequence) for n, it in enumerate(parts, first)]
