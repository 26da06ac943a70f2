"""An overlay root, as raspi-config sets up, takes writes and drops them at the next reboot."""

import os
from typing import NamedTuple

from lightd.devices.bootconfig import kernel_words
from lightd.doctor.finding import Finding
from lightd.files import read_text
from lightd.text import printable

SERVICE_STATE_DIR = "/var/lib/lightd"


class Mount(NamedTuple):
    source: str
    path: str
    kind: str
    options: str


def overlay_finding(state_dir: str) -> Finding | None:
    cmdline, mounts = read_text("/proc/cmdline"), read_text("/proc/mounts")
    if not is_lost_at_reboot(os.path.realpath(state_dir), cmdline, mounts):
        return None
    return Finding(
        "state",
        "warning",
        "the root file system is an overlay in memory, so the saved state and presets in "
        f"{printable(state_dir)} are lost at each reboot",
        "Mount a writable partition there, or switch the overlay off with `sudo raspi-config`",
    )


def is_lost_at_reboot(path: str, cmdline: str, mounts: str) -> bool:
    rows = (line.split() for line in mounts.splitlines())
    table = [Mount(*(it.replace("\\040", " ") for it in row[:4])) for row in rows if len(row) > 3]
    root, home = _mount_of("/", table), _mount_of(path, table)
    # A container's root is an overlay too, but one that is kept on a disk.
    if root and home and root.kind == "overlay":
        upper = _mount_of(root.options.partition("upperdir=")[2].partition(",")[0], table)
        if upper and upper.kind == "tmpfs":
            return home.kind in ("overlay", "tmpfs")
    words = [word[0].replace('"', "") for word in kernel_words(cmdline)]
    return any(it.startswith("overlayroot=tmpfs") or it == "boot=overlay" for it in words)


def _mount_of(path: str, table: list[Mount]) -> Mount | None:
    above = [it for it in table if f"{path}/".startswith(f"{it.path.rstrip('/')}/")]
    return max(reversed(above), key=lambda it: len(it.path), default=None)
