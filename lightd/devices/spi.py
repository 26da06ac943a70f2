"""An SPI bus, through the kernel's spidev.

The spidev package opens the nodes. Frames go out through SPI_IOC_MESSAGE on its descriptor rather
than through its methods: `xfer` holds the GIL, and `writebytes2` splits silently and uses whatever
speed another program last set.
"""

import errno
import fcntl
import os
import struct
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from lightd.devices.access import forbidden
from lightd.devices.board import DMA_MAX_BYTES, Board
from lightd.devices.header import Node, why_missing
from lightd.errors import DeviceError

ALIGN_BYTES = 128  # the kernel rounds a transfer up, by this at most, before it checks bufsiz
BOOT_FLASH_BUS = 10
_MESSAGE, _READ_MODE, _WRITE_MODE = 0x40206B00, 0x80046B05, 0x40046B05
_TRANSFER = struct.Struct("=QQIIHB5x")  # tx, rx, length, speed, delay, bits a word
_MODE_0 = bytes(4)
_CS_HIGH = 0x04  # some kernels report it for every GPIO chip select; LEDs have none


class Bus(Protocol):
    def prepare(self, path: str, frame: NDArray[np.uint8], clock_hz: int, split: bool) -> None:
        """Choose the node, the buffer and the clock that `send` uses."""

    def send(self, on_start: Callable[[], None] | None = None) -> None:
        """Block while the buffer goes out, calling `on_start` just before. Raises OSError."""

    def reopen(self) -> None: ...

    def close(self) -> None: ...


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


class SpiBus:
    """Holds a lock on every chip select of one bus, since they all share the data wire."""

    def __init__(self, path: str, board: Board) -> None:
        self._path, self._board = path, board
        self._nodes: dict[str, Any] = {}
        self._closed: list[Any] = []  # used again, since spidev never frees a SpiDev
        # ioctl tries its argument as a writable buffer first, and is slow to take any other.
        self._transfers: list[bytearray] = []
        self._mode = bytearray(_MODE_0)
        self.reopen()

    def prepare(self, path: str, frame: NDArray[np.uint8], clock_hz: int, split: bool) -> None:
        self._path, self._frame = path, frame  # kept alive: the transfers point into it
        address, size = frame.__array_interface__["data"][0], len(frame)
        most = min(self._board.bufsiz, DMA_MAX_BYTES)
        piece = usable_bytes(most) or most if split else size
        self._transfers = [
            bytearray(_TRANSFER.pack(address + at, 0, min(piece, size - at), clock_hz, 0, 8))
            for at in range(0, size, piece)
        ]

    def send(self, on_start: Callable[[], None] | None = None) -> None:
        if self._path not in self._nodes:
            self.reopen()
        descriptor = self._nodes[self._path].fileno()
        # The mode belongs to the device, so another program may have changed it.
        fcntl.ioctl(descriptor, _READ_MODE, self._mode)
        if self._mode != _MODE_0 and struct.unpack("=I", self._mode)[0] != _CS_HIGH:
            fcntl.ioctl(descriptor, _WRITE_MODE, _MODE_0)
        if on_start:
            on_start()
        for transfer in self._transfers:
            fcntl.ioctl(descriptor, _MESSAGE, transfer)

    def reopen(self) -> None:
        self.close()
        check_node(self._path, self._board)
        prefix = f"spidev{Node.at(self._path).bus}."
        siblings = {f"/dev/{name}" for name in os.listdir("/dev") if name.startswith(prefix)}
        try:
            for path in sorted(siblings | {self._path}):  # one order, so two starts cannot tie
                if path == self._path or os.access(path, os.R_OK | os.W_OK):
                    self._open(path)
        except OSError as error:
            self.close()
            raise _cannot_open(self._path, error) from None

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


def _cannot_open(path: str, error: OSError) -> DeviceError:
    if error.errno in (errno.EWOULDBLOCK, errno.EBUSY):
        return DeviceError(
            f"{path} is in use: another lightd, or another program, holds its bus",
            "Stop that one first (`sudo systemctl stop lightd.socket lightd`), or use another bus",
        )
    if isinstance(error, PermissionError):
        return forbidden(path)
    return DeviceError(f"cannot open {path}: {error.strerror}", "Run `lightd doctor`")
