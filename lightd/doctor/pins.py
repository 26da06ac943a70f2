"""This check names each pin that lightd needs and that config.txt gives to something else."""

from collections.abc import Iterator
from typing import NamedTuple

from lightd.config.models import Config
from lightd.devices import pio
from lightd.devices.board import Board
from lightd.devices.claims import Claim, pin_claims
from lightd.devices.header import taken_pins
from lightd.doctor.finding import Finding
from lightd.doctor.pio import is_ours
from lightd.text import printable, quoted


class Clash(NamedTuple):
    user: str  # in words
    pins: frozenset[int]
    claim: Claim
    strip: str | None  # whose signal needs the pins; None for a relay, a button or a sensor

    def finding(self, board: Board) -> Finding:
        pins = ", ".join(f"GPIO{pin}" for pin in sorted(self.pins))
        line = printable(self.claim.line)
        cause = f"{self.user} needs {pins}, which {board.config_txt} gives to {line}"
        return Finding("pins", "error", cause, "Use another pin, or remove that line and reboot")


def pin_clashes(config: Config, board: Board) -> Iterator[Clash]:
    """For a config whose strips are placed."""
    # An overlay that the doctor wrote is either a strip's own, or one that it offers to remove.
    ours = [it.line for it in board.boot.loaded if is_ours(it)]
    claims = [claim for claim in pin_claims(board) if claim.line not in ours]
    for name, strip in config.strips.items():
        if strip.pin is None:
            pins = frozenset(taken_pins(board, [strip.device]))
            # What two buses cannot share is the matter of the checks on each device.
            rivals = [it for it in claims if it.bus is None]
        else:
            pins = frozenset([strip.pin])
            rivals = [it for it in claims if not it.line.startswith(f"dtoverlay={pio.OVERLAY}")]
        for claim in rivals:
            if shared := pins & claim.pins:
                yield Clash(f"strip {quoted(name)}", shared, claim, name)
    for user, pin in _plain_pins(config).items():
        yield from (Clash(user, frozenset([pin]), it, None) for it in claims if pin in it.pins)


def _plain_pins(config: Config) -> dict[str, int]:
    relays = {name: strip.relay for name, strip in config.strips.items() if strip.relay}
    return {
        **{f"the relay of strip {quoted(name)}": it.pin for name, it in relays.items()},
        **{f"button {quoted(name)}": it.pin for name, it in config.buttons.items()},
        **{f"sensor {quoted(name)}": it.pin for name, it in config.sensors.items()},
    }
