"""Which lines `lightd doctor --fix` has written during this boot, and so are not yet in effect.

A file's date cannot tell, on FAT and without a real-time clock. The boot's id can.
"""

import os
from collections.abc import Iterable

from lightd.files import boot_id, read_text, write_atomically

PATH = "/boot/lightd-fix.txt"  # with the files that it speaks of, where the service can read it


def fixed_this_boot() -> tuple[str, ...]:
    noted, *lines = read_text(PATH).split("\n")
    return tuple(filter(None, lines)) if noted and noted == boot_id() else ()


def note_fix(lines: Iterable[str]) -> None:
    """Raises OSError."""
    text = "".join(f"{line}\n" for line in (boot_id(), *fixed_this_boot(), *lines))
    umask = os.umask(0o022)
    try:
        write_atomically(PATH, text.encode("latin-1"))
    finally:
        os.umask(umask)
