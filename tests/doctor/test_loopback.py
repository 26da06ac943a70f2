"""The loopback's verdict on faults that the stand-in Pi cannot make."""

import numpy as np
import pytest

from lightd.devices.board import Board
from lightd.devices.families import PI4
from lightd.doctor.loopback import Trial, judge
from lightd.doctor.measure import Trip
from tests.support import plan, strip

SENT = np.array([0x88, 0xCC], np.uint8)
ON_TIME = [1.01] * 4


def phase(ratios, received=SENT, waited=0):
    return Trial("", [[Trip(np.array(received), it, it - waited) for it in ratios]], SENT)


@pytest.mark.parametrize(
    ("idle", "busy", "words"),
    [
        (phase(ON_TIME), phase([1.01, 1.6, 1.6, 1.6], waited=0.6), ""),
        (phase(ON_TIME), phase([1.01, 1.01, 1.01, 3]), ""),
        (phase([2.5] * 4), phase(ON_TIME), "the clock moves"),
        (phase([2.5] * 4), phase([2.5] * 4), "the clock is slow"),
        (phase([1.13] * 4), phase([1.13] * 4), "pauses inside frames"),
        (phase(ON_TIME), phase([1.01, 1.2, 1.4, 1.3]), "pauses inside frames"),
        (phase(ON_TIME, [255, 255]), phase(ON_TIME, [255, 255]), "MISO stayed high"),
        (phase(ON_TIME), phase(ON_TIME, [0x88, 0xC8]), "4 of 8 transfers came back changed"),
    ],
)
def test_each_fault_is_told_from_the_others(idle, busy, words):
    findings = judge(idle, busy, plan(strip()).strips["desk"], Board(family=PI4))
    errors = [it.message for it in findings if it.level == "error"]
    assert [words in error for error in errors] == [True] * bool(words)
