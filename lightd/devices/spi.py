"""This module writes to an SPI bus, through the kernel's spidev.

The spidev package opens the nodes. Frames go out through SPI_IOC_MESSAGE on its descriptor rather
than through its methods: `xfer` holds the GIL, and `writebytes2` splits silently and uses whatever
speed another program last set.
"""

import ctypes
import errno
import fcntl
import functools
import operator
import os
import struct
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from lightd.devices.access import forbidden
from lightd.devices.board import DMA_MAX_BYTES, Board
from lightd.devices.header import Node, why_missing
from lightd.errors import DeviceError

ALIGN_BYTES = 128  # the kernel rounds a transfer up, by this at most, before it checks bufsiz
BOOT_FLASH_BUS = 10
MESSAGE, _READ_MODE, _WRITE_MODE = 0x40206B00, 0x80046B05, 0x40046B05
TRANSFER = struct.Struct("=QQIIHB5x")  # tx, rx, length, speed, delay, bits a word
_MODE_0 = bytes(4)
_CS_HIGH = 0x04  # some kernels report it for every GPIO chip select; LEDs have none
_ioctl_with_gil = ctypes.PyDLL(None, use_errno=True).ioctl  # fcntl's lets other threads run


def usable_bytes(bufsiz: int) -> int:
    return bufsiz // ALIGN_BYTES * ALIGN_BYTES


def check_node(path: str, board: Board) -> None:
    """Raise DeviceError if the node is forbidden, missing or closed to this user. Opens nothing."""
    refuse_boot_flash(path)
    if not os.path.exists(path):
        remedy = why_missing(board, path)
        raise DeviceError(remedy.cause, remedy.fix)
    if not os.access(path, os.R_OK | os.W_OK):
        raise forbidden(path)


def refuse_boot_flash(path: str) -> None:
    if Node.at(path).bus == BOOT_FLASH_BUS:
        raise DeviceError(
            f"{path} is the Pi 5's boot flash, not a header pin, and lightd never opens it",
            'Set device = "/dev/spidev0.0" (GPIO10, pin 19)',
        )


class Message:
    """A buffer, and the transfers that send it: one, unless it may be `split` to fit the kernel."""

    def __init__(self, size: int, clock_hz: int, board: Board, split: bool = False) -> None:
        buffer = np.zeros(size, np.uint8)
        self.data, address = buffer.data, buffer.__array_interface__["data"][0]
        most = min(board.bufsiz, DMA_MAX_BYTES)
        piece = usable_bytes(most) or most if split else size
        # ioctl tries its argument as a writable buffer first, and is slow to take any other.
        self.transfers = [
            bytearray(TRANSFER.pack(address + at, 0, min(piece, size - at), clock_hz, 0, 8))
            for at in range(0, size, piece)
        ]


class SpiBus:
    """Once open, it holds a lock on every chip select of one bus: they share the data wire."""

    def __init__(self, path: str, board: Board) -> None:
        self.path, self._board = path, board
        self._nodes: dict[str, Any] = {}
        self._closed: list[Any] = []  # used again, since spidev never frees a SpiDev
        self._mode = bytearray(_MODE_0)

    def send(self, message: Message, on_start: Callable[[], None] | None = None) -> float:
        """Block while it goes out. Gives the time at which it began, or raises OSError."""
        if self.path not in self._nodes:
            self.reopen()
        descriptor = self._nodes[self.path].fileno()
        # The mode belongs to the device, so another program may have changed it.
        fcntl.ioctl(descriptor, _READ_MODE, self._mode)
        if self._mode != _MODE_0 and struct.unpack("=I", self._mode)[0] != _CS_HIGH:
            fcntl.ioctl(descriptor, _WRITE_MODE, _MODE_0)
        if on_start:
            on_start()
        began = time.monotonic()
        for transfer in message.transfers:
            fcntl.ioctl(descriptor, MESSAGE, transfer)
        return began

    def time_alone(self, message: Message) -> float:
        """Send one transfer on an open bus, and give its time. Raises OSError.

        Every other thread stands still meanwhile, so no wait for the GIL is a part of that time.
        """
        (transfer,) = message.transfers
        argument = ctypes.create_string_buffer(bytes(transfer))
        descriptor = self._nodes[self.path].fileno()
        send = functools.partial(_ioctl_with_gil, descriptor, ctypes.c_ulong(MESSAGE), argument)
        # `map` makes the three calls from C. Between Python's own, the GIL may change hands.
        steps: list[Callable[[], float]] = [time.monotonic, send, time.monotonic]
        began, result, ended = list(map(operator.call, steps))
        if result < 0:
            raise OSError(code := ctypes.get_errno(), os.strerror(code))
        return ended - began

    def reopen(self) -> None:
        self.close()
        check_node(self.path, self._board)
        prefix = f"spidev{Node.at(self.path).bus}."
        siblings = {f"/dev/{name}" for name in os.listdir("/dev") if name.startswith(prefix)}
        try:
            for path in sorted(siblings | {self.path}):  # one order, so two starts cannot tie
                if path == self.path or os.access(path, os.R_OK | os.W_OK):
                    self._open(path)
        except OSError as error:
            self.close()
            raise cannot_open(self.path, error) from None

    def close(self) -> None:
        while self._nodes:
            self._closed.append(node := self._nodes.popitem()[1])
            node.close()

    def _open(self, path: str) -> None:
        import spidev

        node = self._nodes[path] = self._closed.pop() if self._closed else spidev.SpiDev()
        node.open(*Node.at(path))
        os.set_inheritable(node.fileno(), False)
        fcntl.flock(node.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)


def cannot_open(path: str, error: OSError) -> DeviceError:
    if error.errno in (errno.EWOULDBLOCK, errno.EBUSY):
        return DeviceError(
            f"{path} is in use: another lightd, or another program, holds its wire",
            "Stop that one first (`sudo systemctl stop lightd.socket lightd`), or use another pin",
        )
    if isinstance(error, PermissionError):
        return forbidden(path)
    return DeviceError(f"cannot open {path}: {error.strerror}", "Run `lightd doctor`")
