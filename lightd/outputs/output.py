"""An output is one wire to a strip. This module says what every kind of output can do.

It is known by its strip's `key`, and stays open while a reload changes the strip that is on it.
"""

from collections.abc import Callable

from lightd.devices.board import Board
from lightd.errors import DeviceError
from lightd.plan import StripPlan

OnStart = Callable[[], None] | None


class WithheldError(DeviceError):
    """The wire works, but the strip would misread a frame now. The next moment it may not.

    The output has left the strip dark, or with the very picture that was asked for: `is_shown`.
    """

    def __init__(self, cause: str, fix: str, is_shown: bool) -> None:
        super().__init__(cause, fix)
        self.is_shown = is_shown


class Output:
    """`write`, `check` and `reopen` block, so the strip's writer calls them on its thread.

    All three raise DeviceError or OSError.
    """

    in_doubt = False  # the last frame may have been misread: `check` soon, unless another follows

    def __init__(self, plan: StripPlan, board: Board) -> None:
        """Opens nothing."""
        self.follow(plan, board)

    def follow(self, plan: StripPlan, board: Board) -> None:
        """Drive this strip from now on."""
        self.plan, self.board = plan, board

    def vet(self, plan: StripPlan, board: Board) -> None:
        """Raise DeviceError if this strip needs a device that its forerunner did not, in vain."""

    def reopen(self) -> None:
        """Take the device, afresh if it was open."""

    def write(self, wire: bytes, on_start: OnStart) -> float:
        """Send a frame, calling `on_start` just before. Gives the time at which it began."""
        raise NotImplementedError

    def needs_check(self, now: float) -> bool:
        """Whether it takes a `check` to know that a frame would be read right."""
        return False

    def check(self) -> None:
        """Raise if a frame would be misread. It sends no pulse, so the strip needs no power."""

    def warning(self, now: float) -> str | None:
        """Of a trouble that it has had lately, with the fix."""
        return None

    def close(self) -> None:
        """Let go of the device."""
