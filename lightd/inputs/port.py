"""A port that may be taken, or whose address may not exist yet: it is tried until it opens."""

import asyncio
import errno
import logging
import os
from collections.abc import Callable
from contextlib import ExitStack

from lightd.errors import LightdError

log = logging.getLogger(__name__)

RETRY_S = 2
_FIXES = {
    errno.EADDRINUSE: "stop the program that has the port, or set another `{key}` in [{section}]",
    errno.EADDRNOTAVAIL: "set `bind` in [{section}] to an address of this Pi, or wait for it",
    errno.EACCES: "run lightd as a service, or set a `{key}` of 1024 or more in [{section}]",
}


class Port:
    """`listen` opens the socket, and puts all that must be closed with it on the stack."""

    def __init__(
        self, section: str, key: str, address: tuple[str, int], listen: Callable[[ExitStack], None]
    ) -> None:
        self.error: str | None = None
        self._section, self._key, self._address, self._listen = section, key, address, listen
        self._kind = section.removeprefix("inputs.")
        self._opened = ExitStack()
        self._try()

    def close(self) -> None:
        self._opened.close()

    def _try(self) -> None:
        place = "{}:{}".format(*self._address)
        try:
            with ExitStack() as opened:
                self._listen(opened)
                self._opened, self.error = opened.pop_all(), None
            log.info("%s: listening on %s", self._kind, place)
        except OSError as error:
            number = error.errno or 0
            fix = _FIXES.get(number, "check `bind` and `{key}` in [{section}]")
            fix = fix.format(section=self._section, key=self._key)
            self._fail(f"cannot listen on {place}: {os.strerror(number)}; {fix}")
        except LightdError as error:
            self._fail(error.message)

    def _fail(self, message: str) -> None:
        if message != self.error:
            log.error("%s: %s", self._kind, message)
        self.error, self._opened = message, ExitStack()
        self._opened.callback(asyncio.get_running_loop().call_later(RETRY_S, self._try).cancel)
