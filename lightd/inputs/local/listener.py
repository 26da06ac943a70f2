"""This module makes the socket file, or takes it over from systemd, and tells who connects."""

import contextlib
import grp
import os
import pwd
import re
import socket
import stat
import struct

from lightd import protocol
from lightd.config.models import SocketConfig
from lightd.errors import ConfigError, LightdError
from lightd.files import read_text
from lightd.inputs.local.outbox import encode_reply
from lightd.text import MAX_NAME_LENGTH, printable, quoted

_BACKLOG = 512


class Listener:
    def __init__(self, listening: socket.socket, inherited: bool) -> None:
        self.socket, self.inherited = listening, inherited
        self.path = os.fsdecode(listening.getsockname())
        self._inode = None if inherited else os.stat(self.path).st_ino

    def mismatches(self, config: SocketConfig) -> list[str]:
        """Warnings for the keys of [socket] that the socket in use does not follow."""
        try:
            state = os.stat(self.path)
        except (OSError, ValueError):
            return []
        wanted = config.model_fields_set
        differs = {
            "path": self.inherited and os.path.realpath(config.path or "") != self._real_path,
            "mode": config.mode != stat.S_IMODE(state.st_mode),
            "group": _group_id(config.group) != state.st_gid,
        }
        fix = "restart lightd to apply it"
        if self.inherited:
            fix = "under systemd the socket unit decides: use `sudo systemctl edit lightd.socket`"
        return [
            f"socket.{key} is not what {self.path} has; {fix}"
            for key in differs
            if key in wanted and differs[key]
        ]

    @property
    def _real_path(self) -> str:
        return os.path.realpath(self.path)

    def refuse_waiting(self, error: LightdError) -> None:
        """Tell queued clients why the start failed. Left queued, they would start it again."""
        self.socket.setblocking(False)
        for _ in range(_BACKLOG):
            try:
                peer, _address = self.socket.accept()
            except OSError:
                return
            with peer, contextlib.suppress(OSError):
                peer.send(encode_reply(error), socket.MSG_DONTWAIT)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            if not self.inherited and os.stat(self.path).st_ino == self._inode:
                os.unlink(self.path)
        self.socket.close()


def open_listener(path: str | None, config: SocketConfig | None) -> Listener:
    path = path or (config.path if config else None) or _default_path()
    mode, group = (config.mode, config.group) if config else (0o660, None)
    group_id = _group_id(group)
    if group_id is None:
        raise ConfigError(
            f"socket.group: found {quoted(group)}; allowed: a group that exists. Create it with "
            "`sudo groupadd`, or leave the key out"
        )
    listening = socket.socket(socket.AF_UNIX)
    try:
        _remove_if_stale(path)
        listening.bind(path)
        os.chmod(path, mode)  # before listen(), so nobody gets in under the umask's mode
        if group:
            os.chown(path, -1, group_id)
        listening.listen(_BACKLOG)
    except OSError as error:
        listening.close()
        in_group = f", as a member of group {quoted(group)}" if group else ""
        raise LightdError(
            "unavailable",
            f"cannot create the socket {path}: {error.strerror or error}. With --socket, name a "
            f"path of under 108 bytes in a directory that this user can write to{in_group}",
        ) from None
    return Listener(listening, inherited=False)


def describe_peer(peer: socket.socket) -> str:
    """A client's program. The service cannot see other users' processes, so then only its user."""
    process, user, _ = struct.unpack(
        "iII", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    )
    command = read_text(f"/proc/{process}/cmdline").encode("latin-1").decode(errors="replace")
    if name := program_name(command.split("\0")):
        return name
    try:
        return f"a program of {printable(pwd.getpwuid(user).pw_name)}"
    except KeyError:
        return f"a program of user {user}"


def program_name(command: list[str]) -> str:
    """For an interpreter, that of its script. No other argument is given away: it may be secret."""
    name, *arguments = (os.path.basename(word) for word in command[:20])
    if re.fullmatch(r"(python|node|ruby|perl)[0-9.]*", name):
        for word in arguments:
            if word in ("-c", "-e", "-"):
                break
            if word and not word.startswith("-"):
                name = word
                break
    return printable(name.partition(" ")[0][:MAX_NAME_LENGTH])


def _group_id(name: str | None) -> int | None:
    try:
        return grp.getgrnam(name).gr_gid if name else -1
    except KeyError:
        return None


def _default_path() -> str:
    if os.access(os.path.dirname(protocol.DEFAULT_SOCKET), os.W_OK):
        return protocol.DEFAULT_SOCKET
    for path in protocol.private_sockets():
        with contextlib.suppress(OSError):
            os.mkdir(os.path.dirname(path), 0o700)
        if protocol.is_private(path):
            return path
    raise LightdError("unavailable", "found no private directory for the socket; use --socket")


def _remove_if_stale(path: str) -> None:
    if not os.path.lexists(path):
        return
    if not stat.S_ISSOCK(os.lstat(path).st_mode):
        raise LightdError(
            "unavailable",
            f"{path} exists and is not a socket; move it, or name another path with --socket",
        )
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(path)
        except ConnectionRefusedError:
            os.unlink(path)
            return
        except BlockingIOError:
            pass
    raise LightdError(
        "unavailable",
        f"{path} is in use: another lightd is already running. Stop it (`sudo systemctl stop "
        "lightd.socket lightd`), or name another path with --socket",
    )
