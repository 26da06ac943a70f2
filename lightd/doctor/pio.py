"""These checks hold the strips on a Pi 5's PIO against config.txt and the running kernel."""

from collections.abc import Collection, Iterator

from lightd.devices import pio
from lightd.devices.board import Board
from lightd.devices.bootconfig import Overlay as Written
from lightd.devices.header import add_lines_fix
from lightd.doctor.finding import Finding, Level
from lightd.errors import DeviceError

_PARAMETERS = ("gpio", "num_leds", "rgbw", "dev_name", "brightness")


def overlay_findings(wanted: Collection[pio.Overlay], board: Board) -> Iterator[Finding]:
    """Of the kernel, and of config.txt, which describes the next boot."""
    written = [it for it in board.boot.loaded if it.name == pio.OVERLAY]
    try:
        if wanted:
            pio.check_kernel(board)
    except DeviceError as error:
        yield Finding("pio", "error", error.cause, error.fix)
    for overlay in wanted:
        if finding := _difference(overlay, written, board) or _not_booted(overlay, board):
            yield finding
    spare = [it for it in written if _read(it).pin not in {overlay.pin for overlay in wanted}]
    leftovers = [it for it in spare if is_ours(it)]
    for it in leftovers:
        cause = f"{board.config_txt} has an overlay for GPIO{_read(it).pin}, which no strip uses"
        fix = f"Remove the line {it.line} (`sudo lightd doctor --fix` does it)"
        yield Finding("pio", "warning", cause, fix, rewrites=_rewrites([it], ""))
    others = [it.line for it in spare if it not in leftovers]
    if others and wanted and len(others) + len(wanted) > pio.MAX_STRIPS:
        cause = f"PIO drives {pio.MAX_STRIPS} strips, and other overlays take {len(others)} of them"
        yield Finding("pio", "error", cause, f"Remove {others[0]} from {board.config_txt}")


def is_ours(written: Written) -> bool:
    """Whether the doctor wrote this overlay, and so may remove it once its strip has gone."""
    overlay = _read(written)
    has_our_name = overlay.name == pio.wanted_overlay(overlay.pin, 0, 0).name
    return has_our_name and _is_one_line(written)


def _is_one_line(written: Written) -> bool:
    """Whether one line of config.txt itself says all of it."""
    words = written.line.split(",")
    given = {key: it for key, it in written.parameters.items() if key in _PARAMETERS}
    is_whole = all(f"{key}={it}" in words or (not it and key in words) for key, it in given.items())
    return is_whole and written.line_number is not None


def _difference(wanted: pio.Overlay, written: list[Written], board: Board) -> Finding | None:
    own = [it for it in written if _read(it).pin == wanted.pin]
    if not own:
        if _runs(wanted, board):  # from a HAT's own overlay, say, or in a container
            return None
        cause = f"GPIO{wanted.pin} has no {pio.OVERLAY} overlay"
        fix = add_lines_fix(board, [wanted.line])
        return Finding("pio", "error", cause, fix, (wanted.line,), this_model_only=True)
    has = _read(own[0])
    faults = {
        "it is given more than once": len(own) > 1,
        f"it has {has.pixels} pixels, not {wanted.pixels}": has.pixels != wanted.pixels,
        f"it has {has.slots} dies a pixel, not {wanted.slots}": has.slots != wanted.slots,
        f"its brightness is {has.brightness}, not 0": has.brightness != 0,
        "it has no dev_name of its own": [_read(it).name for it in written].count(has.name) > 1,
    }
    if not (found := [fault for fault, applies in faults.items() if applies]):
        return None
    cause = f"the overlay for GPIO{wanted.pin} differs from the config: {'; '.join(found)}"
    fix = f"Put {wanted.line} in its place, and reboot"
    if rewrites := _rewrites(own, wanted.line):
        fix += " (`sudo lightd doctor --fix` does it)"
    else:
        fix += f". Look also at its dtparam lines, and at files that {board.config_txt} includes"
    level: Level = "warning" if _runs(wanted, board) else "error"
    return Finding("pio", level, cause, fix, rewrites=rewrites)


def _not_booted(wanted: pio.Overlay, board: Board) -> Finding | None:
    """For an overlay that config.txt has right."""
    try:
        pio.find_node(wanted, board._replace(kernel=""))  # its age has a finding of its own
    except DeviceError as error:
        reboot = f"Reboot, since {board.config_txt} has the right line already"
        return Finding(
            "pio", "error", error.cause, reboot if wanted.line in error.fix else error.fix
        )
    return None


def _runs(wanted: pio.Overlay, board: Board) -> bool:
    return _not_booted(wanted, board) is None


def _rewrites(written: list[Written], line: str) -> tuple[tuple[int, str], ...]:
    """Leaves `line` in place of the first. Nothing, unless each can be rewritten."""
    numbers = [it.line_number for it in written if it.line_number is not None]
    if not all(map(_is_one_line, written)):
        return ()
    return ((numbers[0], line), *((number, "") for number in numbers[1:]))


def _read(written: Written) -> pio.Overlay:
    """With the overlay's own defaults."""

    def number(key: str, default: int) -> int:
        return default if (given := written.number(key)) is None else given

    return pio.Overlay(
        pin=number("gpio", 4),
        pixels=number("num_leds", 60),
        slots=4 if written.is_on("rgbw") else 3,
        name=written.parameters.get("dev_name", "leds%d"),
        brightness=number("brightness", 255),
    )
