"""This module edits config.txt and cmdline.txt. A mistake here stops a Pi from booting, so:

- config.txt gains lines at its end, under filters of their own; later lines win;
- of its old lines, only a PIO strip's overlay is rewritten, since a second would not replace it;
- cmdline.txt changes only in the word for the buffer;
- every other byte stays, and a file that does not look right is left to its owner.
"""

import os
import re
from typing import NamedTuple

from lightd.devices.board import Board
from lightd.devices.bootconfig import BUFSIZ_KEY, cmdline_bufsiz, kernel_words, split_lines
from lightd.doctor.finding import Finding
from lightd.errors import LightdError
from lightd.files import read_text, unused_name, write_atomically


class Edit(NamedTuple):
    path: str
    old: str
    new: str
    settings: tuple[str, ...]  # what it adds


def add_to_config(text: str, common: list[str], for_model: list[str], model_filter: str) -> str:
    newline = "\r\n" if "\r\n" in text else "\n"
    # [all] ends whatever filters the file ended under.
    lines = ["", "# Added by `lightd doctor --fix`", "[all]", *common]
    if for_model:
        lines += [f"[{model_filter}]", *for_model, "[all]"]
    unfinished = newline if text and not text.endswith("\n") else ""
    return text + unfinished + "".join(line + newline for line in lines)


def rewrite_config(text: str, rewrites: dict[int, str]) -> str:
    """Puts a new setting on each of these lines. Where that is empty, the old becomes a comment."""
    lines = split_lines(text)
    for number, setting in rewrites.items():
        old = lines[number].split()[0]
        lines[number] = lines[number].replace(old, setting or f"#{old}", 1)
    return "".join(lines)


def set_bufsiz(cmdline: str, bufsiz: int) -> str:
    """Raises ValueError if the first line holds no command line. Never lowers the value."""
    words = kernel_words(cmdline)
    if not words or words[0][0].startswith("#") or words[-1][0].count('"') % 2:
        raise ValueError("its first line is not a kernel command line")
    if (cmdline_bufsiz(cmdline) or 0) >= bufsiz:
        return cmdline
    # Honor a size that was written to no effect: overridden, or on a line of its own (which goes).
    end = re.split("[\r\n]", cmdline)[0]
    stray = rf"(\r\n|\r|\n)[ \t]*{re.escape(BUFSIZ_KEY)}=([0-9]{{1,7}})[ \t]*(?=[\r\n]|\Z)"
    wanted = [int(size) for _, size in re.findall(stray, cmdline)]
    bufsiz = max(bufsiz, *wanted, *(cmdline_bufsiz(word[0]) or 0 for word in words))
    cmdline = end + re.sub(stray, "", cmdline[len(end) :])
    word = f"{BUFSIZ_KEY}={bufsiz}"
    old = [it for it in words if it[0].partition("=")[0] == BUFSIZ_KEY]
    if not old:
        return f"{cmdline[: words[-1].end()]} {word}{cmdline[words[-1].end() :]}"
    for found in reversed(old[1:]):
        cmdline = cmdline[: found.start() - 1] + cmdline[found.end() :]
    return cmdline[: old[0].start()] + word + cmdline[old[0].end() :]


def plan_edits(findings: list[Finding], board: Board) -> list[Edit]:
    """Raises LightdError rather than touch a file that it does not understand."""
    if board.is_foreign:  # its boot files may have a Pi's names, and mean something else
        return []
    lines = {line: it.this_model_only for it in findings for line in it.config_lines}
    bufsiz = max(finding.bufsiz for finding in findings)
    rewrites = dict(rewrite for finding in findings for rewrite in finding.rewrites)
    edits = []
    if lines or rewrites:
        old = _read_boot_file(board.config_txt)
        new = rewrite_config(old, rewrites)
        if lines:
            common, for_model = ([it for it in lines if lines[it] == own] for own in (False, True))
            model_filter = board.family.filter if board.family else "all"
            new = add_to_config(new, common, for_model, model_filter)
        edits.append(Edit(board.config_txt, old, new, tuple(lines)))
    if bufsiz:
        old = _read_boot_file(board.cmdline_txt)
        try:
            new = set_bufsiz(old, bufsiz)
        except ValueError as error:
            raise _left_alone(board.cmdline_txt, str(error)) from None
        edits.append(Edit(board.cmdline_txt, old, new, (f"{BUFSIZ_KEY}={cmdline_bufsiz(new)}",)))
    return [edit for edit in edits if edit.new != edit.old]


def apply_edit(edit: Edit) -> str:
    """Returns the path of the backup."""
    backup = unused_name(f"{edit.path}.lightd-backup")
    if read_text(edit.path) != edit.old:
        raise LightdError("failed", f"{edit.path} changed meanwhile; run the doctor again")
    try:
        write_atomically(backup, edit.old.encode("latin-1"))
        write_atomically(os.path.realpath(edit.path), edit.new.encode("latin-1"))
    except OSError as error:
        fix = "run it with sudo"
        if not isinstance(error, PermissionError):
            fix = "make sure that the boot partition is writable and has room"
        raise LightdError("failed", f"cannot write {edit.path}: {error.strerror}; {fix}") from None
    return backup


def _read_boot_file(path: str) -> str:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        raise _left_alone(path, "it is missing or unreadable")
    if "\0" in (text := read_text(path)):
        raise _left_alone(path, "it is not plain text; save it as ASCII or UTF-8")
    return text


def _left_alone(path: str, why: str) -> LightdError:
    return LightdError("failed", f"{path} is left alone, and nothing was changed: {why}")
