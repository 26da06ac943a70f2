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
    errno.EADDRINUSE: "stop the program that has the port, or set another `{key}` in [web]",
    errno.EADDRNOTAVAIL: "set `bind` in [web] to this machine's address, or wait for the network",
    errno.EACCES: "run lightd as the installed service, or set a `{key}` of 1024 or more in [web]",
}


class Port:
    """`listen` opens the socket, and puts all that must be closed with it on the stack."""

    def __init__(
        self, key: str, address: tuple[str, int], listen: Callable[[ExitStack], None]
    ) -> None:
        self.error: str | None = None
        self._key, self._address, self._listen = key, address, listen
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
            log.info("web: listening on %s", place)
        except OSError as error:
            number = error.errno or 0
            fix = _FIXES.get(number, "check `bind` and `{key}` in [web]").format(key=self._key)
            self._fail(f"cannot listen on {place}: {os.strerror(number)}; {fix}")
        except LightdError as error:
            self._fail(error.message)

    def _fail(self, message: str) -> None:
        if message != self.error:
            log.error("web: %s", message)
        self.error, self._opened = message, ExitStack()
        self._opened.callback(asyncio.get_running_loop().call_later(RETRY_S, self._try).cancel)
