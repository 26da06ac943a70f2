"""This module words what the doctor and the daemon say of the core clock."""

from lightd.devices.board import Board
from lightd.devices.header import add_lines_fix
from lightd.doctor.finding import Finding
from lightd.files import read_text

SLOW_CLOCK = "the SPI clock is slow"
_GOVERNOR = "/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor"
_HARM = "a one-wire strip then flashes white"


def clock_finding(board: Board, is_harmless: bool = False) -> Finding:
    """For a board whose SPI runs from the core clock, by what config.txt says.

    A moving clock `is_harmless` where every one-wire strip has the pattern of 6 bits.
    """
    now, clock = board.clock, board.next_clock
    assert now and clock
    drop = f"the core clock can drop from {now.top_mhz} to {now.idle_mhz} MHz on an idle Pi"
    if now.held:
        return Finding("core_clock", "ok", f"the core clock is held at {now.top_mhz} MHz")
    if is_harmless:
        until = " until the next reboot" * clock.held
        cause = f"{drop}{until}, and the pattern of 6 bits reads right at both"
        offer = f"Holding it gives more margin and more frames. {slow_clock_fix(board)}"
        return _with_fix(Finding("core_clock", "ok", cause), board)._replace(fix=offer)
    if clock.held:
        cause = "the core clock can still drop: its fix does nothing until the next reboot"
    elif clock.flaw:
        cause = f"the core clock may move, since {clock.flaw}, and {_HARM}"
    elif read_text(_GOVERNOR).strip() == "performance":
        cause = f"only the performance governor keeps the core clock still; if that goes, {_HARM}"
    else:
        cause = f"{drop}, taking SPI with it, and {_HARM}"
    return _with_fix(Finding("core_clock", "warning", cause), board)


def slow_clock_finding(cause: str, board: Board) -> Finding:
    """For a clock that has been seen to run slow."""
    return _with_fix(Finding("core_clock", "error", cause), board)


def _with_fix(finding: Finding, board: Board) -> Finding:
    clock = board.next_clock
    lines = clock.steady_lines if clock and not clock.held else ()
    return finding._replace(fix=slow_clock_fix(board), config_lines=lines, this_model_only=True)


def slow_clock_cause(ratio: float) -> str:
    return (
        f"{SLOW_CLOCK}: writes take {ratio:.1f} times as long as planned, which turns zeros into "
        "ones and the strip white"
    )


def slow_clock_fix(board: Board) -> str:
    clock = board.next_clock
    if not (clock or board.is_foreign):
        return (
            "On a Pi before the 5, hold the core clock: run `sudo lightd doctor --fix` on the Pi "
            "itself, outside any container. Else check its cooling and supply"
        )
    if not (clock and board.is_bcm_spi):
        return "Check cooling and the board's supply, and that no other device shares the bus"
    if not clock.held:
        return add_lines_fix(board, clock.steady_lines)
    if clock != board.clock:
        return f"Run `sudo reboot`, so that core_freq in {board.config_txt} takes effect"
    return (
        f"{board.config_txt} already holds core_freq still: reboot if that is new, or else "
        "check cooling and the Pi's supply"
    )
