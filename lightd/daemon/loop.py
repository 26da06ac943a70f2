"""The daemon's loop is asyncio's, with a short cut for frames, and blames each bug on its part.

A frame wakes the loop twice, each time for a single descriptor, and asyncio's rounds for that are
a fifth of the frame's cost. So when one descriptor alone is readable and nothing else is due, the
selector calls its reader at once and goes back to sleep. All else takes the usual way.
"""

import asyncio
import contextvars
import math
import os
import select
import selectors
import time
from collections.abc import Callable
from typing import Any, TypeVarTuple, cast

from lightd import bugs

Ts = TypeVarTuple("Ts")


class _Selector(selectors.EpollSelector):
    def __init__(self, on_bug: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self.readers: dict[object, tuple[contextvars.Context, Callable[[], object]]] = {}
        self.scheduled = False  # asyncio has been given something to do since it last looked
        self._on_bug, self._epoll = on_bug, select.epoll.fromfd(os.dup(self.fileno()))

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        left_s = math.inf if timeout is None else timeout
        until, self.scheduled = time.monotonic() + left_s, False
        while left_s > 0 and not self.scheduled:
            match self._epoll.poll(None if timeout is None else left_s, 2):
                case [(descriptor, select.EPOLLIN)] if descriptor in self.readers:
                    context, reader = self.readers[descriptor]
                    try:
                        context.run(reader)
                    except Exception as error:
                        self._on_bug(
                            {"message": "a reader failed", "exception": error, "context": context}
                        )
                    left_s = until - time.monotonic()
                case []:
                    return []
                case _:
                    break
        return super().select(0)

    def close(self) -> None:
        self._epoll.close()
        super().close()


class Loop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        self._short_cut = _Selector(self.call_exception_handler)
        super().__init__(self._short_cut)

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        """Only a bug in the frame's way gets as far as the handler, which ends the daemon."""
        error = context.get("exception") or RuntimeError(context["message"])
        # A handle has no get_context() before Python 3.12.
        ran_in = context["handle"]._context if "handle" in context else context.get("context")
        if "future" in context:  # or a task, that was left behind: a frame needs neither
            bugs.report("a task", error)
        elif ran_in is not None and (part := bugs.owner_of(ran_in)):
            part.fail(error)
        else:
            super().call_exception_handler(context)

    def add_reader(self, fd: Any, callback: Callable[[*Ts], object], *args: *Ts) -> None:
        self.remove_reader(fd)
        super().add_reader(fd, callback, *args)
        if not args:
            reader = cast(Callable[[], object], callback)
            self._short_cut.readers[fd] = contextvars.copy_context(), reader

    def remove_reader(self, fd: Any) -> bool:
        self._short_cut.readers.pop(fd, None)
        return super().remove_reader(fd)

    def call_soon(
        self, callback: Callable[[*Ts], object], *args: *Ts, context: Any = None
    ) -> asyncio.Handle:
        self._short_cut.scheduled = True
        return super().call_soon(callback, *args, context=context)

    def call_at(
        self, when: float, callback: Callable[[*Ts], object], *args: *Ts, context: Any = None
    ) -> asyncio.TimerHandle:
        self._short_cut.scheduled = True
        return super().call_at(when, callback, *args, context=context)
