"""These functions read a socket through one buffer, and copy out just what has come.

`recv` would cut each message from the front of a new block of 64 KiB. malloc and numpy keep such
small pieces for later, so every large gap in the heap is slowly eaten up, and memory creeps.
"""

import socket

MOST_BYTES = 64 * 1024  # a datagram has no more
_BUFFER = memoryview(bytearray(MOST_BYTES))  # for the loop's thread alone


def receive(peer: socket.socket) -> bytes:
    return _BUFFER[: peer.recv_into(_BUFFER)].tobytes()


def receive_from(udp: socket.socket) -> tuple[bytes, tuple[str, int]]:
    size, sender = udp.recvfrom_into(_BUFFER)
    return _BUFFER[:size].tobytes(), sender
