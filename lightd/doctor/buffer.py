"""These checks say whether the SPI buffer is large enough, and why a setting does nothing."""

from collections.abc import Iterator

from lightd.config.models import Config
from lightd.devices.board import Board
from lightd.devices.bootconfig import BUFSIZ_KEY, cmdline_bufsiz, kernel_words
from lightd.doctor.finding import Finding
from lightd.files import read_text
from lightd.plan import bufsiz_fix, fit_strips


def buffer_findings(config: Config, board: Board) -> Iterator[Finding]:
    misfits = {name: it for name, it in fit_strips(config, board)[1].items() if it.bufsiz}
    needed = max((misfit.bufsiz or 0 for misfit in misfits.values()), default=0)
    written = cmdline_bufsiz(read_text(board.cmdline_txt)) or 0
    for name, misfit in misfits.items():
        cause = f"strips.{name}.{misfit.key}: {misfit}"
        if written >= needed:
            fix = f"Reboot, so that {BUFSIZ_KEY}={written} in {board.cmdline_txt} takes effect"
            yield Finding("bufsiz", "error", cause, fix)
        else:
            fixable = 0 if board.is_foreign else needed
            yield Finding("bufsiz", "error", cause, bufsiz_fix(needed, board), bufsiz=fixable)
    if reason := _why_not_in_effect(written, board):
        cause = f"{BUFSIZ_KEY} is written but not in effect (the buffer is {board.bufsiz} bytes)"
        yield Finding("bufsiz", "warning", f"{cause}: {reason[0]}", reason[1])
    elif not (needed or all(strip.on_pio for strip in config.strips.values())):
        yield Finding("bufsiz", "ok", f"the kernel's SPI buffer is {board.bufsiz} bytes")


def _why_not_in_effect(written: int, board: Board) -> tuple[str, str] | None:
    path, text = board.cmdline_txt, read_text(board.cmdline_txt)
    move = f"Put {BUFSIZ_KEY}=N, once and without spaces, on the first line of {path}; then reboot"
    if written and written != board.bufsiz:
        if cmdline_bufsiz(read_text("/proc/cmdline")) != written:
            return f"the Pi has not booted since {path} was edited", "Reboot"
        return "spidev was loaded with another value", "Remove its options from /etc/modprobe.d"
    if written:  # and in effect, so whatever is left of a failed attempt does no harm
        if any((cmdline_bufsiz(word[0]) or 0) > written for word in kernel_words(text)):
            return "it is given more than once, and the last one wins", move
        return None
    first, _, rest = text.replace("\r", "\n").partition("\n")
    if "bufsiz" in rest:
        return "it is on a second line, and only the first line is read", move
    if "bufsiz" in first:
        return "it is misspelled, has spaces or a unit, or stands after --", move
    for other in ("/boot/cmdline.txt", f"{board.boot_dir}/cmdline.txt", board.config_txt):
        if other != path and BUFSIZ_KEY in read_text(other):
            return f"it is in {other}, and this Pi reads {path}", move
    return None
