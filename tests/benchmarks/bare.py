"""The floor for lightd's design, an event loop and an output thread: SOCKET PIXELS

It parses nothing and checks nothing: one table lookup, the write, and a fixed reply.
"""

import asyncio
import socket
import sys
import threading

import numpy as np
import spidev

path, size = sys.argv[1], 4 * int(sys.argv[2])
table, frame = np.arange(256, dtype=np.uint32), np.zeros(size + 20, np.uint32)
bus = spidev.SpiDev(0, 0)
bus.max_speed_hz = 3_200_000
peer = socket.create_server(path, family=socket.AF_UNIX).accept()[0]
wake, newest = threading.Lock(), []


def output():
    while wake.acquire():
        table.take(np.frombuffer(newest.pop()[-size:], np.uint8), out=frame[10:-10], mode="clip")
        bus.writebytes2(frame.view(np.uint8))
        peer.send(b'{"ok": true, "shown": true}\n')


def read():
    newest.append(peer.recv(65536))
    wake.release()


wake.acquire()
threading.Thread(target=output, daemon=True).start()
loop = asyncio.new_event_loop()
loop.add_reader(peer, read)
loop.run_forever()
