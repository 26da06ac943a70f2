"""A finding is the result of one check, with its fix."""

from typing import Literal, NamedTuple

Level = Literal["ok", "warning", "error"]


class Finding(NamedTuple):
    check: str
    level: Level
    message: str
    fix: str = ""
    config_lines: tuple[str, ...] = ()  # the fix, where it is lines to add to config.txt
    this_model_only: bool = False  # those lines would harm another Pi that got the same card
    # The fix, where it is lines of config.txt to replace: each one's number, and its new setting.
    rewrites: tuple[tuple[int, str], ...] = ()
    bufsiz: int = 0  # the fix, where it is a larger buffer in cmdline.txt

    def __str__(self) -> str:
        return f"{self.message}. {self.fix}" if self.fix else self.message

    @property
    def is_fixable(self) -> bool:
        """Whether `--fix` mends it."""
        return bool(self.config_lines or self.rewrites or self.bufsiz)

    @property
    def awaits_reboot(self) -> bool:
        """Whether the boot files are right already."""
        return self.fix.startswith(("Reboot", "Run `sudo reboot`"))


def config_error(problem: str, path: str) -> Finding:
    return Finding("config", "error", problem, f"Edit {path}, then run `lightd check`")
