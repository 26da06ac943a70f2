"""As a service, waits for a bus or pin that cannot be opened yet.

Exiting would have systemd start Python again every few seconds, which occupies a small Pi.
"""

import asyncio
import contextlib
import glob
import logging
import os
import time
from collections.abc import Callable
from typing import TypeVar

from lightd.daemon import systemd
from lightd.errors import DeviceError
from lightd.inputs.local.listener import Listener

log = logging.getLogger(__name__)
T = TypeVar("T")

LOOK_EVERY_S = 0.5  # at which nodes there are, which costs next to nothing
FIRST_RETRY_S, LAST_RETRY_S = 1.0, 60.0


async def when_devices_open(
    attempt: Callable[[], T], listener: Listener | None, stopped: asyncio.Event
) -> T | None:
    """What `attempt` gives once it raises no DeviceError, or None if stopped before that."""
    retry_s, said = FIRST_RETRY_S, ""
    while not stopped.is_set():
        nodes = _nodes()
        try:
            return attempt()
        except DeviceError as error:
            if "NOTIFY_SOCKET" not in os.environ:
                raise
            if error.message != said:
                said = error.message
                log.error("%s. lightd waits, and starts once that is mended", said)
                # Ready, or the boot would wait for this service, and then systemd would kill it.
                systemd.notify("READY=1", f"STATUS=waiting: {error.cause}")
            if listener:
                listener.refuse_waiting(error)
        await _rest(time.monotonic() + retry_s, nodes, listener, stopped)
        retry_s = min(2 * retry_s, LAST_RETRY_S)
    return None


async def _rest(
    until: float, nodes: set[str], listener: Listener | None, stopped: asyncio.Event
) -> None:
    """Ends early if a node comes or goes, or a client knocks."""
    loop, watchdog_s, knocked = asyncio.get_running_loop(), systemd.watchdog_s(), asyncio.Event()
    if listener:
        loop.add_reader(listener.socket, knocked.set)
    while not (stopped.is_set() or knocked.is_set()):
        if time.monotonic() >= until or _nodes() != nodes:
            break
        if watchdog_s:
            systemd.notify("WATCHDOG=1")
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(knocked.wait(), min(LOOK_EVERY_S, (watchdog_s or 60) / 4))
    if listener:
        loop.remove_reader(listener.socket)


def _nodes() -> set[str]:
    """Those that this user may open: udev gives a node its group some time after it appears."""
    found = (*glob.glob("/dev/spidev*"), *glob.glob("/dev/gpio*"))
    return {path for path in found if os.access(path, os.R_OK | os.W_OK)}
