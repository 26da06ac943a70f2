"""A value kept in a file, written from a thread of its own so that a slow card delays no frame."""

import asyncio
import logging
import os
import stat
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from lightd.files import unused_name, write_atomically

log = logging.getLogger(__name__)

T = TypeVar("T")

MIN_INTERVAL_S = 2.0  # spares the SD card
GATHER_S = 0.1  # a color and a brightness sent together make one write
RETRY_S = 30
MAX_FILE_BYTES = 64 * 1024 * 1024


class Store(Generic[T]):
    def __init__(self, path: str, what: str, dump: Callable[[T], bytes]) -> None:
        self._path, self._what, self._dump = path, what, dump
        self._load_warning: str | None = None
        self._save_warning: str | None = None
        self._thread = ThreadPoolExecutor(1, what)
        self._current: Callable[[], T] | None = None
        self._written: T | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._writing = False
        self._not_before = 0.0

    @property
    def warnings(self) -> list[str]:
        return [text for text in (self._load_warning, self._save_warning) if text]

    def load(self, parse: Callable[[bytes], T]) -> T | None:
        """`parse` raises ValueError. Whatever is at the path, this returns."""
        try:
            with open(os.open(self._path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
                state = os.fstat(file.fileno())
                if not stat.S_ISREG(state.st_mode) or state.st_size > MAX_FILE_BYTES:
                    raise ValueError("it is not a plain file of 64 MiB or less")
                return parse(file.read())
        except FileNotFoundError:
            return None
        except (OSError, ValueError, MemoryError) as error:
            aside = unused_name(f"{self._path}.damaged")
            try:
                os.rename(self._path, aside)
                outcome = f"it is set aside as {aside}"
            except OSError:
                outcome = "check the directory's permissions"
            self._load_warning = (
                f"the saved {self._what} {self._path} is unusable ({error}); {outcome}"
            )
            log.warning("%s", self._load_warning)
            return None

    def follow(self, current: Callable[[], T]) -> None:
        """From now on, save what this gives when it has changed. It must not change afterwards."""
        self._current, self._written = current, current()

    def note_change(self, after_s: float = GATHER_S) -> None:
        loop = asyncio.get_running_loop()
        when = max(loop.time() + after_s, self._not_before)
        if self._timer and self._timer.when() <= when:
            return
        if self._timer:
            self._timer.cancel()
        self._timer = loop.call_at(when, self._save)

    def close(self) -> None:
        current, self._current = self._current, None
        self._thread.shutdown()
        if current and ((value := current()) != self._written or self._writing):
            self._done(value, self._write(value))

    def _save(self) -> None:
        self._timer = None
        if self._writing or not self._current or (value := self._current()) == self._written:
            return

        def done(result: asyncio.Future[OSError | None]) -> None:
            self._done(value, error := result.result())
            self.note_change(RETRY_S if error else GATHER_S)

        self._writing, self._not_before = True, time.monotonic() + MIN_INTERVAL_S
        asyncio.wrap_future(self._thread.submit(self._write, value)).add_done_callback(done)

    def _write(self, value: T) -> OSError | None:
        try:
            os.makedirs(os.path.dirname(self._path), exist_ok=True)
            write_atomically(self._path, self._dump(value))
        except OSError as error:
            return error
        return None

    def _done(self, value: T, error: OSError | None) -> None:
        message = error and (
            f"cannot save the {self._what} to {self._path}: {error.strerror}. The lights run on, "
            "but a restart will lose the changes; free some space, or make it writable"
        )
        if message and not self._save_warning:
            log.warning("%s", message)
        self._writing, self._save_warning = False, message or None
        self._written = None if error else value
