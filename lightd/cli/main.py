"""Runs a command, and turns its failure into a message and an exit status."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from importlib import import_module

from lightd.errors import LightdError

FAILED, USAGE, UNAVAILABLE, BAD_CONFIG, INTERRUPTED = 1, 2, 69, 78, 130
_STATUS = {
    "usage": USAGE,
    "bad_request": USAGE,
    "device": UNAVAILABLE,
    "unavailable": UNAVAILABLE,
    "config": BAD_CONFIG,
}


def exit_status(error: LightdError) -> int:
    return _STATUS.get(error.code, FAILED)


def _load(handler: str) -> Callable[..., int | None]:
    """What imports make lasts for good, so the garbage collector need not look at it, ever."""
    module, _, name = handler.partition(":")
    gc.disable()
    try:
        function: Callable[..., int | None] = getattr(import_module(f"lightd.cli.{module}"), name)
    finally:
        gc.freeze()
        gc.enable()
    return function


def main(argv: list[str] | None = None) -> int:
    # A reload's signal would kill a daemon that is still importing, so it waits for the daemon.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    from lightd.cli.arguments import parse_arguments

    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    if arguments.handler != "run:run":
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if arguments.handler != "exec:run":  # whose environment is the script's
        # lightd multiplies no matrices; OpenBLAS would take a thread and memory for each core.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # And pydantic would search every installed package for plugins.
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    try:
        status = _load(arguments.handler)(arguments)
        if sys.stdout:
            sys.stdout.flush()
        return int(status or 0)
    except LightdError as error:
        for line in error.message.splitlines():
            print(f"lightd: {line}", file=sys.stderr)
        return exit_status(error)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `lightd watch | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
