"""Times one write, and how much of that the machine's load could account for."""

import contextlib
import os
import time

# Of this thread, and of the one that may hold the GIL.
_SCHEDULER_FILES = ("/proc/thread-self/schedstat", "/proc/self/schedstat")


class Stopwatch:
    def __init__(self, with_load: bool = True) -> None:
        # Opening a file in /proc takes a slow CPU a millisecond, so that comes before any reading.
        self._descriptors: list[int] = []
        for path in _SCHEDULER_FILES if with_load else ():
            with contextlib.suppress(OSError):
                self._descriptors.append(os.open(path, os.O_RDONLY))
        self._queued_s, self._cpu_s = self._read_queued_s(), time.process_time()
        self.began = time.monotonic()

    def stop(self) -> tuple[float, float]:
        """Seconds in all, and those that this process spent running or waiting for a CPU."""
        took_s = time.monotonic() - self.began
        lost_s = time.process_time() - self._cpu_s + self._read_queued_s() - self._queued_s
        self._close()
        return took_s, lost_s

    def _read_queued_s(self) -> float:
        try:
            return sum(int(os.pread(it, 128, 0).split()[1]) for it in self._descriptors) / 1e9
        except (OSError, IndexError, ValueError):
            return 0

    def _close(self) -> None:
        while self._descriptors:
            os.close(self._descriptors.pop())

    __del__ = _close  # a write that fails is never stopped
