"""The result of one check."""

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    check: str
    level: Literal["ok", "warning", "error"]
    message: str
    fix: str = ""
    config_lines: tuple[str, ...] = ()  # the fix, where it is lines for config.txt
    this_model_only: bool = False  # those lines would harm another Pi that got the same card
    bufsiz: int = 0  # the fix, where it is a larger buffer in cmdline.txt

    def __str__(self) -> str:
        return f"{self.message}. {self.fix}" if self.fix else self.message


def config_error(problem: str, path: str) -> Finding:
    return Finding("config", "error", problem, f"Edit {path}, then run `lightd check`")
