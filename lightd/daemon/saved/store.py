"""A store keeps a value in a file, and writes from a thread so that a slow card delays no frame.

A file that has not been read is never overwritten.
"""

import asyncio
import logging
import os
import stat
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from lightd.alarm import Alarm
from lightd.files import unused_name, write_atomically

log = logging.getLogger(__name__)

T = TypeVar("T")

MIN_INTERVAL_S = 2.0  # spares the SD card
GATHER_S = 0.1  # a color and a brightness sent together make one write
RETRY_S, REREAD_S = 30, 2
MAX_FILE_BYTES = 64 * 1024 * 1024


class Store(Generic[T]):
    def __init__(
        self,
        directory: str,
        what: str,
        parse: Callable[[bytes], T],
        dump: Callable[[T], bytes],
        take: Callable[[T], None],
    ) -> None:
        """`parse` raises ValueError. `take` gets what the file holds, as soon as it can be read."""
        self._path, self._what = os.path.join(directory, f"{what}.json"), what
        self._parse, self._dump, self._take = parse, dump, take
        self._load_warning: str | None = None
        self._save_warning: str | None = None
        self._thread = ThreadPoolExecutor(1, what)
        self._current: Callable[[], T] | None = None
        self._written: T | None = None
        self._alarm = Alarm(self._save)
        self._is_read = self._writing = False
        self._not_before = 0.0

    @property
    def warnings(self) -> list[str]:
        return [text for text in (self._load_warning, self._save_warning) if text]

    @property
    def is_following(self) -> bool:
        return self._current is not None

    def load(self) -> None:
        """Whatever is at the path, this returns."""
        before, value = self._load_warning, None
        try:
            value, self._load_warning = self._read()
            self._is_read = True
        except OSError as error:
            self._load_warning = (
                f"cannot read the saved {self._what} {self._path}: {error.strerror}. It is left "
                "alone, and no change is saved until it can be read; check the permissions of the "
                "file and its directory"
            )
            self._alarm.within(REREAD_S)
        if self._load_warning not in (None, before):
            log.warning("%s", self._load_warning)
        if value is not None:
            self._take(value)

    def follow(self, current: Callable[[], T]) -> None:
        """From now on, save what this gives when it has changed. It must not change afterwards."""
        self._current, self._written = current, current()

    def note_change(self, after_s: float = GATHER_S) -> None:
        self._alarm.by(max(time.monotonic() + after_s, self._not_before))

    def save_anyway(self) -> None:
        self._written = None
        self.note_change()

    def close(self) -> None:
        current, self._current = self._current, None
        self._thread.shutdown()
        if current and not self._is_read:
            self.load()
        if current and self._is_read and ((value := current()) != self._written or self._writing):
            self._written = value
            self._done(self._write(value))
        self._alarm.cancel()

    def _read(self) -> tuple[T | None, str | None]:
        """What the file holds, or a warning once it has been set aside. Raises OSError."""
        try:
            state = os.stat(self._path)
            if not stat.S_ISREG(state.st_mode) or state.st_size > MAX_FILE_BYTES:
                raise ValueError("it is not a plain file of 64 MiB or less")
            with open(self._path, "rb") as file:
                return self._parse(file.read()), None
        except (FileNotFoundError, NotADirectoryError):
            return None, None
        except (ValueError, MemoryError) as error:
            os.rename(self._path, aside := unused_name(f"{self._path}.damaged"))
            cause = f"the saved {self._what} {self._path} is unusable ({error})"
            return None, f"{cause}; it is set aside as {aside}"

    def _save(self) -> None:
        if not self._is_read:
            self.load()
        if self._writing or not (self._current and self._is_read):
            return
        if (value := self._current()) == self._written:
            return

        def done(result: asyncio.Future[OSError | None]) -> None:
            self._done(error := result.result())
            self.note_change(RETRY_S if error else GATHER_S)

        self._writing, self._written = True, value
        self._not_before = time.monotonic() + MIN_INTERVAL_S
        asyncio.wrap_future(self._thread.submit(self._write, value)).add_done_callback(done)

    def _write(self, value: T) -> OSError | None:
        try:
            os.makedirs(os.path.dirname(self._path), exist_ok=True)
            write_atomically(self._path, self._dump(value))
        except OSError as error:
            return error
        return None

    def _done(self, error: OSError | None) -> None:
        message = error and (
            f"cannot save the {self._what} to {self._path}: {error.strerror}. The lights run on, "
            "but a restart will lose the changes; free some space, or make it writable"
        )
        if message and not self._save_warning:
            log.warning("%s", message)
        self._writing, self._save_warning = False, message or None
        self._written = None if error else self._written
