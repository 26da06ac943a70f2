"""A bug fails the part that it is in, and only a bug in the frame's way ends the daemon.

Code belongs to the `Part` that runs it, and so do the timers, readers and alarms that it sets:
asyncio hands its context on to them, and the daemon's loop blames that part for what they raise.
Whatever else is called later, such as a thread or an observer, is wrapped in `guarded`. Code that
no part has claimed is the frame's way.
"""

import asyncio
import contextvars
import errno
import functools
import logging
from collections.abc import Callable, Coroutine
from typing import Any, ParamSpec, TypeVar

from lightd.errors import LightdError
from lightd.text import printable

log = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_LOGGED = 20  # tracebacks between reloads, so that a stream of bad packets fills no card

_owner = contextvars.ContextVar["Part | None"]("owner", default=None)
_last_bugs: dict[str, str] = {}  # by the name of the part
_logged: set[tuple[str, type]] = set()


class Part:
    """Something that fails alone. After a bug in it, the loop calls `stop` with the refusal."""

    def __init__(self, name: str, stop: Callable[[LightdError], object] | None = None) -> None:
        self.name, self._stop, self._loop = name, stop, asyncio.get_running_loop()

    def run(
        self,
        function: Callable[Arguments, Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result | None:
        """Call a function as this part, from any thread. Gives None after a bug."""
        before = _owner.set(self)
        try:
            return function(*args, **kwargs)
        except Exception as error:
            self.fail(error)
            return None
        finally:
            _owner.reset(before)

    def fail(self, error: BaseException) -> None:
        refusal = report(self.name, error)
        if self._stop and not self._loop.is_closed():
            stop, self._stop = self._stop, None
            # Not at once: the part may be in the middle of its work, or on another thread.
            self._loop.call_soon_threadsafe(self.run, stop, refusal)


def guarded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
    """The function, tied to the part that is running now, whoever calls it later."""
    part = _owner.get()
    return functools.partial(part.run, function) if part else function


def in_frames_way(function: Callable[..., object], *args: object) -> None:
    """Call a function as no part, whoever asked: a bug in it, or in its timers, ends the daemon."""
    context = contextvars.Context()
    try:
        context.run(function, *args)
    except Exception as error:
        bug = {"message": "the frame's way failed", "exception": error, "context": context}
        asyncio.get_running_loop().call_exception_handler(bug)


def start_task(work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
    """A task that nobody awaits. A bug in it counts at once, and not when it is collected."""
    task = asyncio.get_running_loop().create_task(work)
    task.add_done_callback(lambda it: it.cancelled() or it.result())
    return task


def owner_of(context: contextvars.Context) -> Part | None:
    return context.get(_owner)


def report(name: str, error: BaseException) -> LightdError:
    """Note a bug for the log and for status. Gives the refusal for whoever ran into it."""
    cause = printable(f"{type(error).__name__}: {error}"[:200])
    message = f"a bug in {name} ({cause}); please report it, with the traceback from lightd's log"
    if isinstance(error, OSError) and error.errno in (errno.EMFILE, errno.ENFILE):
        message = f"{name} failed ({cause}); close some clients, or raise lightd's LimitNOFILE"
    _last_bugs[name] = message
    if (name, type(error)) not in _logged and len(_logged) < MOST_LOGGED:
        _logged.add((name, type(error)))
        log.error("a bug in %s; the strips go on", name, exc_info=error)
    return LightdError("internal", message)


def warnings() -> list[str]:
    """The last bug of each part."""
    return list(_last_bugs.values())


def forget() -> None:
    _last_bugs.clear()
    _logged.clear()
