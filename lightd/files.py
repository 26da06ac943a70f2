"""Reading the system's files, and replacing a file safely."""

import contextlib
import os


def read_text(path: str) -> str:
    """A system file, byte for byte, or nothing if it cannot be read."""
    try:
        with open(path, encoding="latin-1", newline="") as file:
            return file.read()
    except (OSError, ValueError):
        return ""


def boot_id() -> str:
    return read_text("/proc/sys/kernel/random/boot_id").strip()


def first_line(path: str) -> str:
    """Of a file that a person wrote, such as a password's. Raises OSError."""
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        return file.readline(4096).rstrip("\r\n")


def write_atomically(path: str, data: bytes) -> None:
    """A power cut leaves the old file or the new one, never a part."""
    partial = f"{path}.partial"
    try:
        with open(partial, "wb") as file:
            with contextlib.suppress(OSError):  # there is no old file, or FAT has no modes
                old = os.stat(path)
                os.chmod(partial, old.st_mode & 0o7777)
                os.chown(partial, old.st_uid, old.st_gid)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except OSError:
        with contextlib.suppress(OSError):
            os.unlink(partial)
        raise
    directory = os.open(os.path.dirname(path) or ".", os.O_RDONLY)
    try:
        os.fsync(directory)
    finally:
        os.close(directory)


def unused_name(path: str) -> str:
    """The path, or the path with a number, so that an earlier copy is never overwritten."""
    name, number = path, 1
    while os.path.lexists(name):
        number += 1
        name = f"{path}.{number}"
    return name
