"""`lightd doctor`: prints the findings, and offers to edit the boot files."""

import difflib
import json
import sys
from argparse import Namespace

from lightd.devices.board import detect_board
from lightd.devices.fixnote import note_fix
from lightd.doctor.bootfix import Edit, apply_edit, plan_edits
from lightd.doctor.examine import examine
from lightd.errors import LightdError
from lightd.text import printable


def doctor(arguments: Namespace) -> int:
    if arguments.yes and not arguments.fix:
        raise LightdError("usage", "--yes goes with --fix")
    board = detect_board()
    findings = examine(arguments.config, arguments.socket, board)
    if arguments.json:
        keys = ("check", "level", "message", "fix")
        print(json.dumps([{key: getattr(it, key) for key in keys} for it in findings], indent=2))
    else:
        for finding in findings:
            print(f"{finding.level:<8}{finding.check:<12}{finding.message}")
            if finding.fix:
                print(f"{'':<8}{'fix:':<12}{finding.fix}")
    errors = [finding for finding in findings if finding.level == "error"]
    if arguments.fix and _fix(plan_edits(findings, board), arguments):
        errors = [finding for finding in errors if not (finding.config_lines or finding.bufsiz)]
    return int(bool(errors))


def _fix(edits: list[Edit], arguments: Namespace) -> bool:
    def say(text: str, end: str = "\n") -> None:
        print(text, end=end, file=sys.stderr if arguments.json else sys.stdout, flush=True)

    if not edits:
        say("\nThere is nothing to change in the boot files.")
        return False
    for path, old, new, _ in edits:
        say("")
        for line in difflib.unified_diff(
            old.splitlines(), new.splitlines(), path, path, lineterm=""
        ):
            say(printable(line))
    if not arguments.yes:
        say("\nMake these changes? [y/N] ", end="")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            say("Nothing was changed.")
            return False
    for edit in edits:
        say(f"Changed {edit.path}; the old file is kept as {apply_edit(edit)}")
        try:
            note_fix(edit.settings)
        except OSError as error:
            say(f"Could not note that ({error.strerror}), so do not start lightd before the reboot")
    say("Reboot for the changes to take effect: sudo reboot")
    return True
