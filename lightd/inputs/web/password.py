"""The password, the token that a browser keeps in its place, and the brake on guessing."""

import asyncio
import hashlib
import hmac
import time

from lightd.errors import LightdError
from lightd.files import read_text

FREE_GUESSES = 3  # room for typing mistakes
GUESS_S = 1.0  # between an address's further guesses
LONGEST_WAIT_S = 5.0
_ADDRESSES = 16  # further ones share a line, so that changing address gains little


class Guesses:
    """Each try books its place in line as if it were wrong, and a right one gives that back.

    So a right password waits as long as a wrong one would, and the delay gives nothing away.
    """

    def __init__(self) -> None:
        self._booked_until: dict[str, float] = {}

    def book(self, address: str, now: float) -> tuple[str, float]:
        """The line that it stands in, and for how long. Raises LightdError if that is full."""
        booked = self._booked_until = {k: at for k, at in self._booked_until.items() if at > now}
        line = address if address in booked or len(booked) < _ADDRESSES else ""
        until = booked.get(line, now)
        wait_s = max(0.0, until - now - (FREE_GUESSES - 1) * GUESS_S)
        if wait_s > LONGEST_WAIT_S:
            raise LightdError("too_many_guesses", "too many wrong passwords; wait a few seconds")
        booked[line] = until + GUESS_S
        return line, wait_s

    def refund(self, line: str) -> None:
        if line in self._booked_until:
            self._booked_until[line] -= GUESS_S


class Password:
    def __init__(self, text: str) -> None:
        self._digest = _digest(text)
        # The same after a restart, and of no use once the password changes.
        salt = f"lightd page {read_text('/etc/machine-id')}".encode()
        self.token = hmac.new(self._digest, salt, "sha256").hexdigest()
        self._guesses = Guesses()

    async def is_password(self, text: str, address: str) -> bool:
        return await self._matches(text, self._digest, address)

    async def is_token(self, text: str, address: str) -> bool:
        return await self._matches(text, _digest(self.token), address)

    async def _matches(self, text: str, digest: bytes, address: str) -> bool:
        if not text:
            return False
        line, wait_s = self._guesses.book(address, time.monotonic())
        if wait_s:
            await asyncio.sleep(wait_s)
        if right := hmac.compare_digest(_digest(text), digest):
            self._guesses.refund(line)
        return right


def _digest(text: str) -> bytes:
    """Of one length, so that comparing does not give the password's away.

    HTTP drops the spaces around a header's value, so they do not count.
    """
    return hashlib.sha256(text.strip().encode(errors="surrogatepass")).digest()
