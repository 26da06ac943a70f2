"""`lightd doctor` prints the findings, and offers to edit the boot files."""

import difflib
import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import TextIO

from lightd.devices.board import detect_board
from lightd.devices.fixnote import note_fix
from lightd.doctor.bootfix import Edit, apply_edit, plan_edits
from lightd.doctor.examine import examine
from lightd.doctor.finding import Finding
from lightd.errors import LightdError
from lightd.text import printable

REBOOT = "Reboot for the changes to take effect: sudo reboot"


def doctor(arguments: Namespace) -> int:
    if arguments.yes and not (arguments.fix or arguments.loopback):
        raise LightdError("usage", "--yes goes with --fix or --loopback")
    if arguments.fix and arguments.loopback:
        raise LightdError("usage", "--fix and --loopback do not go together; run --fix first")
    board = detect_board()
    talk = sys.stderr if arguments.json else sys.stdout
    if arguments.loopback:
        from lightd.cli.loopback import loopback

        findings = loopback(arguments, board, talk)
    else:
        findings = examine(arguments.config, arguments.socket, board)
        if not arguments.json:
            show_findings(findings)
    if arguments.json:
        keys = ("check", "level", "message", "fix")
        print(json.dumps([{key: getattr(it, key) for key in keys} for it in findings], indent=2))
    errors = [finding for finding in findings if finding.level == "error"]
    if arguments.fix and _fix(plan_edits(findings, board), arguments.yes, talk):
        errors = [finding for finding in errors if not finding.is_fixable]
    return int(bool(errors))


def show_findings(findings: Iterable[Finding], file: TextIO | None = None) -> None:
    for finding in findings:
        print(f"{finding.level:<8}{finding.check:<12}{finding.message}", file=file)
        if finding.fix:
            print(f"{'':<8}{'fix:':<12}{finding.fix}", file=file)


def show_edits(edits: Iterable[Edit], file: TextIO | None = None) -> None:
    for path, old, new, _ in edits:
        lines = difflib.unified_diff(old.splitlines(), new.splitlines(), path, path, lineterm="")
        print("", *map(printable, lines), sep="\n", file=file)


def make_edits(edits: Iterable[Edit], file: TextIO | None = None) -> None:
    for edit in edits:
        print(f"Changed {edit.path}; the old file is kept as {apply_edit(edit)}", file=file)
        try:
            note_fix(edit.settings)
        except OSError as error:
            advice = "so do not start lightd before the reboot"
            print(f"Could not note that ({error.strerror}), {advice}", file=file)


def agrees(question: str, file: TextIO) -> bool:
    """Anything but a yes is a no."""
    print(f"{question} [y/N] ", end="", file=file, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _fix(edits: list[Edit], unasked: bool, talk: TextIO) -> bool:
    if not edits:
        print("\nThere is nothing to change in the boot files.", file=talk)
        return False
    show_edits(edits, talk)
    if not (unasked or agrees("\nMake these changes?", talk)):
        print("Nothing was changed.", file=talk)
        return False
    make_edits(edits, talk)
    print(REBOOT, file=talk)
    return True
