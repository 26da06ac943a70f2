"""What lightd says to systemd and takes from it. Run by hand, none of it is imported or needed."""

import logging
import os
import socket
import sys

log = logging.getLogger(__name__)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        return f"lightd: {level}{super().format(record)}"


def set_up_logging() -> None:
    """To the journal, with priorities, if that is where standard error goes."""
    handler: logging.Handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    if "JOURNAL_STREAM" in os.environ:
        state = os.fstat(sys.stderr.fileno())
        if os.environ["JOURNAL_STREAM"] == f"{state.st_dev}:{state.st_ino}" and _has_library():
            from systemd.journal import JournalHandler

            handler = JournalHandler(SYSLOG_IDENTIFIER="lightd")
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    if {"NOTIFY_SOCKET", "LISTEN_FDS"} & os.environ.keys() and not _has_library():
        log.warning("systemd-python is missing, so systemd hears nothing; install the extra `pi`")


def inherited_socket() -> socket.socket | None:
    """The listening socket of lightd.socket. Call it once: it clears the environment."""
    if "LISTEN_FDS" not in os.environ or not _has_library():
        return None
    from systemd.daemon import listen_fds

    descriptors = listen_fds()
    return socket.socket(fileno=descriptors[0]) if descriptors else None


def is_service() -> bool:
    return "NOTIFY_SOCKET" in os.environ


def notify(*lines: str) -> None:
    if is_service() and _has_library():
        from systemd.daemon import notify as send

        try:
            send("\n".join(lines))
        except OSError as error:
            log.debug("cannot notify systemd: %s", error)


def watchdog_s() -> float | None:
    """How long systemd waits for a sign of life."""
    ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    return int(microseconds) / 1e6 or None if ours and microseconds.isdecimal() else None


def _has_library() -> bool:
    try:
        import systemd.daemon  # noqa: F401
    except ImportError:
        return False
    return True
