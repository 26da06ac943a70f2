"""What to say of the core clock, in the doctor and in the daemon."""

from lightd.devices.board import Board
from lightd.devices.header import add_lines_fix
from lightd.doctor.finding import Finding
from lightd.files import read_text

SLOW = "the SPI clock is slow"
_GOVERNOR = "/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor"
_HARM = "a one-wire strip then flashes white"


def clock_finding(board: Board) -> Finding:
    """For a board whose SPI runs from the core clock."""
    clock = board.next_clock
    assert clock
    if clock.flaw:
        cause = f"the core clock may move, since {clock.flaw}, and {_HARM}"
    elif not clock.held and read_text(_GOVERNOR).strip() == "performance":
        cause = f"only the performance governor keeps the core clock still; if that goes, {_HARM}"
    elif not clock.held:
        cause = (
            f"the core clock can drop from {clock.top_mhz} to {clock.idle_mhz} MHz on an idle Pi, "
            f"taking SPI with it, and {_HARM}"
        )
    elif any(line.startswith("core_freq") for line in board.just_fixed):
        cause = "the core clock can still drop: its fix does nothing until the next reboot"
    else:
        return Finding("core_clock", "ok", f"the core clock is held at {clock.top_mhz} MHz")
    lines = () if clock.held else clock.steady_lines
    fix = slow_clock_fix(board)
    return Finding("core_clock", "warning", cause, fix, config_lines=lines, this_model_only=True)


def slow_clock_cause(ratio: float) -> str:
    return (
        f"{SLOW}: writes take {ratio:.1f} times as long as planned, which turns zeros into ones "
        "and the strip white"
    )


def slow_clock_fix(board: Board) -> str:
    clock = board.next_clock
    if not (clock and board.is_bcm_spi):
        return "Check cooling and the Pi's supply, and that no other device shares the bus"
    if not clock.held:
        return add_lines_fix(board, clock.steady_lines)
    if board.just_fixed:
        return f"Run `sudo reboot`, so that core_freq in {board.config_txt} takes effect"
    return (
        f"{board.config_txt} already holds core_freq still: reboot if that is new, or else "
        "check cooling and the Pi's supply"
    )
