"""This program is lightd with a gauge on its memory, and with buses that can be made to hang.

A thread appends a reading to `memory.log` beside the config every second. The bus `spidevB.C`
hangs for as long as the file `hang-spidevB.C` is there. The file `trace` turns tracemalloc on.
"""

import ctypes
import gc
import itertools
import json
import os
import sys
import threading
import time
import tracemalloc
from collections import Counter

from lightd.cli.main import main
from lightd.devices.spi import SpiBus

HOME = os.environ["FAKEPI_DIR"]
MALLOC_FIELDS = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
CENSUS_EVERY = 5  # readings; it holds the daemon up for a moment


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in MALLOC_FIELDS.split()]


mallinfo = ctypes.CDLL(None).mallinfo2
mallinfo.restype = MallocInfo


def reading():
    heap = mallinfo()
    with open("/proc/self/status") as file:
        status = {key: value.split() for key, _, value in (it.partition(":") for it in file)}
    private_mb, files_mb = (int(status[it][0]) * 1024 / 1e6 for it in ("RssAnon", "RssFile"))
    return {
        "private_mb": private_mb,
        "mapped_files_mb": files_mb,
        "malloc_used_mb": (heap.uordblks + heap.hblkhd - tracemalloc.get_tracemalloc_memory())
        / 1e6,
        "malloc_free_mb": heap.fordblks / 1e6,
        "python_blocks": sys.getallocatedblocks(),
        "full_collections": gc.get_stats()[2]["collections"],
        "threads": int(status["Threads"][0]),
        "descriptors": len(os.listdir("/proc/self/fd")),
    }


def census():
    """Objects by type; when tracing, bytes by the line that asked for them."""
    if tracemalloc.is_tracing():
        gc.collect()  # so that garbage does not pass for a leak
        lines = tracemalloc.take_snapshot().statistics("lineno")
        return {str(it.traceback): it.size for it in lines}
    # In one call, so that no other thread runs: one that is filling a tuple needs it to itself.
    kinds = Counter(list(map(type, itertools.chain.from_iterable(map(gc.get_objects, [None])))))
    return {f"{kind.__module__}.{kind.__qualname__}": count for kind, count in kinds.items()}


def gauge():
    for number in itertools.count():
        if os.path.exists(f"{HOME}/trace") and os.path.exists(os.environ["LIGHTD_SOCKET"]):
            tracemalloc.start()  # after the imports, whose tracing would make each census slow
        entry = {"at": time.monotonic()} | reading()
        if number % CENSUS_EVERY == 0:
            entry["census"] = census()
        with open(f"{HOME}/memory.log", "a") as log:
            print(json.dumps(entry), file=log)
        del entry
        time.sleep(1)


def send_unless_hung(bus, *arguments, send=SpiBus.send):
    while os.path.exists(f"{HOME}/hang-{os.path.basename(bus.path)}"):
        time.sleep(0.01)
    return send(bus, *arguments)


SpiBus.send = send_unless_hung
threading.Thread(target=gauge, daemon=True).start()
sys.exit(main())
